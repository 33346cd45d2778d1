"""Upper tails of the normal, t, χ² and F laws, with a small relative error however far out.

The lower tail of a symmetric law is its upper tail at −x.
"""

import math
from collections.abc import Iterator
from itertools import count, islice

import gmpy2

from nonpar_cas.errors import ConvergenceError

_MOST_TERMS = 10**6
_TINY = 1e-300


def normal_sf(z: float) -> float:
    """P(Z > z).

    >>> f"{normal_sf(1.96):.6f}"
    '0.024998'
    """
    return math.erfc(z / math.sqrt(2)) / 2


def t_sf(t: float, df: float) -> float:
    """P(T > t) for Student's law."""
    tail = f_sf(t * t, 1, df) / 2
    return tail if t > 0 else 1 - tail


def f_sf(x: float, numerator_df: float, denominator_df: float) -> float:
    """P(F > x), a regularised incomplete beta function."""
    if x <= 0 or math.isinf(x):
        return float(x <= 0)
    a, b, odds = denominator_df / 2, numerator_df / 2, numerator_df * x / denominator_df
    if odds > (b + 1) / (a + 1):
        return _beta_tail(a, b, odds)
    return 1 - _beta_tail(b, a, 1 / odds) if odds > _TINY else 1.0


def chi_squared_sf(x: float, df: float) -> float:
    """P(χ² > x), a regularised incomplete gamma function."""
    if x <= 0 or math.isinf(x):
        return float(x <= 0)
    a, x = df / 2, x / 2
    with gmpy2.context(precision=128):  # The logarithms are large and nearly cancel.
        front = float(gmpy2.exp(a * gmpy2.log(x) - x - gmpy2.lngamma(a)))
    if x > a + 1:
        return front / _continued_fraction(x + 1 - a, ((k * (a - k), x + 2 * k + 1 - a) for k in count(1)))
    terms = (term for k in count(1) for term in ((-(a + k - 1) * x, a + 2 * k - 1), (k * x, a + 2 * k)))
    return 1 - front / _continued_fraction(a, terms)


def _beta_tail(a: float, b: float, odds: float) -> float:
    """I_x(a, b) at x = 1/(1 + odds), for x below about the mean."""
    x = 1 / (1 + odds)
    with gmpy2.context(precision=128):
        log_beta = gmpy2.lngamma(a) + gmpy2.lngamma(b) - gmpy2.lngamma(gmpy2.mpfr(a) + b)
        front = float(gmpy2.exp(-a * gmpy2.log1p(odds) - b * gmpy2.log1p(1 / gmpy2.mpfr(odds)) - log_beta))

    def terms() -> Iterator[tuple[float, float]]:
        for k in count():
            yield -(a + k) * (a + b + k) * x, a + 2 * k + 1
            yield (k + 1) * (b - k - 1) * x, a + 2 * k + 2

    return front / _continued_fraction(a, terms())


def _continued_fraction(start: float, terms: Iterator[tuple[float, float]]) -> float:
    """start + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method."""
    value, c, d, settled = start, start, 0.0, False
    for a, b in islice(terms, _MOST_TERMS):
        c, d = (b + a / c) or _TINY, 1 / ((b + a * d) or _TINY)
        value *= c * d
        # Alternate terms can be of very different sizes, so two in a row must change nothing.
        if settled and abs(c * d - 1) < 1e-15:
            return value
        settled = abs(c * d - 1) < 1e-15
    raise ConvergenceError("the continued fraction for a tail probability did not converge")
