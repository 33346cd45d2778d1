"""Continuous laws that stand in for a null distribution.

The normal approximation, for a statistic of which only the mean and variance are at hand.
"""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from nonpar_cas.approximations.special_functions import chi_squared_sf, normal_sf
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, Real, as_rational, ratio, tidy
from nonpar_cas.forms.moments import cumulants
from nonpar_cas.forms.scores import ListedScores

LEAST_FLOAT = sys.float_info.min
"""An approximate p-value that would underflow is given as this upper bound."""
_LEAST_SKEWNESS = 1e-3


class StratumScores(NamedTuple):
    """One stratum's part: a shift, plus m of the scores or, if m is None, those that a fair coin picks."""

    scores: ListedScores
    m: int | None
    shift: Rational
    null: Distribution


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
    """The Edgeworth series in a distribution's own four cumulants, made safe for far tails.

    Like `Distribution.edgeworth`, it is the normal tail times 1 + c, which far out turns negative. Here, from
    c = −½ on, that factor is continued as ½·exp(c + ½), so the tail stays positive and keeps falling.
    `point` is any value of the statistic: with the step, it fixes the lattice.
    """

    name = "Edgeworth series"

    def __init__(
        self, null: Distribution, step: Rational | None = None, point: Rational | None = None
    ) -> None:
        _, self._mean, self._variance, third, fourth = cumulants(null._form, 4)
        self.step, self._point = null.step if step is None else step, point
        self._skewness = self._standardized(ratio(1) * third / self._variance) if self._variance else 0.0
        self._kurtosis = float(ratio(1) * fourth / self._variance**2) if self._variance else 0.0

    def cdf(self, x: Rational) -> float:
        return self._tail(x, -1)

    def at_least(self, x: Rational) -> float:
        return self._tail(x, 1)

    def cut(self, x: Rational, side: int) -> Rational:
        """Where the tail from x up (side 1) or down (−1) begins: between two values, less the mean."""
        x = as_rational(x, "x")
        gap = 0 if self._point is None else side * (self._point - x) % self.step
        return tidy(x + side * (gap - ratio(1, 2) * self.step) - self._mean)

    def strain(self, x: Rational) -> float:
        """The sizes of the series' terms at x, added up, as a share of the normal tail."""
        if not self._variance:
            return 0.0
        return sum(map(abs, self._terms(abs(self._standardized(x - self._mean)), self._skewness)))

    def skewed(self, x: Rational) -> Approximation:
        """The series; or, far out in a long tail, where it falls much too fast, Pearson's type III curve."""
        if (
            self.strain(x) < 1
            or (self._skewness > 0) != (x > self._mean)
            or abs(self._skewness) < _LEAST_SKEWNESS
        ):
            return self
        curve = Curve(
            "gamma law with the same three moments", partial(self._gamma, 1), partial(self._gamma, -1)
        )
        return max(self, curve, key=lambda law: min(law.cdf(x), law.at_least(x)))

    def _gamma(self, side: int, x: Rational) -> float:
        df = 8 / self._skewness**2
        tail = chi_squared_sf(df + 4 * self._standardized(self.cut(x, side)) / self._skewness, df)
        return tail if side * self._skewness > 0 else 1 - tail

    def _standardized(self, deviation: Rational) -> float:
        return math.sqrt(min(ratio(1) * deviation**2 / self._variance, 10**12)) * (1 if deviation > 0 else -1)

    def _tail(self, x: Rational, side: int) -> float:
        if not self._variance:
            return float(side * (as_rational(x, "x") - self._mean) <= 0)
        z, skewness = side * self._standardized(self.cut(x, side)), side * self._skewness
        return self._beyond(z, skewness) if z > 0 else 1 - self._beyond(-z, -skewness)

    def _beyond(self, z: float, skewness: float) -> float:
        c = sum(self._terms(z, skewness))
        return min(1.0, normal_sf(z) * (1 + c if c > -0.5 else math.exp(c + 0.5) / 2))

    def _terms(self, z: float, skewness: float) -> list[float]:
        """The terms of c at z ≥ 0. The last is Sheppard's correction for the lattice."""
        hazard = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / normal_sf(z) if z < 37 else z
        return [
            hazard * skewness / 6 * (z**2 - 1),
            hazard * self._kurtosis / 24 * (z**3 - 3 * z),
            hazard * skewness**2 / 72 * (z**5 - 10 * z**3 + 15 * z),
            hazard * self._standardized(self.step) ** 2 / 24 * -z,
        ]


def normal_curve(mean: Real, variance: Real, step: Rational) -> Curve:
    """With the continuity correction for values that are multiples of the step."""
    tail = partial(_tail, float(mean), math.sqrt(variance), step)
    return Curve("normal law", partial(tail, 1), partial(tail, -1))


def _tail(mean: float, deviation: float, step: Rational, side: int, x: Rational) -> float:
    first = -(-side * x // step)
    return normal_sf(((first - 0.5) * step - side * mean) / deviation)
