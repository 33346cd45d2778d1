"""Sheets as text, CSV, Markdown, LaTeX and HTML. In each of them, text stays text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Sequence

from nonpar_cas.errors import one_of
from nonpar_cas.render.latex import latex
from nonpar_cas.render.sheet import Cell, Sheet, cell_text, is_number, numeric_columns

_WIDEST_PADDED = 60


def render(sheets: Sheet | Sequence[Sheet], format: str = "text") -> str:
    """The sheets, a blank line between each two, ending in a newline."""
    write = _WRITERS[one_of(format, tuple(_WRITERS), "format")]
    return "\n".join(map(write, [sheets] if isinstance(sheets, Sheet) else sheets))


def printable(text: str) -> str:
    """The text with the characters that would steer a terminal spelt out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c)[0] == "C" or c in "\u2028\u2029" else c for c in text
    )


def _text(sheet: Sheet) -> str:
    numeric = numeric_columns(sheet)
    rows = [[printable(cell_text(cell)) for cell in row] for row in (sheet.header, *sheet.rows) if row]
    widths = [
        min(_WIDEST_PADDED, max(len(row[j]) for row in rows if j < len(row))) for j in range(len(numeric))
    ]
    lines = [
        "  ".join(
            cell.rjust(widths[j]) if numeric[j] else cell.ljust(widths[j]) for j, cell in enumerate(row)
        )
        for row in rows
    ]
    titles = [sheet.title] if sheet.title else []
    return "".join(f"{printable(line).rstrip()}\n" for line in (*titles, *lines, *sheet.notes))


def _csv(sheet: Sheet) -> str:
    """The header and rows alone, so that any program can read them."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in (sheet.header, *sheet.rows) if row)
    return buffer.getvalue()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(cell)
    text = printable(cell_text(cell))
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if not is_number(cell) and text.lstrip().startswith(("=", "+", "-", "@")) else text


def _markdown(sheet: Sheet) -> str:
    numeric = numeric_columns(sheet)

    def line(row: Sequence[Cell]) -> str:
        return f"| {' | '.join(map(_markdown_cell, [*row, *[None] * (len(numeric) - len(row))]))} |"

    rule = f"|{''.join('---:|' if right else '---|' for right in numeric)}"
    blocks = [f"**{_markdown_cell(sheet.title)}**"] if sheet.title else []
    if numeric:
        blocks.append("\n".join([line(sheet.header), rule, *map(line, sheet.rows)]))
    return "\n\n".join([*blocks, *map(_markdown_cell, sheet.notes)]) + "\n"


def _markdown_cell(cell: Cell) -> str:
    text = printable(cell_text(cell))
    return text if is_number(cell) else re.sub(r"[\\`*_\[\]<>|&~#$!]|^[-+=]|:(?=//)", r"\\\g<0>", text)


def _html(sheet: Sheet) -> str:
    def line(row: Sequence[Cell], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell_text(cell))}</{tag}>' for cell in row)}</tr>\n"

    caption = f"<caption>{html.escape(sheet.title)}</caption>\n" if sheet.title else ""
    head = f"<thead>{line(sheet.header, 'th')}</thead>\n" if sheet.header else ""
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
