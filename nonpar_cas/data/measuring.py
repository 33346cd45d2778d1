"""Anything that can be put in order, as numbers: levels, booleans, dates, durations and censored values."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

from nonpar_cas.data.advice import MISSING_ADVICE, no_order
from nonpar_cas.data.containers import Sample, as_sample, is_array, is_missing
from nonpar_cas.data.doubts import declared_levels
from nonpar_cas.data.levels import is_non_answer, usual_scores
from nonpar_cas.data.scales import (
    LISTED_LEVELS,
    NUMBERS,
    PLAIN_TYPES,
    Censored,
    Columns,
    Scale,
    listing,
    present,
    read_value,
    read_values,
    scorer,
)
from nonpar_cas.data.sequences import LONG_ARRAY, widened
from nonpar_cas.data.times import NANOSECONDS, Time
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_real, ratio, tidy


def measure_together(given: Mapping[str, Sample], levels: Any, doubts: list[str]) -> tuple[Columns, Scale]:
    """The samples on their one scale, as lists of numbers; or as they are, if they are long arrays."""
    if levels is None:
        levels = _declared_order(given, doubts)
    if levels is None and _long_arrays(given):
        return {name: sample.values for name, sample in given.items()}, NUMBERS
    return measure({name: _listed(sample) for name, sample in given.items()}, levels)


def measure_apart(given: Mapping[str, Sample], levels: Any, doubts: list[str]) -> tuple[Columns, Scale]:
    """Each sample on a scale of its own. The `levels` are for those that hold any of them."""
    if levels is None and _long_arrays(given) and all(sample.levels is None for sample in given.values()):
        return measure_together(given, None, doubts)
    columns = {name: _listed(sample) for name, sample in given.items()}
    levelled = []
    if levels is not None:
        score = scorer(_places(levels := _given_order(levels)))
        levelled = [name for name, values in columns.items() if any(map(score, values))] or list(columns)
    kinds, notes = set(), []
    for name, sample in given.items():
        order = levels if name in levelled else _declared_order({name: sample}, doubts)
        numbers, scale = measure({name: columns[name]}, order)
        ticks = scale.ticks
        columns[name] = (
            [tidy(v * ratio(1, ticks)) if v == v else v for v in numbers[name]]
            if ticks > 1
            else numbers[name]
        )
        kinds.add(scale.kind)
        notes += [f"{name}: {note}" for note in scale.notes]
    return columns, Scale(
        "censored" if "censored" in kinds else "level" if "level" in kinds else "number", tuple(notes)
    )


def _long_arrays(given: Mapping[str, Sample]) -> bool:
    samples = given.values()
    return sum(len(s.values) for s in samples) >= LONG_ARRAY and all(
        is_array(s.values) and not s.counts for s in samples
    )


def _listed(sample: Sample) -> list[Any]:
    """A level of a tally that nobody chose counts as missing, so that it need not have a place in the order."""
    values: list[Any] = widened(sample.values).tolist() if is_array(sample.values) else sample.values
    if sample.counts is None:
        return values
    return [value if count else math.nan for value, count in zip(values, sample.counts, strict=True)]


def _declared_order(given: Mapping[str, Sample], doubts: list[str]) -> list[Any] | None:
    """The order of levels that the samples bring with them. One's may leave out some of another's."""
    declared = {name: list(sample.levels) for name, sample in given.items() if sample.levels is not None}
    if not declared or all(map(_ascending_numbers, declared.values())):
        return None
    fullest, order = max(declared.items(), key=lambda item: len(item[1]))
    for name, levels in declared.items():
        if [level for level in order if level in levels] != levels:
            raise InputError(
                f"{fullest} declares {listing(order)}, but {name} declares {listing(levels)}; "
                "give their one order by levels=[lowest, …, highest]"
            )
    doubts += declared_levels(fullest, order, [sample.values for sample in given.values()])
    return order


def measure(columns: Columns, levels: Any = None) -> tuple[Columns, Scale]:
    """Each observation as a number, or NaN if it is missing; and what the numbers mean.

    >>> numbers, scale = measure({"x": ["Agree", None, "Strongly disagree"]})
    >>> numbers, scale.notes
    ({'x': [4, nan, 1]}, ('Order taken, with scores: Strongly disagree (1) < Agree (4).',))
    """
    if levels is not None:
        return _by_levels(columns, _given_order(levels))
    if set(map(type, chain(*columns.values()))) <= PLAIN_TYPES:
        return {name: list(values) for name, values in columns.items()}, NUMBERS
    read = {name: read_values(values) for name, values in columns.items()}
    kinds = set(map(type, chain(*read.values()))) - PLAIN_TYPES
    if not kinds:
        return read, NUMBERS
    if kinds == {Time}:
        return _by_time(columns, read)
    if kinds == {Censored}:
        return _by_limits(read)
    labels = dict.fromkeys(_label(value) for _, _, value in present(columns))
    if (scores := usual_scores(labels)) is None:
        raise no_order(columns, read)
    return _scored(columns, dict(sorted(scores.items(), key=lambda item: item[1])), _label)


def _label(value: Any) -> str:
    """The steps between the labelled ends of a scale may have come as numbers."""
    return value if isinstance(value, str) else shown(read_value(value)).removesuffix(".0")


def _by_time(columns: Columns, read: Columns) -> tuple[Columns, Scale]:
    firsts: dict[str, str] = {}
    for name, i, value in present(read):
        if (kind := value.kind if type(value) is Time else "number") not in firsts:
            firsts[kind] = f"{name}[{i}] is a {kind}, {shown(columns[name][i])}"
    if len(firsts) > 1:
        raise InputError(f"{', but '.join(list(firsts.values())[:2])}; write all the values in the same way")
    unit = min(
        {time.unit for time in chain(*read.values()) if type(time) is Time}, key=NANOSECONDS.__getitem__
    )
    if "duration" in firsts:
        short = any(type(value) is str and value.count(":") == 1 for value in chain(*columns.values()))
        note = f"Durations are counted in {unit}{', and a:b is read as minutes and seconds' * short}."
    else:
        note = f"Dates are counted in days from 1970-01-01{'' if 'date' in firsts else ' UTC'}."
    numbers = {
        name: [v.nanoseconds if type(v) is Time else v for v in values] for name, values in read.items()
    }
    return numbers, Scale("duration" if "duration" in firsts else "date", (note,), unit)


def _by_limits(read: Columns) -> tuple[Columns, Scale]:
    """Values beyond one limit are tied, and beyond every measured value."""
    limits = {value for value in chain(*read.values()) if type(value) is Censored}
    measured = [value for _, _, value in present(read) if type(value) is not Censored]
    notes = []
    for side, sign, beyond, end in (("<", 1, "below", "lowest"), (">", -1, "above", "highest")):
        if not (own := [limit for limit in limits if limit.side == side]):
            continue
        widest = max(own, key=lambda limit: sign * limit.limit)
        extreme = (min if sign > 0 else max)(measured, default=widest.limit)
        others = [
            limit for limit in limits - {widest} if limit in own or sign * limit.limit < sign * widest.limit
        ]
        if others or sign * as_real(extreme, "a value") < sign * widest.limit:
            raise InputError(
                f"the order of {widest} and {others[0] if others else shown(extreme)} is not known; "
                f"write every value {beyond} that limit as {widest}, so that they tie"
            )
        notes.append(
            f"Values given as {widest} are tied, as the {end}. They have no known size, so give no shift."
        )
    ends = {"<": -math.inf, ">": math.inf}
    numbers = {
        name: [ends[v.side] if type(v) is Censored else v for v in values] for name, values in read.items()
    }
    return numbers, Scale("censored", tuple(notes), limits=tuple(limits))


def _by_levels(columns: Columns, levels: list[Any]) -> tuple[Columns, Scale]:
    """Levels are scored from 1, except that numbers in their own order keep their values."""
    numbers, scale = _scored(columns, _places(levels))
    if _ascending_numbers(levels):
        own = [read_value(level) for level in levels]
        return {
            name: [own[v - 1] if v == v else v for v in values] for name, values in numbers.items()
        }, NUMBERS
    return numbers, scale


def _given_order(levels: Any) -> list[Any]:
    if isinstance(levels, set | frozenset):
        raise InputError("levels must be a list from the lowest to the highest; a set has no order")
    return as_sample(levels, "levels")


def _places(levels: list[Any]) -> dict[Any, Rational]:
    try:
        scores: dict[Any, Rational] = {level: place for place, level in enumerate(levels, 1)}
    except TypeError:
        raise InputError(f"levels must be a flat list of labels, not {shown(levels)}") from None
    if len(scores) < len(levels):
        twice = next(level for place, level in enumerate(levels, 1) if scores[level] != place)
        raise InputError(f"levels lists {shown(twice)} twice")
    if not levels or any(map(is_missing, levels)):
        raise InputError(
            f"levels must list the answers from the lowest, none of them missing, not {shown(levels)}"
        )
    return scores


def _ascending_numbers(levels: Sequence[Any]) -> bool:
    """Whether the levels are numbers in their own order, and so say nothing new."""
    numbers = read_values(list(levels))
    return set(map(type, numbers)) <= PLAIN_TYPES and numbers == sorted(set(numbers))


def _scored(
    columns: Columns, scores: Mapping[Any, Rational], label: Callable[[Any], Any] = lambda value: value
) -> tuple[Columns, Scale]:
    score = scorer(scores)
    numbers: dict[str, list[Any]] = {name: [math.nan] * len(values) for name, values in columns.items()}
    for name, i, value in present(columns):
        numbers[name][i] = score(label(value))
        if numbers[name][i] is None:
            advice = MISSING_ADVICE if isinstance(value, str) and is_non_answer(value) else ""
            raise InputError(
                f"{name}[{i}] is {shown(value)}, which is not among {listing(list(scores))}{advice}"
            )
    first_labels = {number: level for level, number in reversed(list(scores.items()))}
    steps = [f"{level} ({number})" for number, level in sorted(first_labels.items())]
    if len(steps) > LISTED_LEVELS:
        steps[LISTED_LEVELS - 2 : -1] = ["…"]
    return numbers, Scale("level", (f"Order taken, with scores: {' < '.join(steps)}.",), scores=scores)
