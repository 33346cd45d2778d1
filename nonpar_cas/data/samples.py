"""Users' samples, read exactly: put on one scale, rid of missing values, and turned into keys."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias

import gmpy2

from nonpar_cas.data import doubts, keys
from nonpar_cas.data.containers import Sample, as_sample, is_array, named_samples, unpack
from nonpar_cas.data.measuring import measure_apart, measure_together
from nonpar_cas.data.missing import Rows, complete_rows
from nonpar_cas.data.scales import NUMBERS, Scale
from nonpar_cas.data.sequences import Tally
from nonpar_cas.errors import InputError
from nonpar_cas.exact import Rational, Real, as_real, tidy
from nonpar_cas.exact.arrays import Key
from nonpar_cas.lazy import lazy

items, numbered = as_sample, named_samples

Carried: TypeAlias = Mapping[str, Sequence[Any]]
"""Under each name, columns that go with the values: one for each group, or one for all of a set of blocks."""


class ReadingRules(Protocol):
    """The keywords of a test that say how its samples are read."""

    @property
    def nan_policy(self) -> str: ...

    @property
    def decimals(self) -> int | None: ...

    @property
    def levels(self) -> Any: ...


@dataclass(frozen=True)
class Data:
    """Samples of keys, which can be compared across the samples. Each is a list, a `Tally` or a `KeyArray`.

    >>> from nonpar_cas.inference.options import Options
    >>> data = read_groups({"x": [0.5, "1/4"], "y": [2]}, Options())
    >>> data.scaled.samples, data.scaled.denominator
    (([2, 1], [8]), 4)
    """

    samples: keys.Samples
    denominator: int | None
    """An observation is its key over this; or, if this is None, the decimal that its key prints as."""
    dropped: int = 0
    row: str = "value"
    """What is dropped when a value is missing: a value, a pair or a block."""
    scale: Scale = NUMBERS
    """That of the values if there is one sample, and of their differences if there are more."""
    doubts: tuple[str, ...] = ()
    """Each has been issued as a `DataWarning`."""
    carried: Carried = field(default_factory=dict)
    """Such as event flags and strata. They are as the user gave them, less the rows that were dropped."""

    @property
    def sizes(self) -> tuple[int, ...]:
        """The length of each sample."""
        return tuple(map(len, self.samples))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a result should say about how the values were read."""
        return self.scale.notes

    @lazy
    def scaled(self) -> "Data":
        """The same data in keys that add and subtract exactly: integers as a rule, and ±infinity."""
        if self.denominator is not None:
            return self
        samples, denominator = keys.scaled_floats(self.samples)
        return replace(self, samples=samples, denominator=denominator)

    @property
    def whole(self) -> "Data":
        """The former name of `scaled`."""
        return self.scaled

    def number(self, key: Key) -> Real:
        """The observation for a key; in scaled data also for a sum, difference or mean of keys."""
        if self.denominator is None or type(key) is float:
            return as_real(key, "a value")
        return tidy(gmpy2.mpq(key) / self.denominator)

    def shifted(self, mu: Rational) -> "Data":
        """With mu subtracted from the first sample."""
        self.scale.require_known_signs(mu)
        if not mu:
            return self
        denominator = math.lcm(self.scaled.denominator or 1, mu.denominator)
        factor, shift = denominator // (self.scaled.denominator or 1), int(mu * denominator)
        samples = tuple(
            keys.rescaled(s, factor, 0 if i else shift) for i, s in enumerate(self.scaled.samples)
        )
        return replace(self, samples=samples, denominator=denominator)

    def differences(self) -> "Data":
        """One sample: the first minus the second, pair by pair."""
        differences = keys.paired_differences(*self.scaled.samples)
        return replace(self.scaled, samples=(differences,))


def read_groups(samples: Mapping[str, Any], options: ReadingRules, carried: Carried | None = None) -> Data:
    """Independent samples, by name. A missing value is dropped alone, with what it carries."""
    given = _unpacked(samples)
    found: list[str] = []
    extras: list[dict[str, list[Any]]] = [{} for _ in given]
    if carried:
        for i, name in enumerate(given):
            own = {title: columns[i] for title, columns in carried.items()}
            given[name], extras[i] = _with_carried(name, given[name], own, found)
    columns, scale = measure_together(given, options.levels, found)
    groups = [
        complete_rows({name: columns[name]}, given[name].counts, own, options.nan_policy, "value")
        for name, own in zip(given, extras, strict=True)
    ]
    data = _data(groups, scale, options, "value")
    if data.denominator is None:
        found += doubts.rounding_errors(data.samples, signed=len(given) == 1)
    if (
        len(given) == 2
        and len(set(data.sizes)) == 1
        and scale is NUMBERS
        and Tally not in map(type, data.samples)
    ):
        found += doubts.labels_as_sample(dict(zip(given, data.samples, strict=True)), data.denominator)
    return _doubted(data, found)


