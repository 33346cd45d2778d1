"""Confidence intervals between order statistics, from inverting a test."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, Real, as_real, ratio
from nonpar_cas.inference.approximation import Approximation, Edgeworth
from nonpar_cas.inference.design import exact_or_else
from nonpar_cas.inference.options import Options
from nonpar_cas.render.formats import render
from nonpar_cas.render.sheet import Cell, Numeral, Sheet, decimal, plain, readable


@dataclass(frozen=True)
class Interval:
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

    def _rows(self) -> list[list[Cell]]:
        low, high = (end if isinstance(end, float) else plain(end) for end in self)
        about = "about " if isinstance(self.confidence, float) else ""
        level = Numeral(f"{about}{decimal(100 * self.confidence)}%")
        return [["interval", Numeral(f"[{low}, {high}]")], ["confidence attained", level]]

    def _sheets_(self) -> list[Sheet]:
        return [Sheet(self._rows(), notes=[self.note] if self.note else [])]

    def __str__(self) -> str:
        return render(self._sheets_()).rstrip()


def order_interval(
    select: Callable[[int], Real], count: int, below: Distribution, options: Options
) -> Interval:
    """The interval between two of `count` candidates, of which select(k) is the one with k before it.

    `below` is the distribution of the number of candidates below the true value.
    """
    sides = 2 if options.alternative == "two-sided" else 1
    alpha = (1 - options.confidence) * ratio(1, sides)
    tails = [tail for tail, skip in (("lower", "less"), ("upper", "greater")) if options.alternative != skip]

    def exact() -> list[Any]:
        return [below.critical_value(alpha, tail) for tail in tails]

    def approximate() -> list[Any]:
        law = Edgeworth(below, step=1)
        return [_critical_value(law, count, alpha, tail) for tail in tails]

    critical = dict(zip(tails, exact_or_else(options.method, exact, approximate), strict=True))
    lower, upper = critical.get("lower"), critical.get("upper")
    missed = sum(probability for _, probability in filter(None, (lower, upper)))
    note = f"There are too few values to bound a {readable(100 * options.confidence)}% interval."
    return Interval(
        select(_first(lower)) if lower else -math.inf,
        select(_first(upper) - 1) if upper else math.inf,
        1 - missed,
        "" if all(critical.values()) else note,
    )


def _first(critical: Any) -> int:
    value, _ = critical
    return int(value)


def _critical_value(law: Approximation, count: int, alpha: Rational, tail: str) -> tuple[int, float] | None:
    values, probability = (range(count), law.cdf) if tail == "lower" else (range(count, 0, -1), law.at_least)
    rejected = bisect_left(values, True, key=lambda value: probability(value) > alpha)
    return (values[rejected - 1], probability(values[rejected - 1])) if rejected else None
