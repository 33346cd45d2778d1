"""The rows of samples: matching them, carrying columns along, and dropping those with a missing value."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nonpar_cas.data import doubts
from nonpar_cas.data.containers import Sample, as_sample, is_array, is_missing, unpack
from nonpar_cas.data.sequences import Tally
from nonpar_cas.errors import InputError


def unpacked(samples: Mapping[str, Any]) -> dict[str, Sample]:
    """Each sample under its name. None may be empty."""
    given = {name: unpack(values, name) for name, values in samples.items()}
    for name, sample in given.items():
        if not (len(sample.values) if sample.counts is None else any(sample.counts)):
            raise InputError(f"{name} is empty; a sample needs at least one value")
    return given


def check_rows(given: Mapping[str, Sample], row: str) -> None:
    """Refuse samples that cannot be matched row by row."""
    first, *others = given.values()
    if any(sample.counts != first.counts for sample in others):
        raise InputError(
            f"paired tallies must share their counts, as in tally(x, n) and tally(y, n), with a row for each kind "
            f"of {row}; separate counts of each sample do not say which values go together"
        )
    if any(len(sample.values) != len(first.values) for sample in others):
        found = ", ".join(f"{name} has {len(sample.values)}" for name, sample in given.items())
        raise InputError(f"the samples must have the same length, one value for each {row}, but {found}")


def expanded(sample: Sample) -> Sample:
    """A tally written out."""
    return Sample(as_sample(sample, "the tally"), sample.name, sample.levels)


def with_carried(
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
    return expanded(sample), {title: as_sample(column, title) for title, column in columns.items()}


@dataclass
class Rows:
    """Columns of one length without missing values, and the count of each row if they are tallies."""

    columns: list[Any]
    counts: Sequence[int] | None
    carried: Mapping[str, list[Any]]
    dropped: int

    def held(self, column: Sequence[Any]) -> Sequence[Any]:
        """One of the columns as a sample."""
        return column if self.counts is None else Tally(column, self.counts)


def complete_rows(
    columns: Mapping[str, Any],
    counts: Sequence[int] | None,
    carried: Mapping[str, list[Any]],
    nan_policy: str,
    row: str,
) -> Rows:
    """Drop, or refuse, each row in which anything is missing. The rows of a tally with no count go too."""
    first = next(iter(columns))
    empty = {i for i, count in enumerate(counts) if not count} if counts else set()
    gaps = {name: _nan_places(column) - empty for name, column in columns.items()}
    unknown = {
        title: {i for i, label in enumerate(column) if is_missing(label)} - empty
        for title, column in carried.items()
    }
    if not (empty or any(gaps.values()) or any(unknown.values())):
        return Rows(list(columns.values()), counts, carried, 0)
    if nan_policy == "raise":
        for title, places in unknown.items():
            if places:
                where = (
                    f"the {'stratum' if title == 'strata' else f'entry in {title}'} of {first}[{min(places)}]"
                )
                raise InputError(f'{where} is missing; nan_policy="omit" drops such values')
        for name, places in gaps.items():
            if places:
                raise InputError(
                    f'{name}[{min(places)}] is missing (NaN); nan_policy="omit" drops missing values'
                )
    lost = empty.union(*gaps.values(), *unknown.values())
    if len(lost) == len(columns[first]):
        raise InputError(f"{first} is empty once the {row}s that are missing have been dropped")
    return Rows(
        [_without(column, lost) for column in columns.values()],
        counts and _without(list(counts), lost),
        {title: _without(column, lost) for title, column in carried.items()},
        sum(counts[i] for i in lost) if counts else len(lost),
    )


def _nan_places(column: Any) -> set[int]:
    if is_array(column):
        return set((column != column).nonzero()[0].tolist())
    return {i for i, value in enumerate(column) if value != value}


def _without(column: Any, places: Collection[int]) -> Any:
    if is_array(column):
        import numpy as np

        return np.delete(column, list(places))
    return [value for i, value in enumerate(column) if i not in places]
