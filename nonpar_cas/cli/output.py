"""The options --format and --plot, and writing a result as they ask."""

import io
import sys
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from nonpar_cas.cli.options import option
from nonpar_cas.errors import InputError, import_extra, shown
from nonpar_cas.render.formats import render
from nonpar_cas.render.json import to_json
from nonpar_cas.render.saving import require_writable, write_whole
from nonpar_cas.render.sheet import Sheet
from nonpar_cas.render.spelling import spelling_for

_DOTS_PER_INCH = 150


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
    write_rendered(lambda: to_json(data) if format is Format.JSON else render(sheets(), format))


def write_rendered(rendered: Callable[[], str]) -> None:
    """Render for standard output, in characters that it has, and write there."""
    with spelling_for(sys.stdout.encoding):
        sys.stdout.write(rendered())


def plot_option(what: str) -> Any:
    """The option that names a picture."""
    return option(f"{what}, to this .png, .pdf or .svg file.", "FILE")


def require_picture(path: Path) -> None:
    """Refuse, before any work, a picture that could not be saved at the end of it."""
    kinds = import_extra("matplotlib.backend_bases", "plot").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in kinds:
        raise InputError(
            f"--plot must name a picture, such as a .png, .pdf or .svg file, not {shown(path.name)}"
        )
    require_writable(path)


def save_picture(ax: Any, path: Path) -> None:
    """Write the figure that holds these axes."""
    buffer = io.BytesIO()
    ax.figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=_DOTS_PER_INCH)
    write_whole(path, buffer.getvalue())
