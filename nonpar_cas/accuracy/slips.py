"""The usual slips, recognised by the pattern of their errors.

A slip is a guess at the cause, so it is matched in floats. It never decides whether an audit passes.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from nonpar_cas.accuracy.approximations import classical_names, tails_of
from nonpar_cas.accuracy.doubles import exactly
from nonpar_cas.accuracy.findings import Point
from nonpar_cas.accuracy.lost_digits import linear, lost_digits
from nonpar_cas.accuracy.quantities import Quantity
from nonpar_cas.accuracy.subjects import Case, SizeTuple, size_json, size_text
from nonpar_cas.errors import InputError
from nonpar_cas.exact import Rational, ratio
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import plain

Reading: TypeAlias = tuple[str, str, Callable[[Rational], Any]]
"""A slip's name, its explanation, and what it would give for x."""

_EVENTS = {
    "pmf": "P(X = x)",
    "cdf": "P(X ≤ x)",
    "below": "P(X < x)",
    "sf": "P(X > x)",
    "at_least": "P(X ≥ x)",
    "pvalue": "twice the smaller tail",
}
_NEIGHBOUR = {"cdf": "below", "sf": "at_least", "at_least": "sf"}
_OPPOSITE = {
    "ppf": "isf",
    "isf": "ppf",
    "lower_critical": "upper_critical",
    "upper_critical": "lower_critical",
}
_LIKENESS, _NOISE = 1e-5, 1e-13
"""A relative and an absolute difference within which two values are taken to be the same."""


@dataclass(frozen=True)
class Slip:
    """A likely cause, and the sizes at which it accounts for the inaccurate values."""

    name: str
    explanation: str
    sizes: tuple[SizeTuple, ...]

    def _json_(self) -> dict[str, Any]:
        return vars(self) | {"sizes": Bare(list(map(size_json, self.sizes)))}


class Diagnosis(NamedTuple):
    """Each slip that fits one size, the likeliest first, with its explanation there."""

    size: SizeTuple
    wrong: int
    fitting: dict[str, str]


def diagnose(case: Case, quantity: Quantity, points: Sequence[Point]) -> Diagnosis:
    """The slips that would account for the inaccurate points."""
    wrong = [point for point in points if point.verdict == "inaccurate"]
    fitting: dict[str, str] = {}
    if wrong and not _fits(quantity, points, None):
        readings = _quantile_readings if quantity.is_quantile else _readings
        for name, explanation, predict in readings(case, quantity, points):
            if name not in fitting and _fits(quantity, points, predict):
                fitting[name] = explanation
    if wrong and not fitting:
        fitting = dict(lost_digits(quantity, points, wrong))
    return Diagnosis(case.size, len(wrong), fitting)


def name_slips(diagnoses: Sequence[Diagnosis]) -> tuple[Slip, ...]:
    """The fewest slips that cover the sizes: a small size fits several, and goes with the one that fits most."""
    slips, left = [], [diagnosis for diagnosis in diagnoses if diagnosis.fitting]
    while left:
        ((name, _),) = Counter(name for diagnosis in left for name in diagnosis.fitting).most_common(1)
        covered = [diagnosis for diagnosis in left if name in diagnosis.fitting]
        left = [diagnosis for diagnosis in left if name not in diagnosis.fitting]
        if sum(diagnosis.wrong for diagnosis in covered) > 1:  # One value is no pattern.
            explanation = max(covered, key=lambda diagnosis: diagnosis.wrong).fitting[name]
            slips.append(Slip(name, explanation, tuple(diagnosis.size for diagnosis in covered)))
    return tuple(slips)


def _fits(quantity: Quantity, points: Sequence[Point], predict: Callable[[Rational], Any] | None) -> bool:
    """Whether the values are like the prediction, or without one, like the truth."""

    def alike(point: Point) -> bool:
        expected = predict(point.x) if predict else linear(quantity, point.exact)
        rounding = 0 if point.places is None else 10.0 ** min(-point.places, 300) / 2
        return expected is not None and math.isclose(
            linear(quantity, point.got), expected, rel_tol=_LIKENESS, abs_tol=_NOISE + rounding
        )

    return all(map(alike, points))


def _event(case: Case, base: str) -> Callable[[Rational], Any]:
    return (lambda x: 1 - case.law.at_least(x)) if base == "below" else getattr(case.law, base)


