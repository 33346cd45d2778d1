"""A column that says which group or block each row belongs to."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from nonpar_cas.errors import shown
from nonpar_cas.files.names import folded, tidied
from nonpar_cas.files.numerals import Field, cell_text, plain_number
from nonpar_cas.files.table import Column

# `none`, `-` and `?` are missing as values, but are ordinary names for groups.
_NO_LABEL = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "nan", "NaN", "NULL"})
_WHOLE = re.compile(r"(-?\d+)[.,]0+")


class Labels(NamedTuple):
    """Each row's label, or None where it has none."""

    of_rows: list[str | None]
    levels: list[str]
    """The different labels: ascending if all are numbers, else as they first appear."""
    notes: list[str]


def read_labels(column: Column, distinct: Sequence[str] = ()) -> Labels:
    """The labels, those that differ only in letter case made one, unless the user names them as `distinct`.

    >>> read_labels(Column(1, "group", ["Army", "navy", "army", ""]))[:2]
    (['Army', 'navy', 'Army', None], ['Army', 'navy'])
    """
    written = {cell: _label(cell) for cell in dict.fromkeys(column.cells)}
    spellings = dict.fromkeys(label for label in written.values() if label is not None)
    usual: dict[str, str] = {}
    merged = {
        label: usual.setdefault(label.lower() if label.isascii() else folded(label), label)
        for label in spellings
    }
    # Genotypes AA, Aa and aa are no slips of the shift key: made one, they would leave a single group.
    if len(usual) == 1 or len({*map(folded, distinct)}) < len({*distinct}):
        merged = {label: label for label in spellings}
    slips = [f"{shown(label)} as {shown(level)}" for label, level in merged.items() if label != level]
    notes = [f"In {column.name}, read {', '.join(slips[:5])}{', …' * (len(slips) > 5)}."] if slips else []
    level_of = {cell: label and merged[label] for cell, label in written.items()}
    return Labels(
        list(map(level_of.__getitem__, column.cells)), _ordered([*dict.fromkeys(merged.values())]), notes
    )


def _label(cell: Field) -> str | None:
    text = cell_text(cell)
    if text.isalnum() and text.isascii():
        return None if text in _NO_LABEL else text
    text = tidied(text)
    whole = _WHOLE.fullmatch(text)
    return None if text in _NO_LABEL else whole[1] if whole else text


def _ordered(levels: list[str]) -> list[str]:
    numbers: dict[str, int | Fraction | float] = {}
    for level in levels:
        if (number := plain_number(level.replace(",", ".").replace("−", "-"))) is None:
            return levels
        numbers[level] = number
    return sorted(levels, key=numbers.__getitem__)
