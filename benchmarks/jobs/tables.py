"""Whole tables of critical values."""

from bisect import bisect_left
from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Command, Job, Python, R
from benchmarks.jobs.engine import samples_with_u

LEVELS = [0.05, 0.025, 0.01, 0.005]
VAN_DE_WIEL = "-m nonpar_cas table freund-ansari-bradley 4..40 --equal --alpha 0.005,0.01,0.025,0.05,0.1"
SIZES = [(m, n) for m in range(1, 51) for n in range(m, 51)]
# At sizes such as 3 × 3 a tail is exactly α, which floating point must not push over it.
SLACK = 1 + 1e-12


def fay() -> int:
    """The number of cells in all his tables."""
    from examples.fay_tables import fay_tables

    return sum(len(table.cells) for _, table in fay_tables())


def rank_sums() -> list[int]:
    """Where no value qualifies, the answer is one below the least rank sum."""
    cells = npc.table(npc.rank_sum, SIZES, LEVELS, tail="lower").cells
    return [least_sum(cell.sizes[0]) - 1 if cell.value is None else cell.value for cell in cells]


def least_sum(m: int) -> int:
    """Of m ranks."""
    return m * (m + 1) // 2


def scipy_stats() -> list[Any]:
    """The module, imported before the clock starts."""
    from scipy import stats

    return [stats]


def by_scipy_test(stats: Any) -> list[int]:
    """SciPy has no quantiles of U. So bisect its exact p-value, of which it keeps the null between calls."""

    def critical_values(m: int, n: int) -> list[int]:
        known: dict[int, float] = {}

        def pvalue(u: int) -> float:
            if u not in known:
                known[u] = stats.mannwhitneyu(
                    *samples_with_u(m, n, u), alternative="less", method="exact"
                ).pvalue
            return known[u]

        pvalue(m * n // 2)
        return [least_sum(m) + bisect_left(range(m * n // 2), a * SLACK, key=pvalue) - 1 for a in LEVELS]

    return [value for m, n in SIZES for value in critical_values(m, n)]


def by_scipy_internals(stats: Any) -> list[int]:
    """The quickest way with SciPy, which is not public: one array of probabilities for each pair of sizes."""
    values = []
    for m, n in SIZES:
        tails = stats._mannwhitneyu._MWU(m, n).build_u_freqs_array(m * n // 2).cumsum()
        values += [least_sum(m) + int(k) - 1 for k in tails.searchsorted([a * SLACK for a in LEVELS])]
    return values


BY_R = f"""unlist(lapply(1:50, function(m) lapply(m:50, function(n)
    m * (m + 1) / 2 + qwilcox(c({", ".join(map(str, LEVELS))}) + 1e-12, m, n) - 1)))"""


def neighbours(shared: bool) -> list[int]:
    """The 5% points at 400 × 400 to 400 × 439, from one table or one at a time."""
    sizes = [(400, n) for n in range(400, 440)]
    tables = [sizes] if shared else [[size] for size in sizes]
    return [
        cell.value for part in tables for cell in npc.table(npc.mann_whitney, part, 0.05, tail="lower").cells
    ]


JOBS = [
    Job(
        "Table: van de Wiel's, from a cold start",
        Command(VAN_DE_WIEL.split()),
        target="about 1 s",
    ),
    Job("Table: all of Fay's, at four levels", Python(fay), target="about 30 s"),
    Job(
        "Table: rank sum to 50 × 50",
        Python(rank_sums),
        {
            "SciPy": Python(by_scipy_test, scipy_stats),
            "SciPy's internals": Python(by_scipy_internals, scipy_stats),
            "R": R(BY_R),
        },
        target="10× SciPy",
    ),
    Job(
        "Table: Mann–Whitney 400 × 400 to 439",
        Python(lambda: neighbours(True)),
        {"nonpar-cas, cell by cell": Python(lambda: neighbours(False))},
    ),
]
