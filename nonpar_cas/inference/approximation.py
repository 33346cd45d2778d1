"""Continuous laws that stand in for a null distribution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational
from nonpar_cas.inference.laws import normal_sf


class Approximation(ABC):
    """The two tails of a statistic, in floating point."""

    name: str
    """What a result says has run, such as "χ² law with 3 degrees of freedom"."""

    @abstractmethod
    def cdf(self, x: Rational) -> float:
        """About P(X ≤ x)."""

    @abstractmethod
    def at_least(self, x: Rational) -> float:
        """About P(X ≥ x)."""

    def __repr__(self) -> str:
        return f"<{self.name}>"


@dataclass(frozen=True, repr=False)
class Curve(Approximation):
    """A law given by its upper tail, and by its lower tail too if a test may look there."""

    name: str
    upper: Callable[[Rational], float]
    lower: Callable[[Rational], float] | None = None

    def cdf(self, x: Rational) -> float:
        return self.lower(x) if self.lower else 1 - self.upper(x)

    def at_least(self, x: Rational) -> float:
        return self.upper(x)


class Edgeworth(Approximation):
    """The Edgeworth series in a distribution's own four cumulants, with a continuity correction.

    Far out, the series' factor 1 + c on the normal tail turns negative. From c = −½ on it is continued
    as ½·exp(c + ½), which falls at the rate that the first terms of the large-deviation series give.
    """

    name = "Edgeworth series"

    def __init__(self, null: Distribution, step: Rational | None = None) -> None:
        third, fourth = (null.moment(order, "cumulant") for order in (3, 4))
        self._mean, self._variance = null.mean(), null.var()
        self._step = null.step if step is None else step
        self._skewness = self._standardized(third / self._variance) if self._variance else 0.0
        self._kurtosis = float(fourth / self._variance**2) if self._variance else 0.0

    def cdf(self, x: Rational) -> float:
        return self._tail(self._mean - x, -self._skewness)

    def at_least(self, x: Rational) -> float:
        return self._tail(x - self._mean, self._skewness)

    def _standardized(self, deviation: Rational) -> float:
        return math.sqrt(min(deviation**2 / self._variance, 10**12)) * (1 if deviation > 0 else -1)

    def _tail(self, deviation: Rational, skewness: float) -> float:
        if not self._variance:
            return float(deviation <= 0)
        z = self._standardized(2 * deviation - self._step) / 2
        return self._beyond(z, skewness) if z > 0 else 1 - self._beyond(-z, -skewness)

    def _beyond(self, z: float, skewness: float) -> float:
        if not (normal := normal_sf(z)):
            return 0.0
        series = (
            skewness / 6 * (z**2 - 1)
            + self._kurtosis / 24 * (z**3 - 3 * z)
            + skewness**2 / 72 * (z**5 - 10 * z**3 + 15 * z)
        )
        c = series * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / normal
        return min(1.0, normal * (1 + c if c > -0.5 else math.exp(c + 0.5) / 2))
