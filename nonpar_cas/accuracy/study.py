"""How far approximations are from the exact tails, point by point and size by size."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, takewhile
from typing import Any, NamedTuple

from nonpar_cas.accuracy.approximations import Tail, tails_of, usual_names
from nonpar_cas.accuracy.probes import WHOLE_UP_TO
from nonpar_cas.accuracy.quantities import Quantity, as_levels
from nonpar_cas.accuracy.report import Printable
from nonpar_cas.accuracy.subjects import Case, SizeTuple, Subject, magnitude, numbers_of, size_json, size_text
from nonpar_cas.errors import InputError, one_of, shown
from nonpar_cas.exact import Exact, Rational, as_count, as_list, as_rational, ratio
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Cell, Numeral, Sheet, decimal, plain
from nonpar_cas.work import checkpoint

_DECIMALS_SHOWN = (2, 3, 4, 5)
_MOST_DECIMALS = 15


class Deviation(NamedTuple):
    """An approximate tail beside the exact one. The error is the first less the second."""

    x: Rational
    exact: Exact
    approximate: float
    error: float


@dataclass(frozen=True)
class ErrorCurve:
    """One approximation at one size."""

    approximation: str
    size: SizeTuple
    points: tuple[Deviation, ...]
    """From the end of the tail inwards."""
    is_whole: bool
    """Whether the points are all those in the range studied, not a selection."""
    attained: Mapping[Rational, Exact]
    """For each nominal level, the true chance that a test by this approximation rejects."""

    @property
    def worst(self) -> Deviation | None:
        """The point of greatest absolute error; None if no tail lies in the range studied."""
        return max(self.points, key=lambda point: abs(point.error), default=None)

    def _json_(self) -> dict[str, Any]:
        attained = [{"alpha": alpha, "level": level} for alpha, level in self.attained.items()]
        return vars(self) | {"size": Bare(size_json(self.size)), "worst": self.worst, "attained": attained}


@dataclass(frozen=True, repr=False)
class ErrorStudy(Printable):
    """Several approximations to one tail of a statistic, at several sizes."""

    statistic: str
    tail: str
    between: tuple[Rational, Rational]
    curves: tuple[ErrorCurve, ...]
    """From the least size to the greatest."""

    @property
    def approximations(self) -> tuple[str, ...]:
        """Their names."""
        return tuple(dict.fromkeys(curve.approximation for curve in self.curves))

    @property
    def best(self) -> str:
        """The approximation whose worst error is least at the greatest size."""
        return min(self.approximations, key=lambda name: _worst(self.curves_of(name)[-1]))

    def curves_of(self, approximation: str) -> list[ErrorCurve]:
        """One approximation at each size."""
        one_of(approximation, self.approximations, "approximation")
        return [curve for curve in self.curves if curve.approximation == approximation]

    def curve(self, approximation: str, size: Any) -> ErrorCurve:
        """One approximation at one size."""
        for curve in self.curves_of(approximation):
            if numbers_of(curve.size) == numbers_of((size,)):
                return curve
        raise InputError(f"the size {shown(size)} is not in this study")

    def size_for(self, approximation: str, decimals: Any = 3, *, within: Any = None) -> SizeTuple | None:
        """The least size from which every size studied has errors below ½·10^−decimals, or below `within`."""
        places = min(as_count(decimals, "decimals"), 2 * _MOST_DECIMALS)
        bound = ratio(1, 2 * 10**places) if within is None else as_rational(within, "within")
        good = list(takewhile(lambda curve: _worst(curve) < bound, self.curves_of(approximation)[::-1]))
        return good[-1].size if good else None

    def plot(self, size: Any = None, *, ax: Any = None) -> Any:
        """Draw the worst errors by size, or for one size the error at each point. It needs the extra `plot`."""
        from nonpar_cas.accuracy.plotting import plot

        return plot(self, size, ax)

    def __repr__(self) -> str:
        return f"<ErrorStudy of {self.statistic}: {', '.join(self.approximations)}>"

    @property
    def event(self) -> str:
        """The probability that is approximated."""
        return "P(X ≤ x)" if self.tail == "lower" else "P(X ≥ x)"

    def _json_(self) -> dict[str, Any]:
        sizes = {
            name: {d: (s := self.size_for(name, d)) and size_json(s) for d in range(1, _MOST_DECIMALS + 1)}
            for name in self.approximations
        }
        return vars(self) | {"best": self.best, "size_for": Bare(sizes)}

    def _sheets_(self) -> list[Sheet]:
        rows: list[list[Cell]] = [
            [
                size_text(c.size),
                c.approximation,
                *_worst_cells(c),
                *(decimal(p, 3) for p in c.attained.values()),
            ]
            for c in self.curves
        ]
        header = [
            "size",
            "approximation",
            "worst error",
            "at x",
            *(f"α={plain(a)}" for a in self.curves[0].attained),
        ]
        low, high = map(plain, self.between)
        notes = [
            f"Errors are over the tails from {low} to {high}. Under each α is the level really attained."
        ]
        if sampled := [size_text(curve.size) for curve in self.curves if not curve.is_whole]:
            notes.append(f"From the size {sampled[0]}, the worst error may be that of a selection of points.")
        errors = Sheet(rows, header, f"{self.statistic}: approximations to {self.event}", notes)
        return [errors, self._decimals_sheet()] if len(self.curves) > len(self.approximations) else [errors]

    def _decimals_sheet(self) -> Sheet:
        rows: list[list[Cell]] = [
            [name, *(size_text(s) if (s := self.size_for(name, d)) else "none" for d in _DECIMALS_SHOWN)]
            for name in self.approximations
        ]
        header = ["approximation", *(f"{d} decimals" for d in _DECIMALS_SHOWN)]
        return Sheet(
            rows, header, "The size from which the errors stay below half a unit, among those studied"
        )

    def point_sheet(self) -> Sheet:
        """The error of each approximation at each point."""
        rows: list[list[Cell]] = [
            [
                size_text(curves[0].size),
                plain(points[0].x),
                decimal(points[0].exact),
                *(decimal(p.error, 3) for p in points),
            ]
            for curves in zip(*map(self.curves_of, self.approximations), strict=True)
            for points in zip(*(curve.points for curve in curves), strict=True)
        ]
        return Sheet(
            rows, ["size", "x", "exact", *self.approximations], f"{self.statistic}: errors in {self.event}"
        )


def _worst(curve: ErrorCurve) -> float:
    return abs(curve.worst.error) if curve.worst else float("inf")


def _worst_cells(curve: ErrorCurve) -> list[Cell]:
    return [Numeral(f"{curve.worst.error:.2e}"), plain(curve.worst.x)] if curve.worst else [None, None]


def error_study(
    statistic: Any,
    sizes: Any,
    approximations: Any = None,
    *,
    tail: str | None = None,
    between: Any = (0, 1),
    levels: Any = None,
    whole_up_to: int = WHOLE_UP_TO,
) -> ErrorStudy:
    """Compare approximations with the exact `lower` or `upper` tail, wherever that lies `between` two bounds.

    `approximations` are names, by default all that suit the statistic; or a mapping from labels to names
    and to functions `f(x, *size)` of your own. The tail is by default the one that is usually tabled.

    >>> study = error_study("sign", range(5, 61), ["normal", "normal-cc"])
    >>> study.size_for("normal-cc", 3), study.size_for("normal", 3)
    ((55,), None)
    >>> study.curve("normal", 10).attained[Fraction(1, 20)]
    7/128
    """
    subject, alphas, most = Subject.of(statistic), as_levels(levels), as_count(whole_up_to, "whole_up_to", 2)
    side, bounds = (
        one_of(subject.tail if tail is None else tail, ("lower", "upper"), "tail"),
        _bounds(between),
    )
    curves: dict[Any, list[ErrorCurve]] = {}
    for case in subject.cases(sizes, "Comparing"):
        if not case.is_discrete:
            raise InputError(f"{subject.name} is continuous, and has no approximations to study")
        laws = _approximations(case, approximations, "cdf" if side == "lower" else "at_least")
        exact = _ExactTail(case, side)
        curves[tuple(numbers_of(case.size))] = [
            exact.compared(name, law, bounds, alphas, most) for name, law in laws.items()
        ]
    ordered = tuple(curve for size in sorted(curves, key=magnitude) for curve in curves[size])
    return ErrorStudy(subject.title, side, bounds, ordered)


def _bounds(between: Any) -> tuple[Rational, Rational]:
    bounds = [as_rational(bound, "between") for bound in as_list(between, "between")]
    if len(bounds) != 2 or not 0 <= bounds[0] < bounds[1] <= 1:
        raise InputError(f"between must be two probabilities, the smaller first, not {shown(between)}")
    return bounds[0], bounds[1]


def _approximations(case: Case, wanted: Any, base: str) -> dict[str, Tail]:
    def own(function: Callable[..., Any]) -> Tail:
        return lambda x: float(function(Quantity(base).argument(x), *case.size))

    if not isinstance(wanted, Mapping):
        names = usual_names(case) if wanted is None else [wanted] if isinstance(wanted, str) else wanted
        wanted = {getattr(name, "__name__", name): name for name in as_list(names, "approximations")}
    if not wanted:
        raise InputError("approximations is empty")
    return {
        str(label): own(law) if callable(law) else getattr(tails_of(law, case), base)
        for label, law in wanted.items()
    }


class _ExactTail:
    """The attainable values from the end of a tail inwards, with the count of each one's tail."""

    def __init__(self, case: Case, side: str) -> None:
        direction = 1 if side == "lower" else -1
        self._size, self._total = case.size, case.law.total
        self._values: Sequence[Rational] = case.law.support[::direction]
        self._counts = list(accumulate(case.law.counts[::direction]))

    def compared(
        self, name: str, law: Tail, between: tuple[Rational, Rational], levels: Sequence[Rational], most: int
    ) -> ErrorCurve:
        """The errors of one approximation."""
        low, high = (bound * self._total for bound in between)
        inside = range(bisect_left(self._counts, low), bisect_right(self._counts, high))
        chosen = inside if len(inside) <= most else self._spread(inside, most // 2)
        points = tuple(self._deviation(name, law, k) for k in chosen)
        return ErrorCurve(
            name, self._size, points, chosen is inside, {a: self._attained(law, a) for a in levels}
        )

    def _spread(self, inside: range, count: int) -> list[int]:
        """So many positions that are evenly spaced, and as many whose probabilities are."""
        low, high = self._counts[inside[0]], self._counts[inside[-1]]
        by_position = (inside[(len(inside) - 1) * j // count] for j in range(count + 1))
        by_chance = (bisect_left(self._counts, low + (high - low) * j // count) for j in range(count))
        return sorted({*by_position, *by_chance})

    def _deviation(self, name: str, law: Tail, k: int) -> Deviation:
        checkpoint()
        x, exact = self._values[k], ratio(self._counts[k], self._total)
        if not abs(approximate := law(x)) < float("inf"):
            raise InputError(f"the approximation {shown(name)} gives {approximate} at x = {plain(x)}")
        return Deviation(x, exact, approximate, float(Fraction(approximate) - exact))

    def _attained(self, law: Tail, alpha: Rational) -> Exact:
        rejected = bisect_right(self._values, float(alpha), key=law)
        return ratio(self._counts[rejected - 1] if rejected else 0, self._total)
