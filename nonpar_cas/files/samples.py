"""Samples that are ready for a test, with an account of how they were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Real
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Entry, Sheet


class RawSample(NamedTuple):
    """One sample as it was read, with None for each missing value."""

    name: str
    values: list[Real | None]
    strata: list[str] | None = None
    lines: Sequence[int | None] = ()
    """Where each value is in the file; None if a block has no row for it."""


class CompleteSample(NamedTuple):
    """One sample without its missing values, which are counted."""

    name: str
    values: list[Real]
    missing: int = 0
    strata: list[str] | None = None


@dataclass(frozen=True)
class Dataset:
    """The samples in the order in which the test takes them."""

    samples: Sequence[CompleteSample]
    source: str
    dropped: int = 0
    """How many values were missing or, of matched samples, how many pairs or blocks were incomplete."""
    first_missing: str = ""
    origin: dict[str, Any] | None = None
    """The sheet, the layout and the columns of a file."""
    notes: Sequence[str] = ()

    def _sheets_(self) -> list[Sheet]:
        places = ["first (x)", "second (y)"] if len(self.samples) == 2 else range(1, len(self.samples) + 1)
        rows: list[list[Entry]] = [
            [str(place), sample.name, len(sample.values), sample.missing]
            for place, sample in zip(places, self.samples, strict=True)
        ]
        return [Sheet(rows, ["sample", "name", "size", "missing"], self._title(), self.notes)]

    def _title(self) -> str:
        if not (origin := self.origin):
            return f"Data from {self.source}"
        roles = [("sheet", "sheet"), ("value", "values in"), ("group", "groups in"), ("block", "blocks in")]
        parts = [f"{words} {origin[key]}" for key, words in roles if origin.get(key) is not None]
        if line := {"wide": "column", "rows": "line"}.get(origin["layout"]):
            parts.insert(origin["sheet"] is not None, f"a {line} for each sample")
        return f"Data from {self.source}: {', '.join(parts)}"

    def _json_(self) -> Bare:
        samples = [{"name": s.name, "size": len(s.values), "missing": s.missing} for s in self.samples]
        return Bare(
            {"source": self.source, **(self.origin or {}), "samples": samples, "notes": [*self.notes]}
        )


def complete(series: Sequence[RawSample], is_matched: bool, source: str) -> Dataset:
    """The samples without what is missing. Of matched ones, a missing value takes its whole row along."""
    present = [[value is not None for value in one.values] for one in series]
    missing = [flags.count(False) for flags in present]
    dropped, unit = sum(missing), "missing value"
    if is_matched and len(series) > 1:
        if len({len(flags) for flags in present}) > 1:
            sizes = ", ".join(f"{one.name} has {len(one.values)}" for one in series)
            raise InputError(
                f"matched samples must be equally long, but {sizes}; write NA for a missing value"
            )
        whole = list(map(all, zip(*present, strict=True)))
        present = [whole] * len(series)
        dropped, unit = whole.count(False), "incomplete pair" if len(series) == 2 else "incomplete block"
    samples = []
    for one, flags, count in zip(series, present, missing, strict=True):
        values = [value for value in compress(one.values, flags) if value is not None]
        if not values:
            cause = "no value" if count == len(flags) else "no value in a complete row"
            raise InputError(f"{source} has {cause} for {shown(one.name)}")
        samples.append(
            CompleteSample(one.name, values, count, one.strata and list(compress(one.strata, flags)))
        )
    if not dropped:
        return Dataset(samples, source)
    first = _first_missing(next(one for one, count in zip(series, missing, strict=True) if count))
    note = (
        f"Left out {dropped:,} {unit}{'s' * (dropped > 1)}; {'for one, ' * (dropped > 1)}{first} is missing."
    )
    return Dataset(samples, source, dropped, first, notes=[note])


def _first_missing(series: RawSample) -> str:
    index = next(i for i, value in enumerate(series.values) if value is None)
    line = series.lines[index] if series.lines else None
    name = shown(series.name)
    return f"the value of {name} on line {line}" if line else f"value {index + 1} of {name}"
