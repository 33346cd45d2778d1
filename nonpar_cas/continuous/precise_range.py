"""The range of k standard normal values, at the precision of the current gmpy2 context.

Accuracy is counted in nats: n of them is a relative error of e⁻ⁿ.
"""

import math
from collections.abc import Callable

import gmpy2
from gmpy2 import mpfr

from nonpar_cas.continuous.normal_range import DENSITY, LOWER, UPPER
from nonpar_cas.work import checkpoint

_FEWEST_NATS = 10.0
_ANCHORS = 16
"""The normal tail is expanded about this many points in each unit of z."""
_LAST_ANCHOR = 32
_MOST_KEPT = 2000


def outward_sum(term: Callable[[int, float], mpfr], nats: float) -> mpfr:
    """The sum over all integers j of positive terms with one peak, which is best near j = 0.

    `term(j, n)` need only be good to n nats: fewer as the terms become a smaller part of the sum.
    """
    total = first = term(0, nats)
    for direction in (1, -1):
        j, last = direction, first
        while (needed := nats + _log_share(last, total)) > 0:
            last = term(j, max(needed, _FEWEST_NATS))
            total += last
            j += direction
    return total


def _log_share(part: mpfr, whole: mpfr) -> float:
    return (gmpy2.get_exp(part) - gmpy2.get_exp(whole)) * math.log(2) if part > 0 else -math.inf


class PreciseRange:
    """One quantity of the range, as an integral over the least value z of the sample."""

    def __init__(self, quantity: int, k: int, fineness: float) -> None:
        self._quantity, self._k, self._fineness = quantity, k, fineness
        self._root_two_pi = gmpy2.sqrt(2 * gmpy2.const_pi())
        self._series: dict[int, list[mpfr]] = {}
        self._least: dict[mpfr, tuple[mpfr, mpfr]] = {}

    def at(self, w: mpfr, nats: float) -> mpfr:
        """The quantity at w, by the trapezoid rule."""
        checkpoint()
        k, rough = self._k, min(max(float(w), 1e-9), 1e9)
        fullest = math.erf(rough / math.sqrt(8))  # No window of width w holds more than this.
        if self._quantity == UPPER and gmpy2.log(k * gmpy2.erf(w / gmpy2.sqrt(8)) ** (k - 1)) < -nats:
            return mpfr(1)
        curvature = k * rough * math.exp(-rough * rough / 8) / math.sqrt(2 * math.pi) / fullest
        if self._quantity == UPPER:
            centre, curvature = -max(w / 2, math.sqrt(math.log(k))), 0
        else:
            centre = -w / 2 if self._quantity == DENSITY else -min(w / 2, math.sqrt(math.log(k)))
        edge = math.sqrt(nats) / math.pi + nats * math.log(k / 2) / 28
        step = mpfr(1 / (self._fineness * math.sqrt(curvature * nats / 19 + edge * edge)))
        # The nodes are multiples of the step, so that neighbouring w meet the same z.
        first = gmpy2.rint(centre / step)
        total = outward_sum(lambda j, _: self._integrand((first + j) * step, w), nats)
        return k * step * total / self._root_two_pi

    def _integrand(self, z: mpfr, w: mpfr) -> mpfr:
        k = self._k
        if self._quantity == UPPER:
            above, weight = self._as_least(z)
            beyond = min(self._tail(z + w) / above, 1)
            return weight * -gmpy2.expm1((k - 1) * gmpy2.log1p(-beyond))
        height = gmpy2.exp(-z * z / 2)
        inside = self._tail(z) - self._tail(z + w) if 2 * z + w > 0 else self._tail(-z - w) - self._tail(-z)
        if self._quantity == LOWER:
            return height * inside ** (k - 1)
        return height * (k - 1) * inside ** (k - 2) * gmpy2.exp(-((z + w) ** 2) / 2) / self._root_two_pi

    def _as_least(self, z: mpfr) -> tuple[mpfr, mpfr]:
        """The tail at z, and but for a constant the density of the least value there."""
        if (found := self._least.get(z)) is None:
            above = self._tail(z)
            found = above, gmpy2.exp(-z * z / 2) * above ** (self._k - 1)
            if len(self._least) < _MOST_KEPT:
                self._least[z] = found
        return found

    def _tail(self, z: mpfr) -> mpfr:
        """1 − Φ(z). A Taylor series about the nearest anchor is many times faster than MPFR's erfc."""
        if abs(z) > _LAST_ANCHOR:
            return gmpy2.erfc(z / gmpy2.sqrt(2)) / 2
        anchor = round(float(z) * _ANCHORS)
        if anchor not in self._series:
            self._series[anchor] = self._taylor(mpfr(anchor) / _ANCHORS)
        offset, total = z - anchor / _ANCHORS, mpfr(0)
        for coefficient in self._series[anchor]:
            total = total * offset + coefficient
        return total

    def _taylor(self, z: mpfr) -> list[mpfr]:
        """The coefficients of the tail T about z, highest first. They follow from T″ = −z·T′."""
        series = [gmpy2.erfc(z / gmpy2.sqrt(2)) / 2, -gmpy2.exp(-z * z / 2) / self._root_two_pi]
        negligible, n = series[0] / 2 ** gmpy2.get_context().precision, 1
        while abs(series[n]) + abs(series[n - 1]) > negligible * (2 * _ANCHORS) ** n:
            series.append(-(z * n * series[n] + (n - 1) * series[n - 1]) / (n * (n + 1)))
            n += 1
        return series[::-1]