def _readings(case: Case, quantity: Quantity, points: Sequence[Point]) -> Iterator[Reading]:
    base = quantity.base
    if base == "pdf" or (len(points) > 1 and len({point.got for point in points}) == 1):
        return
    for other in _EVENTS if case.is_discrete else ("cdf", "sf"):
        name = (
            "wrong-quantity" if "pmf" in (base, other) else "two-sided" if other == "pvalue" else "wrong-tail"
        )
        text = f"it gives {_EVENTS[other]} in place of {_EVENTS[base]}"
        yield "off-by-one" if _NEIGHBOUR.get(base) == other else name, text, _event(case, other)
    if case.is_discrete:
        yield from _swapped(case, lambda other: _event(other, base))
        for shift in _likely_shifts(case, quantity, points):
            text = f"it gives the value for x {'+' if shift > 0 else '−'} {plain(max(shift, -shift))}"
            yield *_shift_slip(case, shift, text), partial(_shifted, _event(case, base), shift)
        yield from _other_tails(case, base) if quantity.is_tail and quantity.direction else ()


def _shifted(true: Callable[[Rational], Any], shift: Rational, x: Rational) -> Any:
    return true(x + shift)


def _shift_slip(case: Case, shift: Any, text: str) -> tuple[str, str]:
    if abs(shift) in (1, case.law.step):
        return "off-by-one", text
    return "shifted-statistic", f"at the size {size_text(case.size)}, {text}"


def _other_tails(case: Case, base: str) -> Iterator[Reading]:
    true, side = _event(case, base), 1 if base == "sf" else -1
    yield "two-sided", "it gives twice the tail", lambda x: min(1, 2 * true(x))
    yield "mid-p", "it counts half of P(X = x)", lambda x: true(x) + side * case.law.pmf(x) / 2
    for name in classical_names(case):
        text = f"it gives the approximation {name}, not the exact value"
        yield "approximation", text, getattr(tails_of(name, case), base)


def _swapped(case: Case, reading: Callable[[Case], Callable[[Rational], Any]]) -> Iterator[Reading]:
    """Only two samples are tried: other sizes, once exchanged, may be far dearer."""
    if case.subject.arguments == ("m", "n") and len(case.size) == 2:
        with suppress(InputError):
            yield (
                "swapped-sizes",
                "it takes the two sizes the other way round",
                reading(case.subject.at(case.size[::-1])),
            )


def _likely_shifts(case: Case, quantity: Quantity, points: Sequence[Point]) -> list[Rational]:
    """One step; and whatever would carry the most telling value to where it is true."""
    law, step = case.law, case.law.step
    shifts = [step, -step]
    inner = [(point.x, p) for point in points if 0 < (p := linear(quantity, point.got)) < 1]
    if len(points) > 2 and inner:
        x, p = max(inner, key=lambda pair: min(pair[1], 1 - pair[1]))
        share = ratio(*p.as_integer_ratio())
        true_at = law.ppf({1: share, -1: 1 - share, 0: ratio(1, 2)}[quantity.direction])
        shifts += [true_at - x + k * step for k in (0, -1, 1, -2, 2)] + [law.ppf(0), -law.ppf(0)]
    return [shift for shift in dict.fromkeys(shifts) if shift]


def _quantile_readings(case: Case, quantity: Quantity, points: Sequence[Point]) -> Iterator[Reading]:
    def true(where: Case, what: Quantity, factor: Rational = 1, shift: Any = 0) -> Callable[[Rational], Any]:
        def predict(p: Rational) -> Any:
            if not 0 < p * factor < 1:
                return None
            if not where.is_discrete:
                return (where.law.ppf if what.direction > 0 else where.law.isf)(p * factor)
            x = what.exact(where, p * factor)
            return None if x is None else x + shift

        return predict

    wrong = next(point for point in points if point.verdict == "inaccurate")
    got: Any = exactly(wrong.got)
    if case.is_discrete and not isinstance(got, float):
        shift = got - wrong.exact
        text = f"its values are {plain(abs(shift))} too {'high' if shift > 0 else 'low'}"
        if abs(shift) in (1, case.law.step) or len(points) > 2:
            yield *_shift_slip(case, shift, text), true(case, quantity, shift=shift)
    other = Quantity(_OPPOSITE[quantity.base], rule=quantity.rule)
    yield "wrong-tail", f"it gives {other.name} in place of {quantity.name}", true(case, other)
    yield "two-sided", "it takes the level as two-sided", true(case, quantity, ratio(1, 2))
    yield from _swapped(case, lambda swapped: true(swapped, quantity))
