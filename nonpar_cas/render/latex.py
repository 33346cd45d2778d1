"""A sheet as a LaTeX table that breaks across pages. It needs the packages booktabs and longtable."""

from collections.abc import Sequence

from nonpar_cas.render.sheet import Cell, Sheet, cell_text, is_number, numeric_columns

_MATHEMATICS = {
    "<": "<", ">": ">", "|": "|", "−": "-", "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "≠": r"\ne",
    "×": r"\times", "·": r"\cdot", "±": r"\pm", "∞": r"\infty", "²": "^2", "⁺": "^+", "⁻": "^-",
    "α": r"\alpha", "ε": r"\varepsilon", "κ": r"\kappa", "μ": r"\mu", "ρ": r"\rho", "σ": r"\sigma",
    "τ": r"\tau", "χ": r"\chi", "Σ": r"\Sigma", "ℓ": r"\ell",
}  # fmt: skip
_ESCAPES = str.maketrans(
    {chr(code): " " for code in (*range(32), 127)}
    | {c: f"\\{c}" for c in "#$%&_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}  # after a line break these would be read as its arguments
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "–": "--"}
    | {c: f"${symbol}$" for c, symbol in _MATHEMATICS.items()}
)


def latex(sheet: Sheet) -> str:
    """The sheet as a `longtable`, whose header is repeated on each page."""
    columns = "".join("r" if right else "l" for right in numeric_columns(sheet))
    notes = [rf"\noindent {_cell(note)}\par" for note in sheet.notes]
    if not columns:
        return "\n".join([rf"\noindent\textbf{{{_cell(sheet.title)}}}\par", *notes, ""])
    head = [r"\toprule", *([_row(sheet.header), r"\midrule"] if sheet.header else [])]
    caption = [rf"\caption{{{_cell(sheet.title)}}}\\"] if sheet.title else []
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        *caption,
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *map(_row, sheet.rows),
        r"\end{longtable}",
    ]
    return "\n".join([*lines, *notes, ""])


def _row(row: Sequence[Cell]) -> str:
    return " & ".join(map(_cell, row)) + r" \\"


def _cell(cell: Cell) -> str:
    text = cell_text(cell)
    return (text.replace("-", "−") if is_number(cell) else text).translate(_ESCAPES)
