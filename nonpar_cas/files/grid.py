"""Rows of cells as a file holds them, and what the user says about how to read it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from nonpar_cas.files.numerals import Field, Mark

MAX_CELLS = 25_000_000
MAX_COLUMNS = 16_384
HEAD = 200
"""The number of rows from which a file's form is judged."""


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How a file is written. What is None is found from the file."""

    sheet: str | None = None
    delimiter: str | None = None
    decimal_mark: Mark | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    """The number of lines above the table."""
    missing: tuple[str, ...] = ()
    """Further ways of writing a missing value."""
    all_rows: bool = False
    """Whether rows that look like totals or means are data all the same."""


class Row(NamedTuple):
    """The cells that begin on a line. At least one of them is filled."""

    line: int
    cells: Sequence[Field]


class Stretch(NamedTuple):
    """Many rows, held by columns."""

    lines: Sequence[int]
    columns: Sequence[Sequence[Field]]

    def rows(self) -> Iterator[Row]:
        """The same, held by rows."""
        return map(Row, self.lines, zip(*self.columns, strict=True))


class RawRows(NamedTuple):
    """The rows of a text file, with its delimiter, or of a workbook's sheet. The first `HEAD` come singly."""

    rows: Iterator[Row | Stretch]
    delimiter: str | None = None
    sheet: str | None = None


def span(word: str, lines: Sequence[int]) -> str:
    """A few lines or rows by their numbers, or many by their extent."""
    if len(lines) > 3:
        return f"{len(lines)} {word}s from {lines[0]} to {lines[-1]}"
    return f"{word}{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
