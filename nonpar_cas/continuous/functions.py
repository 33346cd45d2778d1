"""The studentized range on lists of numbers: the ends of its support, and the choice of route.

A float means the decimal that it prints as, so the complement of 0.95 is 0.05.
"""

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from typing import Any

from nonpar_cas.continuous import double, precise
from nonpar_cas.continuous.inexact import InexactDecimal
from nonpar_cas.continuous.normal_range import DENSITY, LOWER, UPPER
from nonpar_cas.continuous.precise import logarithm
from nonpar_cas.exact import Real, as_rational

MAX_MEANS = 1000
"""The largest k for which the grids have been checked."""

_DECIMALS = Context(prec=20, traps=[])


def values(quantity: int, points: Sequence[Real], k: int, df: Real, digits: int | None = None) -> list[Any]:
    """A tail or the density at each point: floats, or `InexactDecimal`s if digits are given."""
    if digits is not None:
        return [_precise_value(quantity, q, k, df, digits) for q in points]
    found = iter(double.evaluate(quantity, [logarithm(q) for q in points if 0 < q < math.inf], k, df))
    df = double.prepared(k, df).df
    return [next(found) if 0 < q < math.inf else float(_at_end(quantity, q, k, df, 17)) for q in points]


def _precise_value(quantity: int, q: Real, k: int, df: Real, digits: int) -> InexactDecimal:
    if 0 < q < math.inf:
        return precise.value(quantity, as_rational(q, "q"), k, df, digits)
    return _at_end(quantity, q, k, df, digits)


def _at_end(quantity: int, q: Real, k: int, df: Real, digits: int) -> InexactDecimal:
    if (quantity, q, k) == (DENSITY, 0, 2):
        return precise.density_of_two_at_zero(df, digits)
    return InexactDecimal("1" if quantity == (LOWER if q > 0 else UPPER) else "0", "0")


def quantiles(tail: int, levels: Sequence[Real], k: int, df: Real, digits: int | None = None) -> list[Any]:
    """The q at which the tail is each level in [0, 1]. The equation solved is that of the smaller tail."""
    other = LOWER + UPPER - tail
    if digits is not None:
        exact = [as_rational(p, "p") for p in levels]
        return [_precise_quantile(tail if p <= 0.5 else other, min(p, 1 - p), k, df, digits) for p in exact]
    small = iter(_quantiles(tail, [p for p in levels if p <= 0.5], k, df))
    large = iter(_quantiles(other, [_complement(p) for p in levels if p > 0.5], k, df))
    return [next(small if p <= 0.5 else large) for p in levels]


def _quantiles(tail: int, levels: Sequence[Real], k: int, df: Real) -> list[float]:
    logs = iter(double.evaluate(tail, [logarithm(p) for p in levels if p], k, df, inverse=True))
    return [_exp(next(logs)) if p else 0.0 if tail == LOWER else math.inf for p in levels]


def _precise_quantile(tail: int, p: Real, k: int, df: Real, digits: int) -> InexactDecimal:
    if p == 0:
        return InexactDecimal("0" if tail == LOWER else "inf", "0")
    return precise.quantile(tail, as_rational(p, "p"), k, df, digits)


def _complement(p: Real) -> Real:
    return float(_DECIMALS.subtract(1, Decimal(repr(p)))) if isinstance(p, float) else 1 - p


def _exp(x: float) -> float:
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf
