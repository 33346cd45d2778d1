"""Sheets as text, CSV, Markdown, LaTeX and HTML. In each of them, text stays text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import zip_longest

from nonpar_cas.errors import one_of
from nonpar_cas.render.latex import latex
from nonpar_cas.render.sheet import (
    Entry,
    Sheet,
    Starred,
    cell_text,
    flat_header,
    is_number,
    joined_spans,
    numeric_columns,
)
from nonpar_cas.render.spelling import respelled

_WIDEST_TEXT, _WIDEST_NUMBER = 60, 200
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~#$!@]|^[-+=]|:(?=//)|(?<=www)\.|(?<=\d)[.)](?= )")


def render(sheets: Sheet | Sequence[Sheet], format: str = "text") -> str:
    """The sheets, a blank line between each two, ending in a newline."""
    write = _WRITERS[one_of(format, tuple(_WRITERS), "format")]
    return "\n".join(map(write, [sheets] if isinstance(sheets, Sheet) else sheets))


class Printable:
    """A result that prints, and shows in a notebook, as its sheets."""

    def _sheets_(self) -> list[Sheet]:
        raise NotImplementedError

    def __str__(self) -> str:
        return render(self._sheets_()).rstrip()

    def _repr_html_(self) -> str:
        return render(self._sheets_(), "html")


def printable(text: str) -> str:
    """The text with the characters that would steer a terminal spelt out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c)[0] == "C" or c in "\u2028\u2029" else c for c in text
    )


def _text(sheet: Sheet) -> str:
    numeric = numeric_columns(sheet)
    starred = {j for row in sheet.rows for j, cell in enumerate(row) if isinstance(cell, Starred)}
    rows = [
        [
            respelled(printable(cell_text(cell))) + " " * (j in starred and not isinstance(cell, Starred))
            for j, cell in enumerate(row)
        ]
        for row in (sheet.header, *sheet.rows)
        if row
    ]
    columns = zip_longest(*rows, fillvalue="")
    # One very long cell does not widen its whole column.
    widths = [
        min(_WIDEST_NUMBER if right else _WIDEST_TEXT, max(map(_width, column)))
        for column, right in zip(columns, numeric, strict=True)
    ]
    lines = ["  ".join(map(_padded, row, widths, numeric)) for row in rows]
    above = [sheet.title] * bool(sheet.title) + [_spans_line(sheet, widths)] * bool(sheet.spans)
    return "".join(f"{printable(line).rstrip()}\n" for line in (*above, *lines, *sheet.notes))


def _width(text: str) -> int:
    """The columns that the text takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") - bool(unicodedata.combining(c)) for c in text)


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding


def _spans_line(sheet: Sheet, widths: list[int]) -> str:
    parts = []
    for span, first, count in joined_spans(sheet):
        text = respelled(span)
        room = sum(widths[first : first + count]) + 2 * (count - 1)
        parts.append(f" {text} ".center(room, "-") if text and room > len(text) + 3 else text.rjust(room))
    return "  ".join(parts)


def _csv(sheet: Sheet) -> str:
    """The header and rows alone, so that any program can read them."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in (flat_header(sheet), *sheet.rows) if row)
    return buffer.getvalue()


def _csv_cell(cell: Entry) -> str:
    if isinstance(cell, float):
        return repr(cell)
    text = printable(cell_text(cell))
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if not is_number(cell) and text.lstrip().startswith(("=", "+", "-", "@")) else text


def _markdown(sheet: Sheet) -> str:
    numeric = numeric_columns(sheet)

    def line(row: Sequence[Entry]) -> str:
        return f"| {' | '.join(map(_markdown_cell, [*row, *[None] * (len(numeric) - len(row))]))} |"

    rule = f"|{''.join('---:|' if right else '---|' for right in numeric)}"
    blocks = [f"**{_markdown_cell(sheet.title)}**"] if sheet.title else []
    if numeric:
        blocks.append("\n".join([line(flat_header(sheet)), rule, *map(line, sheet.rows)]))
    return "\n\n".join([*blocks, *map(_markdown_cell, sheet.notes)]) + "\n"


def _markdown_cell(cell: Entry) -> str:
    text = printable(cell_text(cell))
    return text.replace("*", r"\*") if is_number(cell) else _MARKDOWN_SYNTAX.sub(r"\\\g<0>", text.lstrip())


def _html(sheet: Sheet) -> str:
    def line(row: Sequence[Entry], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell_text(cell))}</{tag}>' for cell in row)}</tr>\n"

    caption = f"<caption>{html.escape(sheet.title)}</caption>\n" if sheet.title else ""
    spans = "".join(
        f'<th colspan="{count}" style="text-align: center">{html.escape(text)}</th>'
        for text, _, count in joined_spans(sheet)
    )
    above = f"<tr>{spans}</tr>\n" if spans else ""
    head = f"<thead>{above}{line(sheet.header, 'th')}</thead>\n" if sheet.header else ""
    body = "".join(line(row, "td") for row in sheet.rows)
    notes = "".join(f"<p>{html.escape(note)}</p>\n" for note in sheet.notes)
    # The classes keep a notebook from typesetting dollar signs in a user's text.
    table = f"<table>\n{caption}{head}<tbody>\n{body}</tbody>\n</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{table}\n{notes}</div>\n'


_WRITERS: dict[str, Callable[[Sheet], str]] = {
    "text": _text,
    "csv": _csv,
    "markdown": _markdown,
    "latex": latex,
    "html": _html,
}
