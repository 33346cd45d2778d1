"""Times to an event, some of them censored, and who is still at risk at each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

from nonpar_cas.data import doubts
from nonpar_cas.data.containers import unpack
from nonpar_cas.data.samples import Data, ReadingRules
from nonpar_cas.data.sequences import frequencies, listed_values, mapped, with_values
from nonpar_cas.data.strata import Strata, read_two_samples
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import as_list, is_collection
from nonpar_cas.exact.arrays import Key

_FLAGS = {0: False, 1: True, "0": False, "1": True}
_UNEQUAL_CENSORING_Z = 3.29
"""Equal censoring passes this once in a thousand times."""


class RiskSet(NamedTuple):
    """One time: for x and for y, how many were at risk just before it, had the event, and were censored."""

    at_risk: tuple[int, int]
    events: tuple[int, int]
    censored: tuple[int, int]


def read_survival(
    x: Any, y: Any, events: Any, strata: Any, options: ReadingRules
) -> tuple[Data, Strata, list[list[RiskSet]]]:
    """The samples, their strata, and the risk sets of each stratum. An infinite time is censored."""
    (x, x_flags), (y, y_flags) = _without_marks(x, "x"), _without_marks(y, "y")
    if events is None:
        events = [x_flags, y_flags]
    elif not all(x_flags) or not all(y_flags):
        raise InputError("mark the censored times with a +, or give events, but not both")
    elif len(events := as_list(events, "events")) != 2 or not all(map(is_collection, events)):
        raise InputError("events must be two sequences: a flag for each time of x, and one for each of y")
    data, layout = read_two_samples(x, y, strata, options, {"events": events})
    outcomes = [
        mapped(lambda time, seen: (time, seen and time != math.inf), times, _flags(flags, name))
        for times, flags, name in zip(data.samples, data.carried["events"], "xy", strict=True)
    ]
    if data.scale.censored and any(-math.inf in listed_values(times) for times in data.samples):
        raise InputError(
            "a time is given as below a limit, but only times that are above one can be censored"
        )
    tables = [list(risk_sets(*stratum)) for stratum in layout.of_columns(*outcomes)]
    found = [] if doubts.are_silenced() else list(_doubts(tables))
    doubts.warn(found)
    return replace(data, doubts=(*data.doubts, *found)), layout, tables


def _without_marks(times: Any, name: str) -> tuple[Any, list[bool]]:
    """The times without any + after them, and whether each had none."""
    sample = unpack(times, name)
    values = sample.values if isinstance(sample.values, list) else repeat(0, len(sample.values))
    flags = [not (isinstance(value, str) and value.rstrip().endswith("+")) for value in values]
    if all(flags):
        return sample, flags
    bare = [value if seen else value.rstrip()[:-1] for value, seen in zip(sample.values, flags, strict=True)]
    return type(sample)(bare, sample.name, sample.levels, sample.counts), flags


def _flags(flags: Sequence[Any], name: str) -> Sequence[bool]:
    for flag in listed_values(flags):
        if is_collection(flag) or flag not in _FLAGS:
            raise InputError(
                f"the events of {name} must be 1 or True for an event, and 0 or False for a censored time, "
                f"not {shown(flag)}"
            )
    return with_values(flags, [_FLAGS[flag] for flag in listed_values(flags)])


def risk_sets(x: Sequence[tuple[Key, bool]], y: Sequence[tuple[Key, bool]]) -> Iterator[RiskSet]:
    """From each subject's time, and whether it is that of an event. One censored at a time is at risk at it.

    >>> list(risk_sets([(3, True), (5, False)], [(3, False)]))[0]
    RiskSet(at_risk=(2, 1), events=(1, 0), censored=(0, 1))
    """
    a, b = frequencies(x), frequencies(y)
    m, n = len(x), len(y)
    for time in sorted({time for time, _ in (*a, *b)}):
        events = a.get((time, True), 0), b.get((time, True), 0)
        censored = a.get((time, False), 0), b.get((time, False), 0)
        yield RiskSet((m, n), events, censored)
        m, n = m - events[0] - censored[0], n - events[1] - censored[1]


def _doubts(strata: Sequence[Sequence[RiskSet]]) -> Iterator[str]:
    if not any(any(at.events) for sets in strata for at in sets):
        yield "Every time is censored, so there is nothing to compare. An event is flagged by 1."
    elif abs(z := _excess_censoring(strata)) > _UNEQUAL_CENSORING_Z:
        sooner, later = "xy" if z > 0 else "yx"
        yield (
            f"{sooner} is censored sooner than {later} (z = {abs(z):.1f}), but the test assumes equal censoring, "
            "so the p-value may be too small or too large."
        )


def _excess_censoring(strata: Sequence[Sequence[RiskSet]]) -> float:
    """Mantel's standardized statistic with censoring as the event: positive if x is censored sooner."""
    excess = variance = 0.0
    for sets in strata:
        for at_risk, events, censored in sets:
            m, n, lost = at_risk[0] - events[0], at_risk[1] - events[1], sum(censored)
            if lost and m and n:
                excess += censored[0] - lost * m / (m + n)
                variance += lost * m * n * (m + n - lost) / ((m + n) ** 2 * (m + n - 1))
    return excess / math.sqrt(variance) if variance else 0.0
