"""Matplotlib's axes, and text on them that stays text."""

from typing import Any

from nonpar_cas.errors import import_extra
from nonpar_cas.render.formats import printable


def axes_or_new(ax: Any) -> Any:
    """The caller's axes, or those of a new figure."""
    if ax is not None:
        return ax
    _, ax = import_extra("matplotlib.pyplot", "plot").subplots(figsize=(7, 4), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(text: str) -> str:
    """The text without the dollar signs that would start a formula."""
    return printable(text).replace("$", r"\$")
