"""A file of computed values, or a printed table, as entries to be checked."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from nonpar_cas.accuracy.findings import Observation
from nonpar_cas.accuracy.golden import VERSION
from nonpar_cas.accuracy.proofreading import Claim
from nonpar_cas.accuracy.quantities import Quantity, as_quantity
from nonpar_cas.accuracy.subjects import Subject
from nonpar_cas.catalogue.sizes import one_tail
from nonpar_cas.cli.audit.cells import Written, read_written
from nonpar_cas.cli.audit.columns import ARGUMENT, Choices, ValueColumn, assign, named
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_rational, parse_number, ratio, tidy
from nonpar_cas.files import Column, Table
from nonpar_cas.files.names import folded
from nonpar_cas.files.numerals import cell_text

_MOST_PRINTED_DIGITS = 12
"""A file with more significant digits than this in any value holds doubles."""
_LISTS = ("sizes", "scores")


class ClaimReader:
    """The entries of a table, by quantity. What had to be assumed joins the table's notes."""

    def __init__(self, table: Table, subject: Subject, choices: Choices) -> None:
        _check_origin(table, subject)
        self._table, self._subject, self._choices = table, subject, choices
        self._arguments = subject.arguments or ()
        self._roles = assign(table, self._arguments, choices)
        self._variables = {name: self._read(name, columns) for name, columns in self._roles.columns.items()}
        self._written = [read_written(table, value.column) for value in self._roles.values]
        self._labels = {name: named(table, name) for name in ("quantity", "tail", "rule", "sides")}
        longest = max(cell.digits for column in self._written for cell in column)
        guess = choices.decimals is not None or longest <= _MOST_PRINTED_DIGITS
        self._is_printed = guess if choices.printed is None else choices.printed
        if choices.printed is None and choices.decimals is None and guess:
            table.notes.append(
                "Values were held to their printed digits; for short doubles, pass --computed."
            )

    def entries(self) -> dict[Quantity, list[Claim]]:
        """Every value that the file gives."""
        found: dict[Quantity, list[Claim]] = defaultdict(list)
        skipped = 0
        for row in range(len(self._table.lines)):
            for value, column in zip(self._roles.values, self._written, strict=True):
                quantity = self._quantity(row, value)
                if self._is_claim(column[row], quantity):
                    found[quantity].append(self._entry(row, value, column[row], quantity))
                else:
                    skipped += 1
        if not found:
            raise InputError(f"{self._table.source} has no values to check")
        if skipped:
            self._table.notes.append(f"Cells without a number, which were not checked: {skipped:,}.")
        return found

    def _read(self, variable: str, columns: Sequence[Column]) -> list[Any]:
        """A size that is left blank is the one above it, as in print."""
        if variable in _LISTS:
            rows = zip(*(column.cells for column in columns), strict=True)
            places = (self._table.place(row, columns[0]) for row in range(len(self._table.lines)))
            cells: list[Any] = [
                _list(" ".join(map(cell_text, r)), p) or None for r, p in zip(rows, places, strict=True)
            ]
        else:
            cells = [
                cell if cell.value is not None else None for cell in read_written(self._table, columns[0])
            ]
        for row, cell in enumerate(cells):
            if cell is None and (row == 0 or variable == ARGUMENT or columns[0].cells[row] != ""):
                raise InputError(f"{self._table.place(row, columns[0])}: {variable} is missing")
            cells[row] = cell or cells[row - 1]
        return cells

    def _label(self, name: str, row: int) -> str | None:
        column = self._labels[name]
        return folded(cell_text(column.cells[row])) if column else None

    def _quantity(self, row: int, value: ValueColumn) -> Quantity:
        tail = self._label("tail", row)
        usual = f"{tail or one_tail(self._subject.statistic)}_critical" if self._roles.has_levels else "cdf"
        given = self._choices.quantity or value.quantity
        rule = self._choices.rule or self._label("rule", row) or "conservative"
        try:
            return as_quantity(self._label("quantity", row) or (given.name if given else usual), rule)
        except InputError as error:
            raise InputError(f"{self._table.place(row, value.column)}: {error}") from None

    def _is_claim(self, cell: Written, quantity: Quantity) -> bool:
        """In a grid a blank is no entry. In a list it says that there is no critical value, or that code gave NaN."""
        if cell.value is not None:
            return True
        if cell.is_bound or (self._roles.across and not cell.text):
            return False
        return quantity.is_critical or not self._is_printed

    def _entry(self, row: int, value: ValueColumn, cell: Written, quantity: Quantity) -> Claim:
        place = self._table.place(row, value.column).removeprefix(f"{self._table.source}, ")
        known = dict(self._known(row, value))
        x, x_places = as_rational(known[ARGUMENT].value, f"{place}: x"), known[ARGUMENT].places or 0
        if quantity.is_critical and (self._choices.two_sided or self._label("sides", row) == "2"):
            x = tidy(x * ratio(1, 2))
        elif self._choices.two_sided:
            raise InputError(
                "--two-sided is for critical values; for two-sided p-values, pass --quantity pvalue"
            )
        sizes = [known.get(name) or known["n" if name == "m" else "m"] for name in self._arguments]
        size = tuple(n.value if isinstance(n, Written) else n for n in sizes)
        return Claim(size, self._seen(x, cell, quantity)._replace(place=place), x_places)

    def _known(self, row: int, value: ValueColumn) -> Iterator[tuple[str, Any]]:
        yield from ((name, cells[row]) for name, cells in self._variables.items())
        for name, text in self._roles.fixed.items():
            flag = f"--fix {name}"
            yield name, _list(text, flag) if name in _LISTS else Written(parse_number(text, flag))
        if self._roles.across:
            yield self._roles.across, Written(value.across)

    def _seen(self, x: Rational, cell: Written, quantity: Quantity) -> Observation:
        if cell.value is None:
            return Observation(x, None if quantity.is_critical else math.nan)
        if not self._is_printed or cell.places is None:
            return Observation(x, cell.computed)
        return Observation(
            x, cell.value, cell.places if self._choices.decimals is None else self._choices.decimals
        )


def _list(text: str, place: str) -> tuple[Any, ...]:
    words = re.findall(r"[^\s,;x×()\[\]]+", text)
    return tuple(parse_number(word, f"{place}: each number") for word in words if word.lower() != "na")


def _check_origin(table: Table, subject: Subject) -> None:
    """Golden vectors say what they are."""
    version, statistic = named(table, "version"), named(table, "statistic")
    if not (version and statistic):
        return
    for column, expected in (version, str(VERSION)), (statistic, subject.title):
        for row, cell in enumerate(column.cells):
            if cell_text(cell).removesuffix(".0") != expected:
                raise InputError(
                    f"{table.place(row, column)}: expected {expected}, not {shown(cell_text(cell))}"
                )
