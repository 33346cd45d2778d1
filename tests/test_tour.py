"""The notebook runs, and each cell gives what its text promises."""

import ast
import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from statistics import NormalDist

import matplotlib
import sympy
from scipy.stats import rankdata
from sympy.abc import N, m, n

TOUR = Path(__file__).parents[1] / "examples" / "tour.ipynb"


def values_of_cells():
    """The value of the last expression of each cell that ends in one."""
    names = {}
    for cell in json.loads(TOUR.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            statements = ast.parse("".join(cell["source"])).body
            last = statements.pop().value if isinstance(statements[-1], ast.Expr) else None
            exec(compile(ast.Module(statements, []), TOUR.name, "exec"), names)
            if last:
                yield eval(compile(ast.Expression(last), TOUR.name, "eval"), names)


def test_the_tour():
    matplotlib.use("agg")
    *cells, catalan, proved, power = values_of_cells()
    null, numbers, axes, symbolic, fourth, derivation, squared, table, result, audit = cells

    assert null._repr_html_().count("<tr") == 1 + 21
    assert numbers == (Fraction(7, 126), (2, Fraction(4, 126)), Fraction(4 * 5 * 10, 12))
    assert isinstance(axes, matplotlib.axes.Axes)
    assert r"\atop" in symbolic._repr_latex_()
    assert sympy.expand(symbolic.mean() - m * N / 4) == 0

    # Mann and Whitney (1947), and Conover's squared ranks.
    bracket = 5 * m * n * (m + n) - 2 * (m**2 + n**2) + 3 * m * n - 2 * (m + n)
    assert sympy.expand(fourth - m * n * (m + n + 1) * bracket / 240) == 0
    assert sympy.expand(squared - m * (N - m) * (N + 1) * (2 * N + 1) * (8 * N + 11) / 180) == 0
    assert derivation.written().splitlines()[-1].endswith("= n*(n + 1)*(2*n + 1)/24")

    sums = [sum(chosen) for chosen in combinations([0.5, 1.5, 2.5, 3.5] * 2, 4)]
    cell = table.cell((4, 4), 0.05, "lower")
    assert (cell.value, cell.probability) == (4, Fraction(sum(total <= 4 for total in sums), len(sums)))

    ranks = rankdata([3, 4, 2, 3, 3, 5, 2, 3, 4, 1, 3, 2, 4, 5, 4, 3, 5, 5, 3, 4, 4, 2, 5])
    assert (result.statistic, result.method) == (ranks[:12].sum() - 78, "exact")
    assert (audit.passed, audit.slips[0].name) == (False, "cancellation")

    assert sympy.expand(catalan - (n**3 - n) / 6) == 0
    z = (2_485_000_000.5 - 100_000 * 100_001 / 4) / (100_000 * 100_001 * 200_001 / 24) ** 0.5
    assert abs(float(proved) - NormalDist().cdf(z)) < 1e-6
    assert power == Fraction(93773648636, 232398191025)
