"""Long samples: a million rows in arrays, with and without ties, and a million counted answers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Job, Python

ROWS = 1_000_000
PEERS = {"mann_whitney": "mannwhitneyu", "spearman": "spearmanr", "kendall": "kendalltau"}
RECORDED: dict[str, Callable[[Any], Any]] = {
    "untied": lambda x: x,
    "in float32, with a few ties": lambda x: x.astype("float32"),
    "to two decimals": lambda x: x.round(2),
}
OLD, NEW = [100_000, 50_000, 150_000, 50_000, 150_000], [99_500, 50_000, 150_000, 50_000, 150_500]


def columns(test: str, recorded: str) -> list[Any]:
    """Two normal columns: a million pairs, or two samples of half a million."""
    import numpy as np

    length = ROWS // 2 if test == "mann_whitney" else ROWS
    return list(RECORDED[recorded](np.random.default_rng(0).normal(size=(2, length))))


def with_scipy(test: str, prepare: Callable[[], list[Any]]) -> list[Any]:
    """SciPy's function, and the samples."""
    from scipy import stats

    return [getattr(stats, PEERS[test]), *prepare()]


def written_out() -> list[Any]:
    """The counted answers one by one, which is all that SciPy takes."""
    import numpy as np

    return [np.repeat(range(5), counts) for counts in (OLD, NEW)]


def scipy_pvalue(test: Any, x: Any, y: Any) -> float:
    """Asymptotic, at these sizes."""
    return float(test(x, y).pvalue)


def million_rows(test: str, recorded: str) -> Job:
    """The p-value alone, by the default method."""
    prepare = partial(columns, test, recorded)
    return Job(
        f"{test.replace('_', '–').title()}, a million rows {recorded}",
        Python(lambda x, y: float(getattr(npc, f"{test}_test")(x, y).pvalue), prepare),
        {"SciPy": Python(scipy_pvalue, partial(with_scipy, test, prepare))},
        "level with SciPy",
        tolerance=1e-3 if "float32" in recorded else 1e-5,  # SciPy computes in the precision of its input
    )


JOBS = [
    *(million_rows(test, recorded) for recorded in RECORDED for test in PEERS),
    Job(
        "Mann–Whitney, a million answers as tallies",
        Python(
            lambda: float(npc.mann_whitney_test(npc.tally(range(5), OLD), npc.tally(range(5), NEW)).pvalue)
        ),
        {"SciPy": Python(scipy_pvalue, partial(with_scipy, "mann_whitney", written_out))},
        "at once",
        tolerance=1e-3,
    ),
]
