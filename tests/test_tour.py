"""The notebook runs, and each cell shows what its text promises."""

import ast
import json
from pathlib import Path

import matplotlib

TOUR = Path(__file__).parents[1] / "examples" / "tour.ipynb"


def displayed(value):
    """What a notebook would show."""
    for method in ("_repr_html_", "_repr_markdown_", "_repr_latex_"):
        if text := getattr(value, method, lambda: None)():
            return text
    return repr(value)


def test_the_tour():
    matplotlib.use("agg")
    names, shown = {}, []
    for cell in json.loads(TOUR.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            statements = ast.parse("".join(cell["source"])).body
            last = (
                statements.pop().value
                if isinstance(statements[-1], ast.Expr)
                else ast.parse("None").body[0].value
            )
            exec(compile(ast.Module(statements, []), TOUR.name, "exec"), names)
            shown.append(displayed(eval(compile(ast.Expression(last), TOUR.name, "eval"), names)))
    expected = [
        "None",
        "<table>",
        "(1/18, CriticalValue(value=2, probability=2/63), 50/3)",
        "Axes",
        r"\atop",
        "240",
        "Stirling",
        "180",
        "18.5",
        "exact, conditional on the ties",
        "FAILED",
    ]
    assert [text for part, text in zip(expected, shown, strict=True) if part not in text] == []