def read_blocks(
    samples: Mapping[str, Any], options: ReadingRules, row: str = "pair", carried: Carried | None = None
) -> Data:
    """Samples of one length and on one scale, by name. A missing value takes its whole pair or block with it."""
    return _read_rows(samples, options, row, carried or {}, one_scale=True)


def read_variables(x: Any, y: Any, options: ReadingRules, carried: Carried | None = None) -> Data:
    """Pairs of values of two variables, each on a scale of its own."""
    return _read_rows({"x": x, "y": y}, options, "pair", carried or {}, one_scale=False)


def read_one_or_paired(x: Any, y: Any, options: ReadingRules) -> Data:
    """One sample: x, or x − y if there is a y."""
    return (
        read_groups({"x": x}, options) if y is None else read_blocks({"x": x, "y": y}, options).differences()
    )


def _read_rows(
    samples: Mapping[str, Any], options: ReadingRules, row: str, carried: Carried, *, one_scale: bool
) -> Data:
    given = _unpacked(samples)
    _check_rows(given, row)
    found = list(doubts.misaligned({name: sample.row_labels for name, sample in given.items()}))
    name, first = next(iter(given.items()))
    first, extras = _with_carried(name, first, {title: column for title, (column,) in carried.items()}, found)
    if first.counts is None and given[name].counts is not None:
        given = {name: _expanded(sample) for name, sample in given.items()}
    measure = measure_together if one_scale else measure_apart
    columns, scale = measure(given, options.levels, found)
    data = _data([complete_rows(columns, first.counts, extras, options.nan_policy, row)], scale, options, row)
    if data.denominator is None:
        for compared in [data.samples] if one_scale else [[sample] for sample in data.samples]:
            found += doubts.rounding_errors(compared)
    return _doubted(data, found)


def _unpacked(samples: Mapping[str, Any]) -> dict[str, Sample]:
    given = {name: unpack(values, name) for name, values in samples.items()}
    for name, sample in given.items():
        if not (len(sample.values) if sample.counts is None else any(sample.counts)):
            raise InputError(f"{name} is empty; a sample needs at least one value")
    return given


def _check_rows(given: Mapping[str, Sample], row: str) -> None:
    first, *others = given.values()
    if any(sample.counts != first.counts for sample in others):
        raise InputError(
            f"paired tallies must share their counts, as in tally(x, n) and tally(y, n), with a row for each kind "
            f"of {row}; separate counts of each sample do not say which values go together"
        )
    if any(len(sample.values) != len(first.values) for sample in others):
        found = ", ".join(f"{name} has {len(sample.values)}" for name, sample in given.items())
        raise InputError(f"the samples must have the same length, one value for each {row}, but {found}")


def _expanded(sample: Sample) -> Sample:
    return Sample(as_sample(sample, "the tally"), sample.name, sample.levels)


def _with_carried(
    name: str, sample: Sample, carried: Mapping[str, Any], found: list[str]
) -> tuple[Sample, dict[str, list[Any]]]:
    """The columns, row for row with the sample. A tally is written out if they differ within its rows."""
    columns = {title: unpack(column, f"the {title} of {name}") for title, column in carried.items()}
    for title, column in columns.items():
        found += doubts.misaligned({name: sample.row_labels, f"its {title}": column.row_labels})
    if all(
        len(c.values) == len(sample.values) and c.counts in (None, sample.counts) for c in columns.values()
    ):
        return sample, {title: as_sample(column.values, title) for title, column in columns.items()}
    for title, column in columns.items():
        if len(column) != len(sample):
            raise InputError(f"{name} has {len(sample)} values, but {title} gives it {len(column)} labels")
    return _expanded(sample), {title: as_sample(column, title) for title, column in columns.items()}


def _data(parts: Sequence[Rows], scale: Scale, options: ReadingRules, row: str) -> Data:
    columns = [column for part in parts for column in part.columns]
    samples, denominator = (keys.keys_of_arrays if is_array(columns[0]) else keys.keys_of_lists)(columns)
    if scale.ticks > 1 or options.decimals is not None:
        samples, denominator = keys.scaled_floats(samples) if denominator is None else (samples, denominator)
        denominator *= scale.ticks
        if options.decimals is not None:
            samples, denominator = keys.rounded(samples, denominator, options.decimals)
    held = tuple(map(Rows.held, [part for part in parts for _ in part.columns], samples))
    carried = {title: tuple(part.held(part.carried[title]) for part in parts) for title in parts[0].carried}
    dropped, scale = sum(part.dropped for part in parts), scale if len(held) == 1 else scale.of_differences()
    return Data(keys.in_arrays(held, denominator), denominator, dropped, row, scale, (), carried)


def _doubted(data: Data, found: Sequence[str]) -> Data:
    if not found or doubts.are_silenced():
        return data
    doubts.warn(found)
    return replace(data, doubts=tuple(found))
