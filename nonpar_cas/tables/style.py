"""How a table is to be written, and its numbers written so."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypedDict

from nonpar_cas.errors import InputError, one_of
from nonpar_cas.exact import as_count, fixed, fraction_text
from nonpar_cas.render.panels import panels
from nonpar_cas.render.sheet import Numeral, Sheet, decimal, plain

FORMATS = ("text", "csv", "json", "markdown", "latex", "html")
SUFFIXES = {
    ".txt": "text",
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".tex": "latex",
    ".html": "html",
}
LAYOUTS = ("cells", "list", "levels", "grid", "compact")
SHOWN = ("fraction", "decimal", "both", "none")
MAX_DECIMALS = 1000

_WIDTHS = {"text": 100, "markdown": 100, "latex": 64}
_STANDALONE_WIDTH = 90
"""LaTeX's own page holds 64 of our characters, and that of `latex.document` this many."""


class StyleKeywords(TypedDict, total=False):
    """The fields of `Style`, but for the format."""

    layout: str | None
    show: str | None
    decimals: int | None
    width: int | None
    standalone: bool


@dataclass(frozen=True)
class Style:
    """What is None is chosen to suit the table and the format."""

    format: str = "text"
    layout: str | None = None
    show: str | None = None
    decimals: int | None = None
    width: int | None = None
    standalone: bool = False

    def __post_init__(self) -> None:
        one_of(self.format, FORMATS, "format")
        for name, choices in (("layout", LAYOUTS), ("show", SHOWN)):
            if getattr(self, name) is not None:
                one_of(getattr(self, name), choices, name)
        for name, least in (("decimals", 0), ("width", 20)):
            if getattr(self, name) is not None:
                vars(self)[name] = as_count(getattr(self, name), name, least)
        if (self.decimals or 0) > MAX_DECIMALS:
            raise InputError(f"decimals must be at most {MAX_DECIMALS}")
        if self.standalone and self.format != "latex":
            raise InputError("standalone makes a whole LaTeX document, so the format must be latex")
        if self.format == "json" and self.layout not in (None, "cells"):
            raise InputError("JSON has one layout: cells")

    def require_suited(self, sizes: int, *, whole: bool, certified: bool = False) -> None:
        """Refuse a layout that a table by so many sizes, of critical values or of whole distributions, lacks."""
        if self.layout == "grid" and (sizes == 0 if whole else sizes != 2):
            raise InputError("a grid needs two sizes, such as m and n; use the layout list")
        if whole and (self.layout in ("levels", "compact") or self.show == "none"):
            raise InputError("a table of probabilities has no levels, and must show its probabilities")
        if certified and self.show in ("fraction", "both"):
            raise InputError("certified probabilities are decimals, not fractions; show decimal or none")
        if whole and self.format == "csv" and self.layout not in (None, "cells"):
            raise InputError("in CSV a table of probabilities has one layout: cells")

    @property
    def kinds(self) -> tuple[str, ...]:
        """The forms in which a probability is written."""
        return {"none": (), "fraction": ("fraction",), "decimal": ("decimal",)}.get(
            self.show or "", ("fraction", "decimal")
        )

    def probability(self, p: Any, kind: str, digits: int = 17) -> Numeral:
        """As a fraction, or rounded; to so many significant digits if the decimals are not fixed."""
        if kind == "fraction":
            return Numeral(fraction_text(p))
        return decimal(p, digits) if self.decimals is None else Numeral(fixed(p, self.decimals))

    def value(self, x: Any, rounded: bool = False) -> Numeral:
        """A value of the statistic: in full, unless it is to be rounded and the decimals are fixed."""
        if (rounded or isinstance(x, float | Decimal)) and self.decimals is not None:
            return Numeral(fixed(Fraction(x), self.decimals))
        return Numeral(x) if isinstance(x, Decimal) else plain(x)

    def fitted(self, sheet: Sheet, stub: int) -> list[Sheet]:
        """The sheet in panels as wide as the page."""
        width = self.width or (_STANDALONE_WIDTH if self.standalone else _WIDTHS.get(self.format))
        return panels(sheet, stub, width) if width and self.format != "csv" else [sheet]
