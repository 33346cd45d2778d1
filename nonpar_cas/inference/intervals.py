"""Confidence intervals between order statistics, from inverting a test."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nonpar_cas.approximations.base import Approximation
from nonpar_cas.approximations.guarded_edgeworth import GuardedEdgeworth
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, Real, as_real, ratio
from nonpar_cas.inference.methods import exact_or_else
from nonpar_cas.inference.options import Options
from nonpar_cas.render.formats import Printable
from nonpar_cas.render.sheet import Entry, Numeral, Sheet, decimal, interval_in_units, readable

TIES_NOTE = "With ties, the interval with its ends covers at least as often as stated."
_FEW_CANDIDATES = 1000
"""Up to here the normal curve is a good enough start for the search, and loads nothing."""


@dataclass(frozen=True)
class Interval(Printable):
    """From `low` to `high`, both included, with the `confidence` attained. It unpacks as `low, high`.

    The confidence is that for continuous data; with ties the interval covers at least as often.
    It is a float only if the critical value was approximated.
    """

    low: Real
    high: Real
    confidence: Real
    note: str = ""
    """Why an end is unbounded, if it is because the level asked for is out of reach."""

    def __iter__(self) -> Any:
        return iter((self.low, self.high))

    def __contains__(self, value: Any) -> bool:
        return self.low <= as_real(value, "the value") <= self.high

    def _rows(self, unit: str = "") -> list[list[Entry]]:
        about = "about " if isinstance(self.confidence, float) else ""
        level = Numeral(f"{about}{decimal(100 * self.confidence)}%")
        return [
            ["interval", Numeral(f"{interval_in_units(self.low, self.high)} {unit}".rstrip())],
            ["confidence attained", level],
        ]

    def _sheets_(self) -> list[Sheet]:
        return [Sheet(self._rows(), notes=[self.note] if self.note else [])]


def order_interval(
    select: Callable[[int], Real], count: int, below: Distribution, options: Options
) -> Interval:
    """The interval between two of `count` candidates, of which select(k) is the one with k before it.

    `below` is the distribution of the number of candidates below the true value.
    """
    sides = 2 if options.alternative == "two-sided" else 1
    alpha = (1 - options.confidence) * ratio(1, sides)
    tails = [tail for tail, skip in (("lower", "less"), ("upper", "greater")) if options.alternative != skip]

    def approximated(order: int) -> dict[str, tuple[int, Real]]:
        law = GuardedEdgeworth(below, 0, order)
        return {tail: _depth(_tail_of(law, count, tail), count, alpha, count // 2) for tail in tails}

    rough = approximated(2 if count > _FEW_CANDIDATES or options.method == "approximate" else 0)

    def exact() -> dict[str, tuple[int, Real]]:
        return {tail: _depth(_tail_of(below, count, tail), count, alpha, rough[tail][0]) for tail in tails}

    found = exact_or_else(options.method, exact, lambda: approximated(2))
    (low, missed_low), (high, missed_high) = (found.get(tail, (0, 0)) for tail in ("lower", "upper"))
    note = f"There are too few values to bound a {readable(100 * options.confidence)}% interval."
    return Interval(
        select(low - 1) if low else -math.inf,
        select(count - high) if high else math.inf,
        1 - missed_low - missed_high,
        "" if all(depth for depth, _ in found.values()) else note,
    )


def _tail_of(law: Distribution | Approximation, count: int, tail: str) -> Callable[[int], Real]:
    """The probability of the outermost so many of the values 0, …, count."""
    return lambda depth: law.cdf(depth - 1) if tail == "lower" else law.at_least(count + 1 - depth)


def _depth(tail: Callable[[int], Real], count: int, alpha: Rational, guess: int) -> tuple[int, Real]:
    """The greatest depth whose tail is at most α, and that tail.

    The search starts at the guess, because each exact tail may be a long computation.
    """
    low, high, stride = guess, guess + 1, 1
    while high <= count and tail(high) <= alpha:
        low, high, stride = high, min(high + stride, count + 1), 2 * stride
    while low > 0 and tail(low) > alpha:
        low, high, stride = max(low - stride, 0), low, 2 * stride
    depth = low + bisect_left(range(low + 1, high), True, key=lambda depth: tail(depth) > alpha)
    return depth, tail(depth) if depth else 0
