"""The studentized range Q = W/S in double precision, as a mixture of normal ranges over u = log S.

    P(Q > q) = ∫ g(u) P(W > q·eᵘ) du,    g(u) = g(0) exp(−df·(e²ᵘ − 1 − 2u)/2),

and likewise for the lower tail and the density. Everything is a logarithm, so nothing underflows.
The trapezoid rule converges geometrically on such an integrand (Trefethen and Weideman, 2014).

This is plain Python on floats, which `tuned` also compiles as it stands.
"""

import math
from collections.abc import MutableSequence
from typing import NamedTuple

from nonpar_cas.continuous.normal_range import DENSITY, LOWER, NEGLIGIBLE, UPPER, Panels, log_range

_VANISHING = -1e6
"""Below this, the logarithm at the peak stands for that of the integral: its rounding would hide the peak."""
_NEARLY_ONE = math.log(0.9)


class Mixture(NamedTuple):
    """The parameters, log g(0), and the table of the normal range for this k."""

    k: int
    df: float
    log_height: float
    table: Panels


def evaluate(
    quantity: int,
    inverse: bool,
    logs: MutableSequence[float],
    k: int,
    df: float,
    log_height: float,
    table: Panels,
) -> None:
    """Replace each log q by the quantity there or, for the inverse of a tail, each log p by log q."""
    mixture = Mixture(k, df, log_height, table)
    for i in range(len(logs)):
        logs[i] = log_quantile(quantity, logs[i], mixture) if inverse else _value(quantity, logs[i], mixture)


def _value(quantity: int, log_q: float, mixture: Mixture) -> float:
    log_value = log_mixture(quantity, log_q, mixture)
    if quantity == DENSITY or log_value < _NEARLY_ONE:
        return math.exp(log_value)
    # As a share of the two tails' sum, a value near 1 is monotone to the last bit and never above 1.
    other = log_mixture(LOWER + UPPER - quantity, log_q, mixture)
    return 1 / (1 + math.exp(other - log_value))


def log_mixture(quantity: int, log_q: float, mixture: Mixture) -> float:
    """The logarithm of the quantity at q, by the trapezoid rule outwards from the integrand's peak."""
    if math.isinf(mixture.df):
        return log_range(quantity, log_q, mixture.k, mixture.table)
    step = _step(mixture)
    centre, top = peak(quantity, log_q, mixture)
    if top < _VANISHING:
        return top
    total = 1.0
    for direction in (1, -1):
        j, term, side = direction, 1.0, 0.0
        while term > NEGLIGIBLE:
            term = math.exp(_log_integrand(quantity, centre + j * step, log_q, mixture) - top)
            side += term
            j += direction
        total += side
    return top + (mixture.log_height + math.log(step * total))


def peak(quantity: int, log_q: float, mixture: Mixture) -> tuple[float, float]:
    """A point u within a few steps of the integrand's only peak, and the integrand's logarithm there."""
    # Far out, the normal range's upper tail and density fall like exp(−w²/4).
    u = 0.0 if quantity == LOWER else min(0.0, math.log(2 * mixture.df + 50) / 2 - log_q)
    top = _log_integrand(quantity, u, log_q, mixture)
    stride = shortest = 2 * _step(mixture)
    while abs(stride) >= shortest:
        height = _log_integrand(quantity, u + stride, log_q, mixture)
        if height <= top:
            stride = -stride
            height = _log_integrand(quantity, u + stride, log_q, mixture)
        if height > top:
            u, top, stride = u + stride, height, 2 * stride
        else:
            stride /= 4
    return u, top


def _step(mixture: Mixture) -> float:
    """The integrand is no sharper than exp(a·u − e²ᵘ) with a = df + k.

    For that the rule's relative error is 2·|Γ(a/2 + iπ/step)| / Γ(a/2), which this keeps below 10⁻¹⁶.
    """
    return 1 / (6.5 + math.sqrt(3.9 * (mixture.df + mixture.k)))


def _log_integrand(quantity: int, u: float, log_q: float, mixture: Mixture) -> float:
    if u > 100:
        return -math.inf
    log_weight = -mixture.df / 2 * _exp_remainder(2 * u) + (u if quantity == DENSITY else 0.0)
    return log_weight + log_range(quantity, log_q + u, mixture.k, mixture.table)


def _exp_remainder(x: float) -> float:
    """eˣ − 1 − x, to full relative precision."""
    if abs(x) > 0.125:
        return math.expm1(x) - x
    series = 1.0
    for n in range(11, 2, -1):
        series = 1 + series * (x / n)
    return series * x * x / 2


def log_quantile(tail: int, log_p: float, mixture: Mixture) -> float:
    """The log q at which the tail is p ≤ 1/2, by false position with Anderson and Björck's (1973) weights."""
    a = math.log(2 + math.log(mixture.k))
    gap_a = _gap(tail, a, log_p, mixture)
    stride = 0.25 if (gap_a < 0) == (tail == UPPER) else -0.25
    b = a + stride
    gap_b = _gap(tail, b, log_p, mixture)
    while gap_a * gap_b > 0:
        stride *= 2
        a, gap_a, b = b, gap_b, b + stride
        gap_b = _gap(tail, b, log_p, mixture)
    while abs(gap_b) > 1e-15 and abs(b - a) > 5e-16 * max(1.0, abs(b)):
        c = b - gap_b * (b - a) / (gap_b - gap_a)
        if c == b:
            break
        gap_c = _gap(tail, c, log_p, mixture)
        if gap_b * gap_c < 0:
            a, gap_a = b, gap_b
        else:
            weight = 1 - gap_c / gap_b
            gap_a *= weight if weight > 0.01 else 0.5
        b, gap_b = c, gap_c
    return b


def _gap(tail: int, log_q: float, log_p: float, mixture: Mixture) -> float:
    """Positive where the tail is below p. As log(1 − log(tail)) it is bounded, and near a line in log q."""
    return math.log1p((log_p - log_mixture(tail, log_q, mixture)) / (1 - log_p))
