"""Audit values that were computed elsewhere, or printed in a table."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from nonpar_cas.accuracy.auditing import DEFAULT_TOLERANCE, as_tolerance
from nonpar_cas.accuracy.findings import Observation
from nonpar_cas.accuracy.judging import Judgement, Standard
from nonpar_cas.accuracy.quantities import as_levels, as_quantity
from nonpar_cas.accuracy.report import Audit, gathered
from nonpar_cas.accuracy.subjects import Case, CountingFirst, Subject
from nonpar_cas.catalogue.sizes import GivenSizes
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_list, as_rational, as_real, ratio

_LEAST_ROUNDED_PLACES = 2
"""With fewer decimals, an x is taken as it stands, and never as a rounding of an attainable value."""
_DOUBLE_DIGITS = ratio(1, 10**14)


class Claim(NamedTuple):
    """One value of a list or a table."""

    size: GivenSizes
    seen: Observation
    x_places: int = 0
    """The decimal places to which x is written."""


def proofread(
    rows: Any,
    statistic: Any,
    quantity: str = "cdf",
    *,
    rule: str = "conservative",
    tolerance: Any = DEFAULT_TOLERANCE,
    alphas: Any = None,
) -> Audit:
    """Audit rows `(*size, x, value)`. A value in a string is held to its printed digits; a float, to the tolerance.

    >>> report = proofread([(9, 3, ".00977"), (9, 8, ".04383")], "signed-rank")
    >>> [(point.x, f"{point.exact:.5f}") for point in report.inaccurate]
    [(8, '0.04883')]
    """
    standard = Standard(as_quantity(quantity, rule), as_tolerance(tolerance), as_levels(alphas))
    entries = [_entry(row, f"row {number}") for number, row in enumerate(as_list(rows, "rows"), 1)]
    return audit_entries(Subject.of(statistic), standard, entries)


def _entry(row: Any, place: str) -> Claim:
    cells = as_list(row, place)
    if len(cells) < 3:
        raise InputError(f"{place} must hold the sizes, x and the value, not {shown(row)}")
    *size, x, value = cells
    is_printed = isinstance(value, str | Decimal)
    got, places = (
        (as_real(value, f"the value in {place}"), places_of(str(value))) if is_printed else (value, None)
    )
    point = as_rational(x, f"x in {place}")
    return Claim(tuple(size), Observation(point, got, places, place), places_of(str(x)) or 0)


def places_of(numeral: str) -> int | None:
    """The decimal place of a number's last digit; None for a fraction or an infinity.

    >>> places_of(".0550"), places_of("1.25e-7"), places_of("1/18")
    (4, 9, None)
    """
    digits, _, power = numeral.strip().lower().replace("−", "-").partition("e")
    return None if "/" in digits or "inf" in digits else len(digits.partition(".")[2]) - int(power or 0)


def audit_entries(
    subject: Subject, standard: Standard, entries: Sequence[Claim], notes: Sequence[str] = ()
) -> Audit:
    """Judge the entries, size by size."""
    if not entries:
        raise InputError("there are no values to check")
    by_size: dict[str, list[Claim]] = defaultdict(list)
    for entry in entries:
        by_size[repr(entry.size)].append(entry)
        if standard.quantity.is_quantile and not 0 < entry.seen.x < 1:
            raise InputError(
                f"{entry.seen.place}: a level must lie between 0 and 1, not {shown(entry.seen.x)}"
            )
    finest = max(entry.seen.places or 0 for entry in entries)
    moved = 0

    def judged(case: Case, group: list[Claim]) -> Judgement:
        nonlocal moved
        observations = [_as_meant(case, standard, entry, finest) for entry in group]
        judgement = standard.judge(case, observations)
        moved += sum(seen.x != entry.seen.x for seen, entry in zip(observations, group, strict=True))
        return judgement

    for first, *_ in by_size.values():
        _check_size(subject, first)
    cases = subject.cases([group[0].size for group in by_size.values()], "Checking")
    route = CountingFirst()
    judgements = [
        route.examined(case, partial(judged, group=group))
        for case, group in zip(cases, by_size.values(), strict=True)
    ]
    note = f"In {moved:,} of the entries, x was taken as the attainable value that rounds to it."
    return gathered(subject.title, standard, judgements, [*notes, *route.notes, *[note] * bool(moved)])


def _check_size(subject: Subject, entry: Claim) -> None:
    try:
        subject.at(entry.size)
    except InputError as error:
        raise InputError(f"{entry.seen.place}: {error}") from None


def _as_meant(case: Case, standard: Standard, entry: Claim, finest: int) -> Observation:
    """A bare 0 or 1 among decimals is as fine as the finest of them, and a whole critical value is not rounded."""
    seen, quantity = entry.seen, standard.quantity
    if seen.places == 0 and not quantity.is_quantile:
        seen = seen._replace(places=finest)
    elif seen.places == 0 and case.is_discrete and not isinstance(quantity.exact(case, seen.x), int):
        seen = seen._replace(places=max(finest, _LEAST_ROUNDED_PLACES))
    if case.is_discrete and not quantity.is_quantile and entry.x_places >= _LEAST_ROUNDED_PLACES:
        return seen._replace(x=_attainable(case, seen.x, entry.x_places))
    return seen


def _attainable(case: Case, x: Rational, places: int) -> Rational:
    """The nearest attainable value, if x is a rounding of it."""
    nearest = case.nearest_value(x)
    reach = max(ratio(1, 2 * 10**places), _DOUBLE_DIGITS * max(x, -x))
    return nearest if x - reach <= nearest <= x + reach else x
