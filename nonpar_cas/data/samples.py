"""Users' samples, read exactly: put on one scale, rid of missing values, and turned into keys."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Protocol, TypeAlias

import gmpy2

from nonpar_cas.data import doubts, keys
from nonpar_cas.data.containers import MAX_TALLY, is_array, short_list
from nonpar_cas.data.measuring import measure_apart, measure_together
from nonpar_cas.data.rows import Rows, check_rows, complete_rows, expanded, unpacked, with_carried
from nonpar_cas.data.scales import NUMBERS, Columns, Scale
from nonpar_cas.errors import InputError
from nonpar_cas.exact import Rational, Real, as_real, tidy
from nonpar_cas.exact.arrays import Key
from nonpar_cas.lazy import lazy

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
    found: list[str] = []
    data = (not carried and _read_plain(samples, options, "value")) or _read_groups(
        samples, options, carried or {}, found
    )
    if data.denominator is None:
        found += doubts.rounding_errors(data.samples, signed=len(samples) == 1)
    if len(samples) == 2 and data.scale is NUMBERS:
        found += doubts.labels_as_sample(list(samples), data.samples, data.denominator or 1)
    return _doubted(data, found)


def read_blocks(
    samples: Mapping[str, Any], options: ReadingRules, row: str = "pair", carried: Carried | None = None
) -> Data:
    """Samples of one length and on one scale, by name. A missing value takes its whole pair or block with it."""
    data, found = _read_rows(samples, options, row, carried or {}, measure_together)
    if data.denominator is None:
        found += doubts.rounding_errors(data.samples)
    return _doubted(data, found)


def read_variables(x: Any, y: Any, options: ReadingRules, carried: Carried | None = None) -> Data:
    """Pairs of values of two variables, each on a scale of its own."""
    data, found = _read_rows({"x": x, "y": y}, options, "pair", carried or {}, measure_apart)
    if data.denominator is None:
        for sample in data.samples:
            found += doubts.rounding_errors([sample])
    return _doubted(data, found)


def read_one_or_paired(x: Any, y: Any, options: ReadingRules) -> Data:
    """One sample: x, or x − y if there is a y."""
    return (
        read_groups({"x": x}, options) if y is None else read_blocks({"x": x, "y": y}, options).differences()
    )


def _read_plain(samples: Mapping[str, Any], options: ReadingRules, row: str) -> Data | None:
    """The usual case, kept quick for runs of many small tests: short samples of numbers, with none missing."""
    if options.levels is not None or options.decimals is not None:
        return None
    columns = [short_list(values) for values in samples.values()]
    if not all(columns) or (row != "value" and len(set(map(len, columns))) > 1):
        return None
    kinds = set(map(type, chain(*columns)))
    if kinds == {int}:
        return Data(tuple(columns), 1, 0, row)
    if kinds == {float} and not math.isnan(sum(map(sum, columns))):
        return Data(tuple(columns), None, 0, row)
    return None


def _read_groups(
    samples: Mapping[str, Any], options: ReadingRules, carried: Carried, found: list[str]
) -> Data:
    given, extras = unpacked(samples), {}
    for i, name in enumerate(given):
        own = {title: columns[i] for title, columns in carried.items()}
        given[name], extras[name] = with_carried(name, given[name], own, found)
    columns, scale = measure_together(given, options.levels, found)
    groups = [
        complete_rows({name: columns[name]}, sample.counts, extras[name], options.nan_policy, "value")
        for name, sample in given.items()
    ]
    data = _data(groups, scale, options, "value")
    if sum(data.sizes) > MAX_TALLY:
        raise InputError(
            f"the samples hold {sum(data.sizes):,} observations in all; the limit is {MAX_TALLY:,}"
        )
    return data


def _read_rows(
    samples: Mapping[str, Any],
    options: ReadingRules,
    row: str,
    carried: Carried,
    measure: Callable[..., tuple[Columns, Scale]],
) -> tuple[Data, list[str]]:
    if not carried and (plain := _read_plain(samples, options, row)):
        return plain, []
    given = unpacked(samples)
    check_rows(given, row)
    found = list(doubts.misaligned({name: sample.row_labels for name, sample in given.items()}))
    name, first = next(iter(given.items()))
    first, extras = with_carried(name, first, {title: column for title, (column,) in carried.items()}, found)
    if first.counts is None and given[name].counts is not None:
        given = {name: expanded(sample) for name, sample in given.items()}
    columns, scale = measure(given, options.levels, found)
    rows = complete_rows(columns, first.counts, extras, options.nan_policy, row)
    return _data([rows], scale, options, row), found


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
