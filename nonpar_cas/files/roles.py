"""Which columns hold the values, the groups and the blocks: as the user says, or the only sensible way."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from nonpar_cas.catalogue.registry import Layout
from nonpar_cas.errors import InputError, shown
from nonpar_cas.files.grid import HEAD
from nonpar_cas.files.labels import read_labels
from nonpar_cas.files.names import CONTROL, GROUPING, IDENTIFIER, SUMMARY, TREATED, listed
from nonpar_cas.files.numerals import cell_text, is_missing, is_numeral
from nonpar_cas.files.table import Column, Table


class SampleShape(NamedTuple):
    """The samples that a layout takes."""

    counts: range
    in_words: str
    is_matched: bool
    """Whether each sample has one value for each pair or block."""


SHAPES: dict[Layout, SampleShape] = {
    "one-sample": SampleShape(range(1, 2), "one sample", False),
    "one-or-paired": SampleShape(range(1, 3), "one sample or two paired ones", True),
    "two-sample": SampleShape(range(2, 3), "two samples", False),
    "paired": SampleShape(range(2, 3), "two paired samples", True),
    "groups": SampleShape(range(2, 2**31), "two or more groups", False),
    "blocks": SampleShape(range(2, 2**31), "two or more treatments", True),
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The columns that the user names, and the groups to take from a long table, in order."""

    columns: tuple[str, ...] = ()
    value: str | None = None
    group: str | None = None
    block: str | None = None
    groups: tuple[str, ...] = ()


class Roles(NamedTuple):
    """Wide: a column of values for each sample. Long: one column of values, and one of their groups."""

    values: list[Column]
    group: Column | None = None
    block: Column | None = None


def assign_roles(table: Table, layout: Layout, selection: Selection) -> Roles:
    """The role of each column that is used."""
    value, group, block = (
        None if name is None else table.column(name)
        for name in (selection.value, selection.group, selection.block)
    )
    values = [value] if value else [table.column(name) for name in selection.columns]
    if selection.columns and (value or group or selection.groups):
        raise InputError(
            "--columns is for a column to each sample; it cannot go with --value, --group or --groups"
        )
    named = [*values, *filter(None, (group, block))]
    if len(set(named)) < len(named):
        raise InputError(f"the column {shown(Counter(named).most_common(1)[0][0].name)} is named twice")
    shape = SHAPES[layout]
    if selection.columns or (value and 1 in shape.counts and not (group or block or selection.groups)):
        return Roles(values, None, block)
    free = without(table.columns, named)
    values = values or _measurements(table, free, shape)
    free = without(free, values)
    is_long = group or selection.groups or (len(values) == 1 and (block or 1 not in shape.counts))
    if is_long or (len(values) == 1 and shape.is_matched and _may_be_pairs(free)):
        return _long(table, Roles(values, group, block), free, shape, selection.groups)
    return _wide(table, Roles(values, None, block), free, shape)


def without(columns: Sequence[Column], taken: Iterable[Column | None]) -> list[Column]:
    """The columns that are not among those taken."""
    taken = set(taken)
    return [column for column in columns if column not in taken]


def _measurements(table: Table, free: list[Column], shape: SampleShape) -> list[Column]:
    """The columns of numbers, but for those that number the rows, code the groups or sum the others."""
    numeric = [column for column in free if column.is_numeric]
    numeric = numeric or [column for column in free if any(map(is_numeral, column.cells))]
    if not numeric:
        raise InputError(
            f"{table.source} has no column of numbers among {_names(table.columns)}; "
            "if they are split wrongly, pass --delimiter"
        )
    # Beside `control`, the headings `case`, `patient` and `treatment` name samples.
    has_control = any(CONTROL.fullmatch(column.heading) for column in numeric)
    kept = [
        column
        for column in numeric
        if (has_control and TREATED.fullmatch(column.heading))
        or not (_is_identifier(table, column) or _is_coded_group(column))
    ] or numeric
    if len(parts := [c for c in kept if not SUMMARY.fullmatch(c.heading)]) > 1:
        kept = parts
    if len(kept) > 1 and _counts_rows(kept[0]):
        is_long = len(kept) == 2 and not shape.is_matched and _factors(without(free, kept), shape.counts)
        return kept[1:] if is_long or len(kept) > shape.counts[-1] else kept
    return kept


def _is_identifier(table: Table, column: Column) -> bool:
    if not column.heading:
        return bool(table.dialect.header) and column is table.columns[0]
    if not IDENTIFIER.fullmatch(column.heading):
        return False
    return not any(re.search(r"[.,]0*[1-9]\d?$", cell_text(cell)) for cell in column.cells[:HEAD])


def _is_coded_group(column: Column) -> bool:
    if not GROUPING.fullmatch(column.heading):
        return False
    return 2 * len(read_labels(column).levels) <= len(column.cells) + 1


def _counts_rows(column: Column) -> bool:
    return len(column.cells) > 2 and any(
        all(cell_text(cell) in (str(i), f"{i}.0") for i, cell in enumerate(column.cells, start))
        for start in (0, 1)
    )


