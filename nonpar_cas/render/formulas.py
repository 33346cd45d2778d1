"""Formulas as text, LaTeX, Python, C, R and Mathematica."""

from typing import Any

from nonpar_cas.errors import InputError, one_of, shown
from nonpar_cas.exact import as_rational, fraction_text

LANGUAGES = ("text", "latex", "python", "c", "r", "mathematica")


def to_code(formula: Any, language: str = "text") -> str:
    """A formula or an exact number, written in `text`, `latex`, `python`, `c`, `r` or `mathematica`.

    >>> from sympy.abc import n
    >>> to_code(n * (n + 1) / 4, "c"), to_code(n**2 / 4, "latex")
    ('(1.0/4.0)*n*(n + 1.0)', '\\\\frac{n^{2}}{4}')
    """
    one_of(language, LANGUAGES, "language")
    if not hasattr(formula, "free_symbols"):
        formula = as_rational(formula, "the formula")
        if language == "text":
            return fraction_text(formula)
    from nonpar_cas.render.printers import written

    try:
        return written(formula, language)
    except NotImplementedError as error:
        raise InputError(
            f"{shown(formula)} cannot be written in {language}, which lacks one of its functions; "
            "give whole numbers as sizes, or choose text or latex"
        ) from error
