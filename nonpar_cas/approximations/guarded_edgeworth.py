"""The Edgeworth series of order 6 as far out as it has settled, and another law beyond."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import takewhile

from nonpar_cas.approximations.base import Approximation, Edgeworth
from nonpar_cas.approximations.special_functions import normal_sf
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational
from nonpar_cas.forms.moments import cumulants

ORDER = 6
_SETTLED = 0.01
"""The most that the last two terms may be, as a share of the tail."""
_NEGLIGIBLE_STRAIN = 1e-5
"""Below this, the short series already has about ten digits."""
_DEVIATES = [k / 8 for k in range(8 * 30)]
_LEAST_REACH, _FARTHEST = 1, Fraction(10**6)


def refined(
    null: Distribution, x: Rational, far: Callable[[Edgeworth], Approximation] | None = None
) -> Approximation:
    """The best law for an observed x. `null` must know its step and eight cumulants without counting.

    `far` is given the short series, and gives the law to follow where the long one has not settled.
    """
    short, far = Edgeworth(null, point=x), far or partial(Edgeworth.skewed, x=x)
    if short.strain(x) < _NEGLIGIBLE_STRAIN:
        return short
    series = LongSeries(null, short, partial(far, short))
    if min(series.reach.values()) < _LEAST_REACH:
        return far(short)
    if not series.covers(x):
        series.name = f"{far(short).name}, joined to the {series.name}"
    return series


class LongSeries(Approximation):
    """Beyond its reach, the tail is the far law's, scaled so that the two meet."""

    name = f"Edgeworth series of order {ORDER}"

    def __init__(self, null: Distribution, short: Edgeworth, far: Callable[[], Approximation]) -> None:
        from nonpar_cas.symbolic import edgeworth_polynomials

        _, self._mean, variance, *higher = cumulants(null._form, ORDER + 2)
        self._short, self._far, self._sigma = short, far, _root(variance)
        shape = [
            float(short.step / self._sigma),
            *(float(k / self._sigma**r) for r, k in enumerate(higher, 3)),
        ]
        self._terms = [[0.0] * (3 * ORDER) for _ in range(ORDER)]
        for coefficients, polynomial in zip(self._terms, edgeworth_polynomials.edgeworth(ORDER), strict=True):
            for (power, *rest), c in polynomial:
                coefficients[power] += float(c) * math.prod(map(pow, shape, rest))
        self.reach = {side: self._reach(side) for side in (-1, 1)}

    def cdf(self, x: Rational) -> float:
        return self._tail(x, -1)

    def at_least(self, x: Rational) -> float:
        return self._tail(x, 1)

    def covers(self, x: Rational) -> bool:
        """Whether the tail from x outwards comes from the series alone."""
        side = 1 if x > self._mean else -1
        return self._deviate(x, side) <= self.reach[side]

    def _reach(self, side: int) -> float:
        def settled(z: float) -> bool:
            terms = self._series(z, side)
            return abs(terms[-1]) + abs(terms[-2]) < _SETTLED * sum(terms)

        return max(takewhile(settled, _DEVIATES), default=0)

    def _deviate(self, x: Rational, side: int) -> float:
        return float(max(-_FARTHEST, min(_FARTHEST, side * self._short.cut(x, side) / self._sigma)))

    def _series(self, z: float, side: int) -> list[float]:
        """The normal tail beyond z ≥ 0, and each correction to it."""
        density = side * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        powers = [(side * z) ** k for k in range(3 * ORDER)]
        return [
            normal_sf(z),
            *(density * sum(c * p for c, p in zip(t, powers, strict=True)) for t in self._terms),
        ]

    def _tail(self, x: Rational, side: int) -> float:
        z = self._deviate(x, side)
        if z < 0:
            return 1 - self._tail(self._before(x, side), -side)
        if z <= self.reach[side]:
            return sum(self._series(z, side))
        joint = self._before(self._mean + side * Fraction(self.reach[side]) * self._sigma, side)
        law = self._far()
        far = law.at_least if side > 0 else law.cdf
        return sum(self._series(self._deviate(joint, side), side)) * far(x) / max(far(joint), 1e-300)

    def _before(self, x: Rational, side: int) -> Rational:
        """The last value of the lattice that is not in the tail from x."""
        edge: Rational = self._mean + self._short.cut(x, side)
        return edge - Fraction(side, 2) * self._short.step


def _root(x: Rational) -> Fraction:
    """√x to 64 bits, however far x is from the range of floats."""
    return Fraction(math.isqrt(x.numerator * x.denominator << 128), x.denominator << 64)
