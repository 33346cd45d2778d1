"""Spearman, footrule, Kruskal–Wallis, Friedman and Page: whole distributions, and tests on tied data."""

from collections.abc import Callable
from random import Random
from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Job, Python, R, r_vector


def whole(name: str, build: Callable[[], npc.Distribution], target: str = "", *, slow: bool = False) -> Job:
    """Every count of the distribution."""
    return Job(name, Python(lambda: len(build().counts)), target=target, slow=slow)


def spearman(n: int, target: str, *, slow: bool = False) -> Job:
    """R's own counts stop at n = 9."""
    return whole(f"Spearman, n = {n}", lambda: npc.spearman(n), target, slow=slow)


def kruskal_wallis(k: int, n: int, target: str, *, slow: bool = False) -> Job:
    """k groups of n."""
    return whole(f"Kruskal–Wallis {k} × {n}", lambda: npc.kruskal_wallis([n] * k), target, slow=slow)


def friedman(k: int, blocks: int) -> Job:
    """k treatments."""
    return whole(f"Friedman ({k}, {blocks})", lambda: npc.friedman(k, blocks), "about 10 s")


def samples(count: int, n: int, levels: int) -> list[list[int]]:
    """Samples of n on a scale of so many levels."""
    random = Random(n)
    return [random.choices(range(levels), k=n) for _ in range(count)]


def exact(test: Callable[..., Any], data: list[list[int]], **options: Any) -> Python:
    """The exact p-value."""
    return Python(lambda: test(*data, method="exact", **options).pvalue)


def against_k_samples() -> Job:
    """kSamples lists all 17,153,136 arrangements."""
    groups = samples(3, 6, 10**6)
    peer = R(
        "qn.test(groups, test = 'KW', method = 'exact', Nsim = 2e7)$qn[3]",
        f"groups <- list({', '.join(map(r_vector, groups))})",
        ("kSamples",),
    )
    return Job(
        "Kruskal–Wallis 3 × 6", exact(npc.kruskal_wallis_test, groups), {"R kSamples": peer}, "100× kSamples"
    )


def against_scipy(k: int, blocks: int) -> Job:
    """Page's test without ties."""
    treatments = samples(k, blocks, 10**9)

    def prepare() -> list[Any]:
        from scipy import stats

        return [stats]

    def run(stats: Any) -> Any:
        stats._page_trend_test._pagel_state.__dict__.clear()  # SciPy keeps the last exact null.
        return stats.page_trend_test(list(zip(*treatments, strict=True)), method="exact").pvalue

    ours = exact(npc.page_test, treatments, alternative="greater")
    return Job(f"Page ({k}, {blocks})", ours, {"SciPy": Python(run, prepare)})


JOBS = [
    spearman(20, "about 3 s"),
    spearman(22, "a minute"),
    spearman(26, "the record", slow=True),
    whole("Footrule, n = 100", lambda: npc.footrule(100), "a few seconds"),
    against_k_samples(),
    kruskal_wallis(3, 20, "about 10 s"),
    kruskal_wallis(4, 8, "about 10 s"),
    kruskal_wallis(3, 35, "the record", slow=True),
    kruskal_wallis(4, 10, "the record", slow=True),
    friedman(3, 100),
    friedman(4, 40),
    friedman(5, 15),
    against_scipy(8, 12),
    Job("Tied Spearman, n = 15", exact(npc.spearman_test, samples(2, 15, 20)), target="seconds"),
    Job("Tied Kruskal–Wallis 3 × 10", exact(npc.kruskal_wallis_test, samples(3, 10, 30)), target="seconds"),
]
