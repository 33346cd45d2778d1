"""Missing values: each takes its row with it, or is refused."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nonpar_cas.data.containers import is_array, is_missing
from nonpar_cas.data.sequences import Tally
from nonpar_cas.errors import InputError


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
