"""Slips of arithmetic: the formula is right, but digits are lost."""

import math
import struct
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from nonpar_cas.accuracy.doubles import nearest
from nonpar_cas.accuracy.findings import Point
from nonpar_cas.accuracy.quantities import Quantity
from nonpar_cas.exact import ratio

_LEAST_SINGLE = 2.0**-126
_TINY_LEVEL = 1e-13


def lost_digits(
    quantity: Quantity, points: Sequence[Point], wrong: Sequence[Point]
) -> Iterator[tuple[str, str]]:
    """The name and the explanation of each slip that fits the wrong points."""
    return _lost_levels(quantity, wrong) if quantity.is_quantile else _lost_values(quantity, points, wrong)


def linear(quantity: Quantity, value: Any) -> float:
    """The value, with any logarithm undone."""
    return math.exp(min(nearest(value), 700)) if quantity.is_log else nearest(value)


def _lost_levels(quantity: Quantity, wrong: Sequence[Point]) -> Iterator[tuple[str, str]]:
    if all(point.x < _LEAST_SINGLE for point in wrong):
        yield "early-underflow", "it is wrong only at levels near the least double"
    elif quantity.base == "isf" and all(point.x < _TINY_LEVEL for point in wrong):
        yield "cancellation", "it is wrong only at tiny levels, as when isf(p) is ppf(1 − p)"


def _lost_values(
    quantity: Quantity, points: Sequence[Point], wrong: Sequence[Point]
) -> Iterator[tuple[str, str]]:
    if wrong[0].places is not None:
        if all(_is_truncated(point) for point in points):
            yield "truncated", "its entries are cut off, not rounded"
        return
    pairs = [(linear(quantity, point.got), linear(quantity, point.exact)) for point in wrong]
    if all(abs(got - exact) < 2**-44 for got, exact in pairs):
        yield from _lost_extremes(quantity, points, wrong)
    if (places := _decimal_places(points)) is not None:
        yield "rounded", f"it is rounded to {places} decimal places"
    if all(abs(got - exact) <= 2**-17 * exact + _LEAST_SINGLE for got, exact in pairs):
        if all(_is_single(nearest(point.got)) for point in points):
            yield "float32", "its values are single-precision floats"
        elif any(exact > 0.001 and abs(got - exact) > 2**-30 * exact for got, exact in pairs):
            yield "float32", "its relative errors are near 1e-7, as single-precision arithmetic leaves"


def _lost_extremes(
    quantity: Quantity, points: Sequence[Point], wrong: Sequence[Point]
) -> Iterator[tuple[str, str]]:
    """Slips that leave every probability right to about 1e-16."""
    if quantity.is_log and any(point.exact < math.log(sys.float_info.min) for point in wrong):
        yield "log-of-underflow", "it takes the logarithm of a probability that has underflowed"
    elif quantity.is_log and all(point.exact > -0.5 for point in wrong):
        yield "log-near-one", "it takes the logarithm of a rounded value near 1, where log1p is needed"
    elif all(0 < point.exact < _LEAST_SINGLE for point in wrong) and not _are_differences(points):
        yield "early-underflow", "it gives 0, or too few digits, for tiny values that a double can hold"
    elif all(point.exact < 0.5 for point in wrong):
        yield "cancellation", "its errors stay near 1e-16 however small the value, as when a tail is 1 − cdf"


def _are_differences(points: Sequence[Point]) -> bool:
    """Whether the small values are all multiples of 2⁻⁵³, as differences from 1 are."""
    return all(nearest(point.got) * 2**53 % 1 == 0 for point in points if point.got < 0.01)


def _is_single(x: float) -> bool:
    return abs(x) > 1e38 or struct.unpack("f", struct.pack("f", x))[0] == x


def _is_truncated(point: Point) -> bool:
    return bool(
        0 <= (point.exact - point.got) * (1 if point.exact > 0 else -1) < ratio(10) ** -(point.places or 0)
    )


def _decimal_places(points: Sequence[Point]) -> int | None:
    for places in range(1, 13):
        if all(round(nearest(point.exact), places) == nearest(point.got) for point in points):
            return places
    return None
