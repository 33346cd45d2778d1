"""From a table, wide or long, to the samples of a test."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from math import fsum, isclose
from typing import Any

from nonpar_cas.catalogue.registry import Layout
from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.exact import Real
from nonpar_cas.files.grid import MAX_CELLS
from nonpar_cas.files.labels import Labels, read_labels
from nonpar_cas.files.names import SUMMARY, listed, match_name
from nonpar_cas.files.numerals import Field
from nonpar_cas.files.roles import SHAPES, Roles, SampleShape, Selection, assign_roles, without
from nonpar_cas.files.samples import Dataset, RawSample, complete
from nonpar_cas.files.table import Column, Table
from nonpar_cas.files.values import read_values


def arrange(table: Table, layout: Layout, selection: Selection | None = None) -> Dataset:
    r"""The samples that the layout takes.

    >>> from nonpar_cas.files import parse_table
    >>> table = parse_table(b"force,score\nnavy,54\narmy,35\narmy,30\n", "scores.csv")
    >>> [(sample.name, sample.values) for sample in arrange(table, "two-sample").samples]
    [('navy', [54]), ('army', [35, 30])]
    """
    selection, shape = selection or Selection(), SHAPES[layout]
    table = replace(table, notes=[*table.notes])
    if selection == Selection() and (rows := _in_rows(table, shape)):
        return _samples(table, rows, shape, {"layout": "rows"})
    roles = assign_roles(table, layout, selection)
    if roles.group is None:
        series = _wide(table, roles, shape)
    else:
        series = _long(table, roles, roles.group, shape, selection.groups)
    used = [*roles.values, roles.group, roles.block]
    if not selection.columns and (unused := [column.name for column in without(table.columns, used)]):
        table.notes.append(f"Columns not used: {listed(unused)}.")
    origin = {
        "layout": "long" if roles.group else "wide",
        "columns": [column.name for column in used if column],
        "value": roles.values[0].name if roles.group else None,
        "group": roles.group and roles.group.name,
        "block": roles.block and roles.block.name,
    }
    return _samples(table, series, shape, origin)


def _samples(table: Table, series: list[RawSample], shape: SampleShape, origin: dict[str, Any]) -> Dataset:
    samples = complete(series, shape.is_matched, table.source)
    blank = dict.fromkeys(["layout", "columns", "value", "group", "block"])
    return replace(
        samples,
        origin={"sheet": table.dialect.sheet, **blank, **origin},
        notes=[*table.notes, *samples.notes],
    )


def _in_rows(table: Table, shape: SampleShape) -> list[RawSample]:
    """A sample from each line, if there is no header and the columns cannot well be the samples."""
    height, (first, *rest) = len(table.lines), table.columns
    if table.dialect.header or height not in shape.counts or height >= len(table.columns):
        return []
    labels = [] if first.is_numeric else read_labels(first).levels
    columns = rest if labels else table.columns
    is_labelled = len(labels) == height < len(columns) and not shape.is_matched
    if len(labels) not in (0, height) or (len(columns) in shape.counts and not is_labelled):
        return []
    values = [read_values(table, column) for column in columns]
    widths = [_height([column.cells[i] for column in columns]) for i in range(height)]
    names = read_labels(first).of_rows if labels else [None] * height
    return [
        RawSample(
            name or f"line {line}",
            [own[i] for own in values[: max(widths) if shape.is_matched else widths[i]]],
        )
        for i, (name, line) in enumerate(zip(names, table.lines, strict=True))
    ]


def _wide(table: Table, roles: Roles, shape: SampleShape) -> list[RawSample]:
    if len(roles.values) not in shape.counts:
        raise InputError(f"this takes {shape.in_words}, but --columns names {len(roles.values)}")
    uses = Counter(column.name for column in roles.values)
    names = [c.name if uses[c.name] == 1 else f"{c.name} (column {c.position})" for c in roles.values]
    series = [
        RawSample(name, read_values(table, column), lines=table.lines)
        for name, column in zip(names, roles.values, strict=True)
    ]
    # The empty cells below a shorter column are not missing values.
    heights = [_height(column.cells) for column in roles.values]
    if shape.is_matched:
        heights = [max(heights)] * len(heights)
    series = [one._replace(values=one.values[:height]) for one, height in zip(series, heights, strict=True)]
    if len(set(heights)) == 1 and all(_ends_in_total(one.values) for one in series):
        table.notes.append(
            f"The last values, on line {table.lines[heights[0] - 1]}, may be totals; they were kept."
        )
    if roles.block is None:
        return series
    blocks = _blocks(table, roles.block, range(max(heights)))
    if shape.is_matched:  # Each row is a block already; the labels must agree.
        _matched(table, roles.block, blocks, {names[0]: list(range(max(heights)))})
        return series
    return [one._replace(strata=blocks[: len(one.values)]) for one in series]


def _height(cells: Sequence[Field]) -> int:
    return next((i + 1 for i in reversed(range(len(cells))) if cells[i] != ""), 0)


def _ends_in_total(values: Sequence[Real | None]) -> bool:
    """Floats suffice, for this leads only to a warning."""
    if not 4 < len(values) < 10_000 or not values[-1] or any(v and not -1e300 < v < 1e300 for v in values):
        return False
    return isclose(fsum(value or 0 for value in values[:-1]), values[-1]) and sum(map(bool, values)) > 3


def _long(
    table: Table, roles: Roles, group: Column, shape: SampleShape, wanted: Sequence[str]
) -> list[RawSample]:
    labels = read_labels(group, wanted)
    table.notes.extend(labels.notes)
    rows: dict[str, list[int]] = {level: [] for level in _levels(table, group, labels, shape, wanted)}
    for row, label in enumerate(labels.of_rows):
        if label in rows:
            rows[label].append(row)
    values = read_values(table, roles.values[0])
    _note_unlabelled(table, group, labels, values)
    blocks = _blocks(table, roles.block, chain(*rows.values())) if roles.block else None
    if roles.block and blocks and shape.is_matched:
        return [
            RawSample(
                level,
                [None if row is None else values[row] for row in own],
                lines=[None if row is None else table.lines[row] for row in own],
            )
            for level, own in _matched(table, roles.block, blocks, rows).items()
        ]
    return [
        RawSample(
            level,
            [values[row] for row in own],
            blocks and [blocks[row] for row in own],
            array("q", map(table.lines.__getitem__, own)),
        )
        for level, own in rows.items()
    ]


def _matched(
    table: Table, block: Column, blocks: list[str], rows: dict[str, list[int]]
) -> dict[str, list[int | None]]:
    """For each group, its row in each block."""
    order = list(dict.fromkeys(blocks[row] for row in chain(*rows.values())))
    if len(order) * len(rows) > MAX_CELLS:
        raise TooLargeError(
            f"{len(rows):,} groups in {len(order):,} blocks are more than {MAX_CELLS:,} cells"
        )
    matched = {}
    for level, own in rows.items():
        row_of: dict[str, int] = {}
        for row in own:
            if (earlier := row_of.setdefault(blocks[row], row)) != row:
                raise InputError(
                    f"{table.place(row, block)}: {shown(blocks[row])} already has a value for "
                    f"{shown(level)}, on line {table.lines[earlier]}; a block takes one for each group"
                )
        matched[level] = list(map(row_of.get, order))
    return matched


def _levels(
    table: Table, group: Column, labels: Labels, shape: SampleShape, wanted: Sequence[str]
) -> list[str]:
    where = f"the column {shown(group.name)} of {table.source}"
    levels = [labels.levels[match_name(name, labels.levels, "group", where)] for name in wanted]
    if len(set(levels)) < len(levels):
        raise InputError("--groups names a group twice")
    if wanted and len(levels) not in shape.counts:
        raise InputError(f"this takes {shape.in_words}, but --groups names {len(levels)}")
    if not wanted and (count := len(labels.levels)) not in shape.counts:
        found = f"{count:,} groups, {listed(labels.levels)}; choose with --groups"
        if count < 2:
            found = f"only {listed(labels.levels)}" if count else "no labels"
        raise InputError(f"this takes {shape.in_words}, but {where} has {found}")
    if not wanted and (totals := list(filter(SUMMARY.fullmatch, labels.levels))):
        table.notes.append(f"If {shown(totals[0])} is no group but a summary, leave it out with --groups.")
    if wanted and (others := [level for level in labels.levels if level not in levels]):
        table.notes.append(f"Groups not used: {listed(others)}.")
    return levels or labels.levels


def _note_unlabelled(table: Table, group: Column, labels: Labels, values: Sequence[Real | None]) -> None:
    rows = [row for row, label in enumerate(labels.of_rows) if label is None and values[row] is not None]
    if 2 * len(rows) >= len(values):
        raise InputError(
            f"{table.place(rows[0], group)}: the group is missing, as in most rows; write it in every row"
        )
    if rows:
        count = f"{len(rows):,} value{'s' * (len(rows) > 1)}"
        table.notes.append(f"Left out {count} without a group, the first on line {table.lines[rows[0]]}.")


def _blocks(table: Table, column: Column, used: Iterable[int]) -> list[str]:
    """Each row's block. The rows that are used must have one."""
    labels = read_labels(column)
    table.notes.extend(labels.notes)
    for row in used:
        if labels.of_rows[row] is None:
            raise InputError(f"{table.place(row, column)}: the block is missing")
    return [label or "" for label in labels.of_rows]
