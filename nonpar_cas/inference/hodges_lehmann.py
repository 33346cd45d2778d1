"""Estimates of location, and their intervals: a quantile, the pseudomedian and the shift."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2

from nonpar_cas.data.samples import Data, read_blocks, read_groups
from nonpar_cas.data.strata import Strata, stratified_sum
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, Real
from nonpar_cas.exact.arrays import Key
from nonpar_cas.inference.intervals import Interval, order_interval
from nonpar_cas.inference.options import Options
from nonpar_cas.kernels.selection.pairwise_sums import differences, midpoint, walsh_sums
from nonpar_cas.lazy import lazy


@dataclass(frozen=True)
class OrderStatisticEstimator:
    """Values of which a quantile estimates a parameter, and two order statistics bound it."""

    data: Data
    arrange: Callable[[Data], Sequence[Key]]
    """From the whole data, the candidates in ascending order."""
    below: Callable[[], Distribution]
    """The distribution of the number of them below the parameter, for continuous data."""
    options: Options
    divisor: int = 1

    @lazy
    def _ordered(self) -> Sequence[Key]:
        return self.arrange(self.data.whole)

    def _number(self, key: Key) -> Real:
        return self.data.whole.number(key if type(key) is float else gmpy2.mpq(key) / self.divisor)

    def estimate(self, p: Rational | None = None) -> Real:
        """The median, or the quantile at p. Where the distribution function is flat, its midpoint."""
        count = len(self._ordered)
        k, past = divmod(count, 2) if p is None else divmod(count * p.numerator, p.denominator)
        return self._number(self._ordered[k] if past else midpoint(self._ordered[k - 1], self._ordered[k]))

    def interval(self) -> Interval:
        """The values of the parameter that the test on continuous data does not reject."""
        ordered = self._ordered
        return order_interval(lambda k: self._number(ordered[k]), len(ordered), self.below(), self.options)


def observations(
    data: Data, null: Callable[[int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The values of one sample, for its median or another quantile."""
    return OrderStatisticEstimator(
        data, lambda whole: sorted(*whole.samples), lambda: null(*data.sizes), options
    )


def walsh_averages(
    data: Data, null: Callable[[int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The means of each two values of one sample, and the values themselves, for its pseudomedian."""
    return OrderStatisticEstimator(
        data, lambda whole: walsh_sums(*whole.samples), lambda: null(*data.sizes), options, 2
    )


def shifts(
    data: Data, strata: Strata, null: Callable[[int, int], Distribution], options: Options
) -> OrderStatisticEstimator:
    """The differences between two samples within each stratum, for the Hodges–Lehmann shift."""

    def below() -> Distribution:
        sizes = Counter((len(x), len(y)) for x, y in strata.split(data))
        return stratified_sum([(null(m, n), times) for (m, n), times in sizes.items()])

    return OrderStatisticEstimator(data, lambda whole: differences(*strata.split(whole)), below, options)


def read_one_or_paired(x: Any, y: Any, options: Options) -> Data:
    """One sample: x, or x − y if there is a y."""
    return (
        read_groups({"x": x}, options) if y is None else read_blocks({"x": x, "y": y}, options).differences()
    )
