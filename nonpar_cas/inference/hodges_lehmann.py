"""Estimates of location, with intervals: a quantile, and Hodges and Lehmann's (1963) pseudomedian and shift."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from nonpar_cas.data import order_statistics
from nonpar_cas.data.order_statistics import OrderStatistics
from nonpar_cas.data.samples import Data
from nonpar_cas.data.strata import Strata
from nonpar_cas.distribution import Distribution
from nonpar_cas.distribution.stratified import stratified_sum
from nonpar_cas.exact import Rational, Real
from nonpar_cas.inference.intervals import Interval, order_interval
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.result import Extras, Measure
from nonpar_cas.lazy import lazy


@dataclass(frozen=True)
class OrderStatisticEstimator:
    """Values of which a quantile estimates a parameter, and two order statistics bound it."""

    data: Data
    arrange: Callable[[Data], OrderStatistics]
    """From the data, the candidates in ascending order."""
    below: Callable[[], Distribution]
    """The distribution of the number of them below the parameter, for continuous data."""
    options: Options

    @lazy
    def _ordered(self) -> OrderStatistics:
        return self.arrange(self.data)

    def estimate(self, p: Rational | None = None) -> Real:
        """The median, or the quantile at p. Where the distribution function is flat, its midpoint."""
        return self._ordered.quantile(p)

    def interval(self) -> Interval:
        """The values of the parameter that the test on continuous data does not reject."""
        return order_interval(self._ordered.__getitem__, len(self._ordered), self.below(), self.options)

    def extras(self, parameter: str) -> Extras:
        """The estimate and interval for a result. There are none for differences of censored values."""
        if self.data.scale.censored and not self.data.scale.limits:
            return {}
        return {"estimate": Measure(parameter, self.estimate), "interval": self.interval}


def observations(
    data: Data, null: Callable[[int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The values of one sample, for its median or another quantile."""
    return OrderStatisticEstimator(data, order_statistics.ordered_values, lambda: null(*data.sizes), options)


def walsh_averages(
    data: Data, null: Callable[[int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The means of each two values of one sample, and the values themselves, for its pseudomedian."""
    return OrderStatisticEstimator(data, order_statistics.walsh_averages, lambda: null(*data.sizes), options)


def shifts(
    data: Data, strata: Strata, null: Callable[[int, int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The differences between two samples within each stratum, for the Hodges–Lehmann shift."""

    def below() -> Distribution:
        sizes = Counter((len(x), len(y)) for x, y in strata.split(data))
        return stratified_sum([(null(m, n), times) for (m, n), times in sizes.items()])

    return OrderStatisticEstimator(data, lambda data: order_statistics.shifts(data, strata), below, options)
