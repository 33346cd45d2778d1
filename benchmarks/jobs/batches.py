"""Many tests at once through `nonpar_cas.stats`, beside SciPy called with `axis`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.harness import Job, Python


def untied(random: Any) -> Any:
    """10,000 tests of 10 × 10."""
    return random.normal(size=(2, 10_000, 10))


def counts(random: Any) -> Any:
    """20,000 tests of 30 × 30."""
    return random.poisson(5, (2, 20_000, 30))


def sparse(random: Any) -> Any:
    """2,000 features in 500 and in 5,000 cells, most of them zero."""
    from scipy.sparse import csr_array

    means = random.lognormal(-1.5, 1, (2000, 1))
    return [csr_array(random.poisson(means, (2000, cells))) for cells in (500, 5000)]


def prepared(module: str, draw: Callable[[Any], Any]) -> list[Any]:
    """The test of that module, and the samples."""
    from importlib import import_module

    import numpy as np

    return [import_module(module).mannwhitneyu, *draw(np.random.default_rng(0))]


def pvalues(method: str, test: Any, x: Any, y: Any) -> list[float]:
    """The first few stand for all."""
    return list(map(float, test(x, y, axis=1, method=method).pvalue[:20]))


def job(name: str, draw: Callable[[Any], Any], method: str, peer: str | None, target: str) -> Job:
    """Under ties SciPy has only its asymptotic method, so its answer is another."""
    ours = Python(partial(pvalues, method), partial(prepared, "nonpar_cas.stats", draw))
    theirs = Python(partial(pvalues, peer or ""), partial(prepared, "scipy.stats", draw))
    return Job(
        name, ours, {f"SciPy, {peer}": theirs} if peer else {}, target, 1e-12 if peer == "exact" else math.inf
    )


JOBS = [
    job("Batch: 10,000 untied tests of 10 × 10", untied, "auto", "exact", "level with SciPy"),
    job("Batch: 20,000 tied tests of 30 × 30, exact", counts, "exact", "asymptotic", "0.5 s"),
    job("Batch: 2,000 sparse features, 500 × 5,000, 6 proved digits", sparse, "auto", None, "20 s"),
]
