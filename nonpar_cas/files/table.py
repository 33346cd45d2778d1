"""A data file as named columns of cells."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby, islice, zip_longest
from pathlib import Path

from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.files.delimited import text_grid
from nonpar_cas.files.grid import HEAD, MAX_CELLS, MAX_COLUMNS, Dialect, RawRows, Row, Stretch, span
from nonpar_cas.files.margins import find_bottom, find_top
from nonpar_cas.files.names import folded, match_name, tidied
from nonpar_cas.files.numerals import Field, Mark, cell_text, is_missing, is_numeral, marked
from nonpar_cas.files.source import decode, read_bytes, source_name, unpacked
from nonpar_cas.files.workbook import is_workbook, sheet_grid
from nonpar_cas.lazy import lazy

_CHUNK = 100
"""Rows at a time: too few to set off the garbage collector, which would walk through all the columns."""
_FAULTY = re.compile(r"[<>≤≥~≈]=? ?-?[\d.,]+$|#[A-Z]{3}")
"""A bound on a number, or a spreadsheet's error."""
_SPLIT_NUMBER = re.compile(r"(?:^|,)-?\d{1,3},\d{3}(?:\.\d+)?,")


@dataclass(frozen=True, eq=False)
class Column:
    """A column's cells, one for each row of data."""

    position: int
    """Counted from 1."""
    heading: str
    cells: list[Field]
    aliases: tuple[str, ...] = ()
    """What the other rows of a header call it."""
    levels: tuple[str, ...] | None = None
    """The order that a data frame declares for its values."""

    @property
    def name(self) -> str:
        """The heading, or the position if there is none."""
        return self.heading or f"column {self.position}"

    @lazy
    def is_numeric(self) -> bool:
        """Whether it is meant to hold numbers: a few bad cells must not turn it into a column of labels."""
        filled = list(islice((cell for cell in self.cells if not is_missing(cell)), HEAD))
        return bool(filled) and 2 * sum(is_numeral(c) or bool(_FAULTY.match(str(c))) for c in filled) >= len(
            filled
        )


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file, and what was done to find them."""

    source: str
    columns: list[Column]
    lines: Sequence[int]
    """Where each row of data begins in the file."""
    dialect: Dialect
    """As it was given, with the sheet, the delimiter and the header as they were found."""
    notes: list[str] = field(default_factory=list)
    """What a report must say, so that nothing is guessed in silence."""
    warnings: list[str] = field(default_factory=list)
    """Doubts, which a report puts beside the p-value."""

    def note(self, note: str) -> None:
        """Add a note, unless it is there."""
        if note not in self.notes:
            self.notes.append(note)

    @property
    def decimal_mark(self) -> Mark:
        """The mark that was given, or else the comma if only that is seen."""
        return self.dialect.decimal_mark or (Mark.COMMA if self.marks == {Mark.COMMA} else Mark.POINT)

    @lazy
    def marks(self) -> set[Mark]:
        """The decimal marks of the numbers near the top that can be read only one way."""
        tops = (islice(marked(column.cells), HEAD) for column in self.columns if column.is_numeric)
        return {
            mark for _, spellings in chain.from_iterable(tops) if len(spellings) == 1 for mark in spellings
        }

    @lazy
    def _by_name(self) -> dict[str, Sequence[Column]]:
        columns: dict[str, Sequence[Column]] = {}
        for column in self.columns:
            columns[column.name] = [*columns.get(column.name, ())[:1], column]
        return columns

    def column(self, name: str) -> Column:
        """The column with this name in any letter case, or at this position."""
        if len(found := self._by_name.get(name, ())) == 1:
            return found[0]
        for column in self.columns:
            if name == str(column.position) and all(name != other.name for other in self.columns):
                return column
        if all(folded(name) != folded(column.name) for column in self.columns):
            found = [column for column in self.columns if folded(name) in map(folded, column.aliases)]
            if len(found) == 1:
                return found[0]
        source = self.source if self.dialect.header else f"{self.source}, read without --header,"
        return self.columns[match_name(name, [c.name for c in self.columns], "column", source)]

    def keeping(self, rows: Sequence[int]) -> "Table":
        """The table of just these rows, counted from 0."""
        columns = [replace(column, cells=[column.cells[row] for row in rows]) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])

    def place(self, row: int, column: Column) -> str:
        """Where a cell is, for a message."""
        heading = f" ({column.heading[:40]})" if column.heading else ""
        where = _line_word(self.source, self.dialect.sheet)
        return f"{where} {self.lines[row]}, column {column.position}{heading}"


def read_table(path: str | Path, dialect: Dialect | None = None, *, least_columns: int = 1) -> Table:
    """The table in a text file or a workbook; `-` is standard input."""
    return parse_table(read_bytes(path), source_name(path), dialect, least_columns=least_columns)


def parse_table(data: bytes, name: str, dialect: Dialect | None = None, *, least_columns: int = 1) -> Table:
    r"""The table that the bytes hold. That so many columns are needed may settle what a comma is.

    >>> table = parse_table(b"Trial 7\n\nbefore;after\n1,5;2\n", "trial.csv")
    >>> [(column.name, column.cells) for column in table.columns], table.notes
    ([('before', ['1,5']), ('after', ['2'])], ['Left out above the data: line 1.'])
    """
    dialect = dialect or Dialect()
    notes: list[str] = []
    grid = _grid(data, name, dialect, least_columns, notes)
    head = [row for row in islice(grid.rows, HEAD) if isinstance(row, Row)]
    if not head:
        raise InputError(f"{name} is empty" + f" below line {dialect.skip}" * bool(dialect.skip))
    where, word = _line_word(name, grid.sheet), "line" if grid.sheet is None else "row"
    top = find_top(head, dialect.header, where)
    rows = chain(head[top.data :], grid.rows)
    if grid.delimiter == "," and top.header is not None:
        lines, cells = _transposed(_unshifted(rows, head[top.header :], where), name)
    else:
        lines, cells = _transposed(rows, name)
    if not lines:
        raise InputError(f"{name} has a header but no data")

    if above := [row.line for i, row in enumerate(head[: top.data]) if i != top.header]:
        notes.append(f"Left out above the data: {span(word, above)}.")
    end = find_bottom(lines, cells, dialect.all_rows)
    if end < len(lines):
        notes.append(f"Left out as totals or footnotes: {span(word, lines[end:])}.")
    del lines[end:]
    for column in cells:
        del column[end:]

    if top.header is None:
        headings = []
        notes.append(
            f"No header: {word} {lines[0]} was read as data. If it names the columns, pass --header."
        )
    else:
        headings = [tidied(cell_text(cell)) for cell in head[top.header].cells]
        if grid.sheet is None:
            headings = _fitted(headings, lines, cells, where, grid.delimiter == ",")
    found = replace(dialect, sheet=grid.sheet, delimiter=grid.delimiter, header=top.header is not None)
    columns = [
        _with_aliases(column, head[: top.data]) for column in _columns(headings, cells, dialect.missing)
    ]
    return Table(name, columns, lines, found, notes)


def _grid(data: bytes, name: str, dialect: Dialect, least_columns: int, notes: list[str]) -> RawRows:
    data = unpacked(data, name)
    if is_workbook(data):
        return sheet_grid(data, name, dialect, notes)
    if dialect.sheet is not None:
        raise InputError(f"--sheet is for workbooks, and {name} is not one")
    return text_grid(decode(data, name, dialect.encoding, notes), name, dialect, least_columns, notes)


def _unshifted(parts: Iterator[Row | Stretch], head: Sequence[Row], where: str) -> Iterator[Row | Stretch]:
    """The rows, unless a bare 1,234 has pushed the rest of its line into an empty last column."""
    width = max(len(head[0].cells), min(len(row.cells) for row in head[1:] or head))
    for part in parts:
        for row in [part] if isinstance(part, Row) else part.rows() if len(part.columns) > width else ():
            if len(row.cells) > width and _SPLIT_NUMBER.search(",".join(map(str, row.cells))):
                raise _too_long(f"{where} {row.line}", width)
        yield part


def _too_long(place: str, width: int) -> InputError:
    return InputError(
        f"{place} has more cells than the {width} of the header. Put quotation marks around a cell that "
        'holds the delimiter, as in "1,234", or pass --delimiter or --skip'
    )


def _transposed(parts: Iterator[Row | Stretch], name: str) -> tuple["array[int]", list[list[Field]]]:
    lines = array("q")
    columns: list[list[Field]] = []
    for stretch in _by_columns(parts):
        width, height = max(len(columns), len(stretch.columns)), len(stretch.lines)
        if width > MAX_COLUMNS or width * (len(lines) + height) > MAX_CELLS:
            raise TooLargeError(f"{name} is past the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells")
        columns += [[""] * len(lines) for _ in range(width - len(columns))]
        for j, column in enumerate(columns):
            column.extend(stretch.columns[j] if j < len(stretch.columns) else [""] * height)
        lines.fromlist(list(stretch.lines))
    return lines, columns


def _by_columns(parts: Iterator[Row | Stretch]) -> Iterator[Stretch]:
    """Rows are turned a few at a time: held all at once, they would take several times the memory."""
    for _, run in groupby(parts, type):
        while chunk := list(islice(run, _CHUNK)):
            yield from (part for part in chunk if isinstance(part, Stretch))
            if rows := [part for part in chunk if isinstance(part, Row)]:
                turned = zip_longest(*(row.cells for row in rows), fillvalue="")
                yield Stretch([row.line for row in rows], list(turned))


def _fitted(
    headings: list[str], lines: Sequence[int], cells: list[list[Field]], where: str, is_comma: bool
) -> list[str]:
    """The headings, if no line is longer: a number with a bare comma in it would shift its neighbours."""
    surplus = [
        next(i for i, cell in enumerate(column) if cell) for column in cells[len(headings) :] if any(column)
    ]
    if not surplus:
        return headings
    # R and pandas write no heading above the numbers or the names of the rows.
    is_numbered = any(cells[0] == [str(i + start) for i in range(len(lines))] for start in (0, 1))
    is_named = len(set(cells[0])) == len(lines) and not any(map(is_numeral, cells[0]))
    # If the last cells could be the decimals or the thousands of those before, they may well be.
    is_split = is_comma and all(str(cell).lstrip("-").isdigit() for cell in cells[-2])
    is_named = is_named and not is_split
    if (is_numbered or is_named) and len(surplus) == 1 and len(lines) > 2 and all(cells[len(headings)]):
        return ["", *headings]
    raise _too_long(f"{where} {lines[min(surplus)]}", len(headings))


def _columns(headings: list[str], cells: list[list[Field]], missing: Sequence[str]) -> list[Column]:
    """The columns that have a heading or a value."""
    height = len(cells[0])
    columns = []
    for j in range(max(len(headings), len(cells))):
        heading = headings[j] if j < len(headings) else ""
        values: list[Field] = cells[j] if j < len(cells) else [""] * height
        if heading or values.count("") < height:
            columns.append(Column(j + 1, heading, with_missing_codes(values, missing)))
    return columns


def with_missing_codes(cells: list[Field], missing: Sequence[str]) -> list[Field]:
    """The cells, with the user's own words for a missing value made NA."""
    codes = {folded(code) for code in missing}
    return ["NA" if _code(cell) in codes or cell in codes else cell for cell in cells] if codes else cells


def _with_aliases(column: Column, top: Sequence[Row]) -> Column:
    above = (row.cells[column.position - 1] for row in top if 1 < len(row.cells) >= column.position)
    return replace(column, aliases=tuple(tidied(cell_text(cell)) for cell in above if cell != ""))


def _code(cell: Field) -> str:
    """The code -999 stands also for -999.0 and −999,00."""
    text = cell_text(cell).casefold().replace("−", "-")
    whole, mark, decimals = text.replace(",", ".").rpartition(".")
    return whole if mark and decimals in ("0", "00") else text


def _line_word(name: str, sheet: str | None) -> str:
    return f"{name}, line" if sheet is None else f"{name}, sheet {sheet}, row"
