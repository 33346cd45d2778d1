"""A titled table of cells: what every result becomes before it is given a format."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import TypeAlias

from nonpar_cas.exact import fraction_text, significant


class Numeral(str):
    """A number that we have already written out. It is aligned, and never escaped, as a number."""

    __slots__ = ()


class Starred(Numeral):
    """A number that a note refers to. Its star hangs to the right of the column."""

    __slots__ = ()


class Notation(str):
    """Text in which a lone Latin letter, but for a and A, is a variable. It is escaped as any text is."""

    __slots__ = ()


Entry: TypeAlias = str | int | Fraction | float | None
"""A plain `str` is text, perhaps a user's: each format escapes it."""
Cell: TypeAlias = Entry


@dataclass(frozen=True)
class Sheet:
    """Rows under an optional header, with a title above and notes below."""

    rows: Sequence[Sequence[Entry]] = ()
    header: Sequence[Entry] = ()
    title: str = ""
    notes: Sequence[str] = ()
    spans: Sequence[str] = ()
    """For each column, or for none, the quantity that its heading is a value of. Equal neighbours are joined."""
    stanza: int = 1
    """The rows belong together in sets of so many, which a page does not part."""
    continued: bool = False
    """Whether it carries on the table before it, under the same number."""


def cell_text(cell: Entry) -> str:
    """The cell before any escaping."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | Fraction):
        return fraction_text(cell)
    if isinstance(cell, float):
        return f"{cell:.6g}"
    return f"{cell}*" if isinstance(cell, Starred) else cell or ""


def is_number(cell: Entry) -> bool:
    """Whether the cell holds a number, not text."""
    return isinstance(cell, Numeral | int | Fraction | float) and not isinstance(cell, bool)


def numeric_columns(sheet: Sheet) -> list[bool]:
    """For each column, whether it is aligned as numbers. One without a header is a list of labelled values."""
    width = max(map(len, [sheet.header, *sheet.rows]))
    return [
        bool(sheet.header) and any(j < len(row) and is_number(row[j]) for row in sheet.rows)
        for j in range(width)
    ]


def joined_spans(sheet: Sheet) -> list[tuple[str, int, int]]:
    """Each span's text, its first column and its number of columns."""
    runs = [list(run) for _, run in groupby(enumerate(sheet.spans), key=itemgetter(1))]
    return [(run[0][1], run[0][0], len(run)) for run in runs]


def flat_header(sheet: Sheet) -> Sequence[Entry]:
    """The header with its spans written into it, for a format that has one line of headings."""
    if not sheet.spans:
        return sheet.header
    pairs = zip(sheet.spans, sheet.header, strict=True)
    return [f"{span} = {cell_text(cell)}" if span else cell for span, cell in pairs]


def decimal(x: int | Fraction | float, digits: int = 6) -> Numeral:
    """The number to so many significant digits."""
    return Numeral(f"{x:.{digits}g}" if isinstance(x, float) else significant(x, digits))


def readable(x: int | Fraction | float) -> Numeral:
    """A decimal if a short one is exact; else the fraction with its rounded value.

    >>> print(readable(Fraction(13, 2)), "and", readable(Fraction(1, 18)))
    6.5 and 1/18 ≈ 0.0555556
    """
    if isinstance(x, float):
        return decimal(x)
    short = plain(x)
    return Numeral(f"{short} ≈ {significant(x)}") if "/" in short else short


def plain(x: int | Fraction) -> Numeral:
    """The exact number: a decimal if a short one is exact, else the fraction."""
    if x.denominator != 1 and 10**6 % x.denominator == 0 and -(10**9) < x < 10**9:
        return Numeral(significant(x, 16))
    return Numeral(fraction_text(x))
