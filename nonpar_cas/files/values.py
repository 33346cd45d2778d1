"""A column's cells as exact numbers, under the decimal mark that the file shows."""

import re

from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Real
from nonpar_cas.files.numerals import (
    Field,
    Mark,
    cell_text,
    is_missing,
    marked,
    plain_number,
    read_number,
    take_apart,
)
from nonpar_cas.files.table import Column, Table

_ACCOUNTING = re.compile(r"\(.*|.*\d[-−]")


def read_values(table: Table, column: Column) -> list[Real | None]:
    r"""The number in each row, or None where it is missing. What had to be assumed joins the table's notes.

    >>> from nonpar_cas.files.table import parse_table
    >>> table = parse_table(b"dose;effect\n1;1.250,5\n2;NA\n", "trial.csv")
    >>> read_values(table, table.column("effect"))
    [2501/2, None]
    """
    mark = table.dialect.decimal_mark or _find_mark(table, column)
    values: dict[Field, Real | None] = dict.fromkeys(column.cells)
    unusual = []
    for cell in values:
        text, own_mark = (cell, mark) if isinstance(cell, str) else (cell_text(cell), Mark.POINT)
        number = plain_number(text, own_mark)
        if number is None and not is_missing(cell):
            try:
                number = read_number(text, own_mark)
            except InputError as error:
                raise _bad_cell(table, column, cell, error) from None
            unusual.append(text)
        values[cell] = number
    _check_notation(table, column, unusual, values)
    return list(map(values.__getitem__, column.cells))


def _bad_cell(table: Table, column: Column, cell: Field, error: InputError) -> InputError:
    row = column.cells.index(cell)
    advice = ""
    if cell == "#UNCALCULATED":
        advice = "; it is a formula without a result, so open the workbook in a spreadsheet and save it"
    elif str(error).endswith("is not a number"):
        advice = "; correct it, or pass it to --missing if it stands for no value"
        if row == 0:
            flag = f"--skip {table.lines[0] - 1}" if table.dialect.header else "--header"
            advice += f". If this is the header, pass {flag}"
    elif "with a decimal" in str(error) and not table.dialect.decimal_mark:
        advice = ", which other cells have; write them all alike"
    return InputError(f"{table.place(row, column)}: {error}{advice}")


def _find_mark(table: Table, column: Column) -> Mark:
    """The mark of the first cell that has only one reading: in this column, else in the others."""
    doubtful = None
    for cell, spellings in marked(column.cells):
        if len(spellings) == 1:
            return _noted(table, *spellings)
        doubtful = doubtful or (cell if spellings else None)
    if doubtful is None:
        return Mark.POINT
    if len(table.marks) == 1:
        return _noted(table, *table.marks)
    # Semicolons come from where a point separates thousands, and then numbers below 1000 have none.
    has_whole = any(isinstance(cell, str) and cell.lstrip("-−").isdigit() for cell in column.cells)
    if "," not in doubtful and not (table.dialect.delimiter == ";" and has_whole):
        if table.dialect.delimiter == ";" or (has_whole and table.dialect.delimiter != ","):
            _note(table, "A point was read as a decimal point; for thousands, pass --decimal-mark comma.")
        return Mark.POINT
    point, comma = take_apart(doubtful).spellings.values()
    raise InputError(
        f"{table.place(column.cells.index(doubtful), column)}: {shown(doubtful)} is ambiguous; pass "
        f"--decimal-mark point if it is {point[:30]}, or --decimal-mark comma if it is {comma[:30]}"
    )


def _noted(table: Table, mark: Mark) -> Mark:
    if mark is Mark.COMMA:
        _note(table, "Numbers were read with a decimal comma.")
    return mark


def _note(table: Table, note: str) -> None:
    if note not in table.notes:
        table.notes.append(note)


def _check_notation(
    table: Table, column: Column, unusual: list[str], values: dict[Field, Real | None]
) -> None:
    """Numbers in different units cannot be ranked together, and 12 beside 15% may be either."""
    units = {
        text: take_apart(text).unit for text in unusual if not text[0].isdigit() or not text[-1].isdigit()
    }
    first = next((text for text, unit in units.items() if unit), None)
    if first is not None:
        allowed = {units[first]} if "%" in units[first] else {units[first], ""}
        for cell, value in values.items():
            if value and units.get(cell_text(cell), "") not in allowed:
                place = table.place(column.cells.index(cell), column)
                raise InputError(f"{place}: {shown(cell)} is not in the same unit as {shown(first)}")
        if "%" in units[first]:
            _note(table, "Percentages were read as fractions: 5% is 0.05.")
    if any(map(_ACCOUNTING.fullmatch, units)):
        _note(table, "Numbers in brackets or before a minus sign were read as negative.")
