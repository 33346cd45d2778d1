"""The normal approximation, for a statistic of which only the mean and variance are at hand."""

import math
from functools import partial

from nonpar_cas.exact import Rational, Real
from nonpar_cas.inference.approximation import Curve
from nonpar_cas.inference.laws import normal_sf


def normal_curve(mean: Real, variance: Real, step: Rational) -> Curve:
    """With the continuity correction for values that are multiples of the step."""
    tail = partial(_tail, float(mean), math.sqrt(variance), step)
    return Curve("normal law", partial(tail, 1), partial(tail, -1))


def _tail(mean: float, deviation: float, step: Rational, side: int, x: Rational) -> float:
    first = -(-side * x // step)
    return normal_sf(((first - 0.5) * step - side * mean) / deviation)
