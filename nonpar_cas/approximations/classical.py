"""Laws for a statistic that is a share of a fixed sum of squares, or a correlation."""

import math
from fractions import Fraction

from nonpar_cas.approximations.base import Approximation, Edgeworth
from nonpar_cas.approximations.special_functions import f_sf, t_sf
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational


class BetaShare(Approximation):
    """The beta law on [0, whole] that has a distribution's own mean and variance.

    Its tail falls to 0 at the top, so it is kept above the chance of one among the equally likely
    arrangements, of which there are e^log_arrangements.
    """

    name = "beta law with the exact mean and variance"

    def __init__(self, null: Distribution, whole: int, log_arrangements: float) -> None:
        self._mean, self._variance, self._whole = Fraction(null.mean()), Fraction(null.var()), whole
        self._least = math.exp(-log_arrangements)

    def cdf(self, x: Rational) -> float:
        return 1 - self.at_least(x) if self._variance else float(x >= self._mean)

    def at_least(self, x: Rational) -> float:
        if not self._variance or x <= 0:
            return float(x <= self._mean)
        rest = self._whole - self._mean
        freedom = 2 * (self._mean * rest / self._variance - 1) / self._whole
        if not freedom:  # All the probability is at the two ends.
            return float(self._mean / self._whole)
        f = float(x * rest / (self._mean * (self._whole - x))) if x < self._whole else math.inf
        return max(self._least, f_sf(f, float(freedom * self._mean), float(freedom * rest)))


class StudentCorrelation(Approximation):
    """Student's law on n − 2 degrees of freedom, for a statistic that is linear in a correlation of n pairs.

    The series gives the continuity correction. A tail is kept above the chance of one permutation.
    """

    name = "t law"

    def __init__(self, null: Distribution, n: int, series: Edgeworth) -> None:
        self._series, self._variance, self._n = series, Fraction(null.var()), n

    def cdf(self, x: Rational) -> float:
        return self._beyond(-self._series.cut(x, -1))

    def at_least(self, x: Rational) -> float:
        return self._beyond(self._series.cut(x, 1))

    def _beyond(self, deviation: Rational) -> float:
        unexplained = self._variance * (self._n - 1) - deviation**2
        t = math.sqrt((self._n - 2) * deviation**2 / unexplained) if unexplained > 0 else math.inf
        return max(math.exp(-math.lgamma(self._n + 1)), t_sf(t if deviation > 0 else -t, self._n - 2))