def _factors(columns: Sequence[Column], counts: range) -> list[Column]:
    """The columns that could tell so many groups apart: they are mostly filled, and repeat their labels."""
    factors = []
    for column in columns:
        height = len(column.cells)
        if 2 * column.cells.count("") < height:
            count = len(read_labels(column).levels)
            if 1 < count < height and count in counts:
                factors.append(column)
    return factors


def _may_be_pairs(free: list[Column]) -> bool:
    """Whether one column of values may be pairs: there are two groups, or groups and blocks."""
    factors = _factors(free, SHAPES["groups"].counts)
    return len(factors) > 1 or bool(_factors(factors, range(2, 3)))


def _wide(table: Table, roles: Roles, free: list[Column], shape: SampleShape) -> Roles:
    values, long_flags = roles.values, "--value and --group" + " with --block" * shape.is_matched
    if len(values) not in shape.counts:
        raise InputError(
            f"{table.source} has numbers in {_names(values)}, and this takes {shape.in_words}; "
            f"choose with --columns, or for a long table with {long_flags}"
        )
    if len(values) > 1 and (suspect := _possible_grouping(values, free, shape)):
        raise InputError(
            f"in {table.source}, the samples could be the columns {_names(values)}, or the groups that "
            f"{shown(suspect.name)} names; pass --columns for the first, or {long_flags} for the second"
        )
    first = values[0]
    if len(values) > 1 and len(first.cells) > 4 and _counts_rows(first) and len(shape.counts) > 1:
        table.notes.append(f"If {first.name} only numbers the rows, leave it out with --columns.")
    return roles


def _possible_grouping(values: list[Column], free: list[Column], shape: SampleShape) -> Column | None:
    """A column that makes a table of several numeric columns look like a long one."""
    if shape.is_matched:
        groupings = [column for column in free if GROUPING.fullmatch(column.heading)]
        blocks = [column for column in free if IDENTIFIER.fullmatch(column.heading)]
        is_repeated = any(2 * len(set(block.cells)) <= len(block.cells) for block in blocks)
        return next(chain(_factors(groupings, shape.counts), values), None) if is_repeated else None
    labels = [column for column in free if not IDENTIFIER.fullmatch(column.heading)]
    if factors := _factors(labels, shape.counts):
        return factors[0]
    if any(column.cells[-1] == "" for column in values):
        return None
    few, more = sorted(values, key=lambda column: len(set(column.cells)))[:2]
    levels = set(map(cell_text, set(few.cells)))
    # Ratings may use few levels by chance, so one column must stand out, the more so if it is no likely code.
    is_likely = levels in ({"0", "1"}, {"1", "2"}) or (len(values) == 2 and len(shape.counts) > 1)
    stands_out = len(few.cells) >= 6 and (2 if is_likely else 3) * len(levels) <= len(set(more.cells))
    return few if stands_out and _factors([few], shape.counts) else None


def _long(table: Table, roles: Roles, free: list[Column], shape: SampleShape, groups: Sequence[str]) -> Roles:
    if len(roles.values) > 1:
        raise InputError(f"{table.source} has numbers in {_names(roles.values)}; choose one with --value")
    group = roles.group or _group(table, roles.values[0], free, shape, groups)
    if roles.block or not shape.is_matched or (len(groups) == 1 and 1 in shape.counts):
        return Roles(roles.values, group, roles.block)
    others = [column for column in free if column is not group]
    blocks = _factors(others, SHAPES["groups"].counts)
    blocks = [column for column in blocks if IDENTIFIER.fullmatch(column.heading)] or blocks
    if len(blocks) != 1:
        instead = ", or take one sample with --groups or --columns" if 1 in shape.counts else ""
        raise InputError(
            f"{table.source} has the groups of {shown(group.name)} in rows of their own; say with --block "
            f"which column matches the rows up{instead}"
        )
    return Roles(roles.values, group, blocks[0])


def _group(
    table: Table, value: Column, free: list[Column], shape: SampleShape, groups: Sequence[str]
) -> Column:
    labels = [column for column in free if not IDENTIFIER.fullmatch(column.heading)]
    # A column with too many groups is still the one, if there is no other: its error lists them.
    factors = (not groups and _factors(labels, shape.counts)) or _factors(labels, SHAPES["groups"].counts)
    if not factors:
        factors = [c for c in labels if not c.is_numeric and 1 < len(set(c.cells)) < len(c.cells)]
    named = [column for column in factors if GROUPING.fullmatch(column.heading)]
    if len(factors) == 1 or (shape.is_matched and len(factors) == 2 and len(named) == 1):
        return (named or factors)[0]
    if factors:
        raise InputError(
            f"in {table.source}, {_names(factors)} could each name the groups; choose with --group"
        )
    rest = f"no groups in {_names(free)}" if free else "no other column"
    if free and all(is_missing(cell) for column in free for cell in column.cells):
        rest, free = f"nothing in {_names(free)}", []
    raise InputError(
        f"this takes {shape.in_words}, but {table.source} has numbers only in {shown(value.name)}, and {rest}"
        + "; name the columns with --columns, or with --value and --group" * bool(free)
    )


def _names(columns: Sequence[Column]) -> str:
    return listed([column.name for column in columns])
