"""The null laws of statistics that are sums over the cells of a table: counted, drawn at random, or in the limit."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, TypeAlias

from nonpar_cas.approximations.base import Approximation, Curve
from nonpar_cas.approximations.special_functions import chi_squared_sf
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, tidy
from nonpar_cas.exact.arrays import Array, Generator
from nonpar_cas.forms.cell_sums import CellSumForm, TableLogarithms, TableSquares
from nonpar_cas.inference.null_law import NullLaw
from nonpar_cas.inference.resampling import Sampler, shuffles
from nonpar_cas.kernels.cell_sums import CellSum, Fisher, LikelihoodRatio, Pearson, SumOfSquares, Table

Discrepancy: TypeAlias = Literal["pearson", "likelihood-ratio", "fisher"]

SYMBOLS = {"pearson": "X²", "likelihood-ratio": "G²", "fisher": "probability of the table"}
_DRAWS_PER_CELL = 8
"""Shuffling so many values costs as much as drawing one cell's count."""


def discrepancy(name: str, table: Table, columns: Sequence[int]) -> tuple[Rational, NullLaw]:
    """A table's distance from its expected counts, and the null law of that. `columns` is as in `CellSum`.

    The largest columns go in the middle, where the network stores no paths.
    """
    ascending = sorted(range(len(columns)), key=columns.__getitem__)
    order = ascending[::2] + ascending[1::2][::-1]
    table = tuple(sorted((tuple(row[j] for j in order) for row in table), key=sum))
    margins = tuple(map(sum, table)), tuple(columns[j] for j in order)
    if name == "pearson":
        squares = TableSquares(Pearson(*margins))
        return tidy(squares.terms.value(table)), cell_sum_null(squares, "X²")
    form = TableLogarithms((Fisher if name == "fisher" else LikelihoodRatio)(*margins), table)
    return form.observed, cell_sum_null(
        form, "−2·log(probability of the table)" if name == "fisher" else "G²"
    )


def cell_sum_null(form: CellSumForm, name: str, *, tied: bool = False) -> NullLaw:
    """Large values count."""
    sampler, limit = partial(_sampler, form.cells), partial(_limit_law, form.cells)
    return NullLaw(Distribution(form, name), sampler, limit, "large", tied)


def _limit_law(cells: CellSum, x: Rational) -> Approximation:
    if isinstance(cells, SumOfSquares) and cells.carried:
        from nonpar_cas.approximations.quadratic_forms import limit_law

        return limit_law(cells)
    r, c, shift = len(cells.rows), len(cells.columns), 0.0
    df = max(1, r - 1) * (c - 1)
    if isinstance(cells, Fisher):  # Freeman and Halton (1951), from Stirling's formula
        shift = df * math.log(math.tau) - (r * c - 1) * math.log(cells.starts[-1])
        shift += (c - 1) * sum(map(math.log, cells.rows)) + (r - 1) * sum(map(math.log, cells.columns))
    name = f"χ² law with {df} degree{'s' * (df != 1)} of freedom"
    return Curve(name, partial(_chi_squared_tail, df, shift))


def _chi_squared_tail(df: int, shift: float, x: Rational) -> float:
    return chi_squared_sf(float(min(x, 10**300)) - shift, df) if df else float(x <= 0)


def _sampler(cells: CellSum) -> Sampler:
    size = len(cells.rows) * len(cells.columns)
    shuffled = not cells.multinomial and sum(cells.rows) < _DRAWS_PER_CELL * size
    tables = _multinomial_tables if cells.multinomial else _shuffled_tables if shuffled else _dealt_tables
    statistic = _in_floats(cells)
    work = size + sum(cells.rows) if shuffled else _DRAWS_PER_CELL * size
    return Sampler(lambda generator, count: statistic(tables(cells, generator, count)), work)


def _multinomial_tables(cells: CellSum, generator: Generator, count: int) -> Array:
    return generator.multinomial(
        cells.rows[0], [share / cells.starts[-1] for share in cells.columns], (count, 1)
    )


def _shuffled_tables(cells: CellSum, generator: Generator, count: int) -> Array:
    import numpy as np

    r, c = len(cells.rows), len(cells.columns)
    places = shuffles(generator, np.repeat(np.arange(r) * c, cells.rows), count) + np.repeat(
        range(c), cells.columns
    )
    places += np.arange(count)[:, None] * r * c
    return np.bincount(places.ravel(), minlength=count * r * c).reshape(count, r, c)


def _dealt_tables(cells: CellSum, generator: Generator, count: int) -> Array:
    """Each cell is hypergeometric, given those before it."""
    import numpy as np

    tables = np.zeros((count, len(cells.rows), len(cells.columns)), np.int64)
    tables[:, -1] = cells.columns
    for i, row in enumerate(cells.rows[:-1]):
        wanted, others = np.full(count, row), tables[:, -1].sum(axis=1)
        for j in range(len(cells.columns)):
            others -= tables[:, -1, j]
            tables[:, i, j] = generator.hypergeometric(tables[:, -1, j], others, wanted)
            wanted -= tables[:, i, j]
        tables[:, -1] -= tables[:, i]
    return tables


def _in_floats(cells: CellSum) -> Callable[[Array], Array]:
    """The statistic of each of an array of tables."""
    import numpy as np

    shape = len(cells.rows), len(cells.columns)
    if isinstance(cells, SumOfSquares):
        squares = [[float(min(x, 10**200)) for x in cells.square(i, j)] for i, j in cells.cells()]
        weights, centres = np.array(squares).T.reshape(2, *shape)

        def sum_of_squares(tables: Array) -> Array:
            arguments = cells.carried * (tables.cumsum(axis=2) - tables) + tables if cells.carried else tables
            return _totals(weights * (arguments - centres) ** 2)

        return sum_of_squares
    if isinstance(cells, Fisher):
        unit = float(cells.log_unit())

        def improbability(tables: Array) -> Array:
            counts, places = np.unique(tables, return_inverse=True)
            logarithms = np.array([math.lgamma(x + 1) for x in counts.tolist()])
            return 2 * (_totals(logarithms[places].reshape(tables.shape)) - unit)

        return improbability
    expected = np.array([max(1e-300, float(cells.expected(i, j))) for i, j in cells.cells()]).reshape(shape)
    return lambda tables: 2 * _totals(tables * np.log(np.maximum(tables, 1) / expected))


def _totals(terms: Array) -> Array:
    totals: Array = terms.sum(axis=(1, 2))
    return totals
