"""The tests of spread: Ansari–Bradley and Mood."""

from typing import Any

import numpy as np

from nonpar_cas.batch import independent
from nonpar_cas.batch.tie_tables import TieTables, row_dots
from nonpar_cas.exact.arrays import Array
from nonpar_cas.stats.axes import Design, along_axis, ranked_samples
from nonpar_cas.stats.request import Request
from nonpar_cas.stats.results import Columns, TestResult, columns


def ansari(
    x: Any,
    y: Any,
    alternative: str = "two-sided",
    *,
    axis: Any = 0,
    nan_policy: str = "propagate",
    keepdims: bool = False,
    method: Any = "auto",
) -> TestResult:
    """The Ansari–Bradley test, by the sum of the distances of x's midranks from the nearer end.

    >>> ansari([1, 2, 9, 10], [4, 5, 6, 7], alternative="greater").pvalue == 1 / 70
    np.True_
    """
    request = Request.of(alternative, method)

    def test(samples: list[Array], among: int) -> Columns:
        tables = TieTables.of(samples)
        batch = independent.ansari_bradley_batch(tables)

        def asymptotic() -> Array:
            """SciPy takes the mean score to be that without ties."""
            (m, n), size = tables.sizes.astype(float), tables.size
            mean = ((size + 1.0) ** 2 - (size + 1) % 2) / (4 * size)
            squares = row_dots(tables.ties, (independent.folded_ranks(tables) / 2) ** 2)
            variance = m * n * (squares / size - mean**2) / (size - 1)
            return request.symmetric_tails((m * mean - batch.statistics) / np.sqrt(variance))

        return columns(batch.statistics, request.pvalues(batch, among, asymptotic))

    return along_axis(test, Design(), ranked_samples(x, y), axis, nan_policy, keepdims)


def mood(
    x: Any,
    y: Any,
    axis: Any = 0,
    alternative: str = "two-sided",
    *,
    nan_policy: str = "propagate",
    keepdims: bool = False,
    method: Any = "auto",
) -> TestResult:
    """Mood's test of spread. The statistic is standardized.

    >>> mood([1, 2, 9, 10], [4, 5, 6, 7], alternative="greater").pvalue == 1 / 70
    np.True_
    """
    request = Request.of(alternative, method)

    def test(samples: list[Array], among: int) -> Columns:
        tables = TieTables.of(samples)
        centred = (independent.mood_scores(tables) - (tables.size[:, None] ** 2 - 1)).astype(float)
        z = row_dots(tables.counts[0], centred) / np.sqrt(independent.sum_variances(tables, centred))
        found = request.pvalues(independent.mood_batch(tables), among, lambda: request.symmetric_tails(z))
        return columns(z, found)

    return along_axis(test, Design(), ranked_samples(x, y), axis, nan_policy, keepdims)
