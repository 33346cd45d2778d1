"""The --format option, and writing a result in it."""

import sys
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Annotated, Any

import typer

from nonpar_cas.render.formats import render
from nonpar_cas.render.json import to_json
from nonpar_cas.render.sheet import Sheet


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"


FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to write the result.")
]


def emit(format: Format, data: Any, sheets: Callable[[], Sheet | Sequence[Sheet]]) -> None:
    """Write the data as JSON, or its sheets in any other format."""
    sys.stdout.write(to_json(data) if format is Format.JSON else render(sheets(), format))
