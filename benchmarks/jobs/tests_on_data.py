"""Whole tests, from the samples to the p-value: tied data, many small tests, and a million rows."""

from random import Random
from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Job, Python, R, r_vector

SMALL_TESTS = 10_000


def measurements(n: int) -> list[list[float]]:
    """Two normal samples recorded to one decimal, whose means are 1.6 standard errors apart."""
    random = Random(n)
    return [[round(random.gauss(mean, 1), 1) for _ in range(n)] for mean in (0, 1.6 * (2 / n) ** 0.5)]


def ratings(n: int) -> list[list[int]]:
    """Two samples on a scale of five levels."""
    random = Random(n)
    return [random.choices(range(1, 6), weights, k=n) for weights in ([3, 4, 6, 4, 3], [3, 4, 6, 5, 4])]


def against_coin(name: str, samples: list[list[Any]], target: str) -> Job:
    """One tail of the Mann–Whitney test, conditional on the ties."""
    x, y = samples
    prepare = f"value <- {r_vector(x + y)}; group <- factor(rep(1:2, c({len(x)}, {len(y)})))"
    coin = R(
        "pvalue(wilcox_test(value ~ group, distribution = 'exact', alternative = 'less'))", prepare, ("coin",)
    )
    ours = Python(lambda: npc.mann_whitney_test(x, y, alternative="less", method="exact").pvalue)
    return Job(name, ours, {"R coin": coin}, target)


def small_samples() -> list[Any]:
    """Untied samples of ten, two by two."""
    import numpy as np

    return [np.random.default_rng(0).normal(size=(SMALL_TESTS, 2, 10))]


def scipy_and_small_samples() -> list[Any]:
    """The same, after SciPy's test."""
    from scipy.stats import mannwhitneyu

    return [mannwhitneyu, *small_samples()]


def one_by_one(test: Any, pairs: Any) -> list[float]:
    """A call for each two samples. Both contestants keep the null distribution from call to call."""
    return [float(test(x, y, method="exact").pvalue) for x, y in pairs]


def million_rows() -> list[Any]:
    """Two untied samples of half a million."""
    import numpy as np

    return list(np.random.default_rng(0).normal([[0], [0.003]], size=(2, 500_000)))


def with_interval(x: Any, y: Any) -> list[Any]:
    """The shift and its interval, selected from 2.5 × 10¹¹ differences."""
    result = npc.mann_whitney_test(x, y)
    return [result.pvalue, result.estimate, *result.interval]


JOBS = [
    against_coin("Tied Mann–Whitney 100 × 100", measurements(100), "8× coin"),
    against_coin("Tied Mann–Whitney 200 × 200", measurements(200), "5× coin"),
    against_coin("Five-level Mann–Whitney 300 × 300", ratings(300), "ahead of coin"),
    Job(
        f"{SMALL_TESTS:,} Mann–Whitney tests of 10 × 10, a call each",
        Python(lambda pairs: one_by_one(npc.mann_whitney_test, pairs), small_samples),
        {"SciPy": Python(one_by_one, scipy_and_small_samples)},
        "ahead of SciPy",
    ),
    Job(
        "Mann–Whitney test of a million rows",
        Python(lambda x, y: npc.mann_whitney_test(x, y).pvalue, million_rows),
        target="seconds, 1 GB",
    ),
    Job(
        "A million rows, with the shift and its interval",
        Python(with_interval, million_rows),
        target="seconds, 1 GB",
    ),
]
