"""Tables of counts for the tests that take them: read as they stand, or made by counting labels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.files import headings
from nonpar_cas.files.doubt import Verdict, decide
from nonpar_cas.files.extract import Extract
from nonpar_cas.files.grid import MAX_CELLS
from nonpar_cas.files.labels import natural_order
from nonpar_cas.files.names import folded, listed, match_name
from nonpar_cas.files.profiles import Profile
from nonpar_cas.files.readings import Reading, Survey, names_of
from nonpar_cas.files.samples import CompleteSample, Dataset
from nonpar_cas.files.signs import MARGIN, STRONG, Sign
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Entry, Sheet

_MOST_SHOWN = 400
"""A table of more cells is described by its rows alone."""


@dataclass(frozen=True)
class CountTable(Dataset):
    """Each sample is a row of counts, one for each of the `categories`."""

    categories: Sequence[str] = ()
    kind: str = "table"

    @property
    def is_two_by_two(self) -> bool:
        """Whether it has two rows and two columns, so that an association has a direction."""
        return len(self.samples) == len(self.categories) == 2

    def arguments(self) -> list[Any]:
        """The table itself, its one row, or the events and the totals."""
        rows = [sample.values for sample in self.samples]
        return [rows] if self.kind == "table" else rows

    def _sheets_(self) -> list[Sheet]:
        title = replace(self, origin=self.origin and self.origin | {"layout": None}).title()
        if len(self.samples) * len(self.categories) > _MOST_SHOWN:
            size = f"A table of {len(self.samples):,} by {len(self.categories):,} counts."
            return [Sheet(title=title, notes=[size, *self.notes])]
        rows: list[list[Entry]] = [[sample.name, *sample.values] for sample in self.samples]
        return [Sheet(rows, ["", *self.categories], title, self.notes)]

    def _json_(self) -> Bare:
        rows = [
            {"name": s.name, "size": sum(s.values), "missing": 0, "counts": s.values} for s in self.samples
        ]
        return Bare(super()._json_().value | {"samples": rows, "categories": [*self.categories]})


def choose_counted_reading(survey: Survey) -> Verdict:
    """Whether the table holds counts, or a line for each observation, and in which columns."""
    layout = survey.selection.layout
    if layout in ("wide", "rows"):
        raise InputError(f"this takes {survey.shape.in_words}, so --layout must be counts or long")
    weighed: dict[Reading, list[Sign]] = {}
    if layout != "long":
        weighed |= _as_counts(survey)
    if layout != "counts":
        weighed |= _as_labels(survey)
    if not weighed:
        wanted = "a column of labels" if survey.shape.kind == "counts" else "two columns of labels"
        raise InputError(
            f"this takes a table of counts, or {wanted}, and {survey.table.source} has "
            f"{names_of(survey.profiles.values())}; name them with --columns and --layout counts or long"
        )
    return decide(survey, weighed)


def _is_tally(profile: Profile) -> bool:
    """Whether it is rather a column of codes, which repeat, than of counts."""
    return len(profile.cells) >= 6 and 2 * profile.variety <= len(profile.cells)


def _as_counts(survey: Survey) -> Iterator[tuple[Reading, list[Sign]]]:
    given, selection, kind = survey.given, survey.selection, survey.shape.kind
    is_asked = selection.layout == "counts"
    texts = [profile for profile in survey.free if profile.filled and not profile.is_numeric]
    if kind == "events-of-totals" and given.event and given.frequency and given.event.is_numeric:
        if (
            is_asked
            or not set(given.event.answers) <= {"0", "1"}
            or not (given.group and given.group.group_count)
        ):
            yield (
                Reading(
                    "counts", (given.event, given.frequency), level=given.group or next(iter(texts), None)
                ),
                [],
            )
        return
    if given.frequency or given.event or (selection.values and not is_asked and kind != "counts"):
        return
    numeric = [
        p for p in survey.free if p.is_numeric and not p.is_named(headings.SUMMARY) and "%" not in p.heading
    ]
    if kind == "events-of-totals":
        numeric = [profile for profile in survey.free if profile.is_numeric and "%" not in profile.heading]
    named, chosen = given.group or given.level, given.values
    sides: Sequence[Profile | None] = [named] if named else texts[:1] or [None, *numeric[:1] * (not chosen)]
    for side in sides:
        counts = chosen or tuple(profile for profile in numeric if profile is not side)
        widths = {"table": range(2, 2**31), "events-of-totals": range(2, 3), "counts": range(1, 2)}[kind]
        is_one_line = kind == "counts" and len(survey.table.lines) == 1 and counts
        if (len(counts) in widths or is_one_line) and (is_asked or all(p.is_whole for p in counts)):
            yield Reading("counts", counts, level=side), list(_against_counts(counts, side, texts, survey))


def _against_counts(
    counts: Sequence[Profile], side: Profile | None, texts: Sequence[Profile], survey: Survey
) -> Iterator[Sign]:
    if survey.selection.layout != "counts":
        if side and not side.is_distinct:
            yield Sign(
                2 * STRONG, f"{shown(side.name)} repeats its labels, and each line was taken by itself"
            )
        elif all(map(_is_tally, counts)) or any(profile.is_identifier for profile in counts):
            yield Sign(STRONG, "the numbers look like codes, and were taken as counts")
        if len(texts) > 1:
            yield Sign(MARGIN, f"{shown(texts[1].name)} is not used")
    first = side or counts[0]
    if first.is_numeric and not survey.given.used:
        patterns = (headings.GROUPING, headings.FACTOR, headings.RATING, headings.DESIGN)
        looks_like_side = first.is_identifier or first.is_named(*patterns) or first.numbers_rows
        if looks_like_side != (side is not None) and (looks_like_side or not first.is_consecutive):
            yield Sign(STRONG if first.heading or side else 2)


def _as_labels(survey: Survey) -> Iterator[tuple[Reading, list[Sign]]]:
    given, kind, is_asked = survey.given, survey.shape.kind, survey.selection.layout == "long"
    named = [*filter(None, [given.group]), *given.values, *filter(None, [given.event])]
    width = 1 if kind == "counts" else 2
    frequency = given.frequency or next(
        (p for p in survey.free if p.is_named(headings.FREQUENCY) and p.is_whole and not p.is_constant), None
    )
    labels = [
        p
        for p in survey.free
        if p is not frequency and not p.is_identifier and (p.group_count or p.is_constant or frequency)
    ]
    labels = [p for p in labels if not p.is_numeric or p.is_whole][:6]
    if len(named) > width:
        return
    for others in combinations(labels, width - len(named)):
        columns = [*named, *others] if given.group or not named else [*others, *named]
        signs = [Sign(MARGIN + 1) for p in columns if p.is_numeric and not _is_tally(p) and not frequency][:1]
        signs *= not (is_asked or given.group)
        if any(profile.is_distinct for profile in columns) and not given.frequency and not is_asked:
            signs.append(Sign(STRONG))
        if left := [
            p for p in survey.free if p.is_numeric and p not in (*columns, frequency) and not p.is_identifier
        ]:
            signs += [Sign(2, f"the numbers in {names_of(left)} are not used")] * (not named)
        yield (
            Reading("long", (columns[-1],), columns[0] if width == 2 else None, None, frequency, given.event),
            signs,
        )


def count_table(extract: Extract, rows: Sequence[int]) -> CountTable:
    """The counts in these rows."""
    reading, kind = extract.reading, extract.shape.kind
    names, categories, counts, dropped = (_as_it_stands if reading.layout == "counts" else _crossed)(
        extract, rows
    )
    if kind != "counts" and len(names) < 2:
        raise InputError(f"this takes two or more lines of counts, but {extract.table.source} has only one")
    if kind == "events-of-totals":
        columns = _events_and_totals(extract, categories, counts)
        ordered = (
            [names.index(name) for name in extract.in_order(names, is_arbitrary=False)]
            if reading.level and len(set(names)) == len(names)
            else range(len(names))
        )
        counts, categories = [[column[i] for i in ordered] for column in columns], [names[i] for i in ordered]
        names = ["events", "totals"]
    elif kind == "counts" and len(categories) == 1:
        counts, categories, names = [[row[0] for row in counts]], names, categories
    samples = [CompleteSample(name, row) for name, row in zip(names, counts, strict=True)]
    notes = [f"Left out {dropped:,} observation{'s' * (dropped > 1)} without a label."] * bool(dropped)
    return CountTable(
        samples, extract.table.source, dropped, "a label", notes=notes, categories=categories, kind=kind
    )


_Counted = tuple[list[str], list[str], list[list[int]], int]
"""The names of the rows and of the columns, the counts, and the number of observations left out."""


def _as_it_stands(extract: Extract, rows: Sequence[int]) -> _Counted:
    side, lines = extract.reading.level, extract.table.lines
    names = [(side and side.labels.of_rows[row]) or f"line {lines[row]}" for row in rows]
    counts = [[column[row] for column in extract.count_columns] for row in rows]
    if wanted := extract.selection.groups:
        places = [match_name(name, names, "group", extract.table.source) for name in wanted]
        names, counts = [names[i] for i in places], [counts[i] for i in places]
    return names, [profile.name for profile in extract.reading.values], counts, 0


def _crossed(extract: Extract, rows: Sequence[int]) -> _Counted:
    reading, wanted = extract.reading, extract.selection.levels
    labels = extract.labels(reading.values[0])
    categories = list(wanted) or natural_order(labels.levels) or labels.levels
    place = {folded(category): j for j, category in enumerate(categories)}
    if unknown := [level for level in labels.levels if folded(level) not in place]:
        raise InputError(
            f"{shown(reading.values[0].name)} holds {listed(unknown)}, which --levels does not list"
        )
    grouped = extract.grouped(rows) if reading.group else {reading.values[0].name: list(rows)}
    if len(grouped) * len(categories) > MAX_CELLS:
        raise TooLargeError(
            f"{len(grouped):,} by {len(categories):,} labels are more than {MAX_CELLS:,} cells"
        )
    place |= {level: j for j, level in enumerate(categories) if not wanted}
    counts, dropped = [], 0
    for own in grouped.values():
        found: Counter[str | None] = Counter()
        for row in own:
            found[labels.of_rows[row]] += extract.frequencies[row]
        dropped += found.pop(None, 0)
        counts.append([0] * len(categories))
        for label, count in found.items():
            counts[-1][place[label] if label in place else place[folded(label or "")]] += count
    if not reading.group and not wanted:
        extract.remarks.notes.append(
            "A category that never occurs is not counted; list them all with --levels."
        )
    return list(grouped), categories, counts, dropped


def _events_and_totals(extract: Extract, categories: list[str], counts: list[list[int]]) -> list[list[int]]:
    reading, selection = extract.reading, extract.selection
    totals = list(map(sum, counts))
    if reading.layout == "long":
        marks = {folded(label) for label in extract.event_labels(reading.values[0])}
        return [
            [sum(n for c, n in zip(categories, row, strict=True) if folded(c) in marks) for row in counts],
            totals,
        ]
    first, second = reading.values
    is_total = [profile.is_named(headings.TOTAL) for profile in reading.values]
    if selection.event or (is_total[1] and not selection.columns):
        return [[row[0] for row in counts], [row[1] for row in counts]]
    if is_total[0] and not selection.columns:
        return [[row[1] for row in counts], [row[0] for row in counts]]
    doubt = (
        f"{shown(first.name)} was taken as the events and {shown(second.name)} as the others; if one holds the "
        "totals, pass --event for the events and --frequency for the totals."
    )
    could_be_totals = any(all(row[i] <= row[1 - i] for row in counts) for i in (0, 1))
    (extract.remarks.warnings if could_be_totals else extract.remarks.notes).append(doubt)
    return [[row[0] for row in counts], totals]
