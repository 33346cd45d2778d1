"""A titled table of cells: what every result becomes before it is given a format."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from nonpar_cas.exact import fraction_text, significant


class Numeral(str):
    """A number that we have already written out. It is aligned, and never escaped, as a number."""

    __slots__ = ()


Cell: TypeAlias = str | int | Fraction | float | None
"""A plain `str` is text, perhaps a user's: each format escapes it."""


@dataclass(frozen=True)
class Sheet:
    """Rows under an optional header, with a title above and notes below."""

    rows: Sequence[Sequence[Cell]] = ()
    header: Sequence[Cell] = ()
    title: str = ""
    notes: Sequence[str] = ()


def cell_text(cell: Cell) -> str:
    """The cell before any escaping."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | Fraction):
        return fraction_text(cell)
    if isinstance(cell, float):
        return f"{cell:.6g}"
    return cell or ""


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, not text."""
    return isinstance(cell, Numeral | int | Fraction | float) and not isinstance(cell, bool)


def numeric_columns(sheet: Sheet) -> list[bool]:
    """For each column, whether it is aligned as numbers. One without a header is a list of labelled values."""
    width = max(map(len, [sheet.header, *sheet.rows]))
    return [
        bool(sheet.header) and any(j < len(row) and is_number(row[j]) for row in sheet.rows)
        for j in range(width)
    ]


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
