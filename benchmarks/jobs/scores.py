"""The log-rank test, and the exact comparisons by ranks."""

from random import Random

import nonpar_cas as npc
from benchmarks.harness import Job, Python, R, r_vector


def logrank(n: int, target: str, *, has_peer: bool = False, method: str = "exact") -> Job:
    """Untied times, a fifth of them censored."""
    random = Random(n)
    x, y = ([random.expovariate(rate) for _ in range(n)] for rate in (1, 1 + 2 / n**0.5))
    events = [[int(random.random() < 0.8) for _ in range(n)] for _ in "xy"]
    coin = R(
        "pvalue(logrank_test(Surv(time, event) ~ group, distribution = 'exact', alternative = 'greater'))",
        f"time <- {r_vector(x + y)}; event <- {r_vector(events[0] + events[1])}; group <- gl(2, {n})",
        ("coin",),
    )
    ours = Python(lambda: float(npc.logrank_test(x, y, events, alternative="greater", method=method).pvalue))
    return Job(f"Log-rank {n} + {n}, {method}", ours, {"R coin": coin} if has_peer else {}, target, 1e-4)


def comparisons(name: str, function: str, k: int, n: int) -> Job:
    """All the pairs, on untied data."""
    random = Random(n)
    samples = [[random.gauss(j / 2, 1) for _ in range(n)] for j in range(k)]
    run = Python(lambda: [float(pair.pvalue) for pair in getattr(npc, function)(*samples, method="exact")])
    return Job(f"{name}, {k} × {n}, exact", run, target="seconds")


JOBS = [
    logrank(18, "", has_peer=True),
    logrank(20, "seconds"),
    logrank(500, "3 proved digits in 2 s", method="auto"),
    comparisons("Steel–Dwass", "steel_dwass", 3, 6),
    comparisons("Dunn", "dunn", 3, 20),
    comparisons("Nemenyi", "nemenyi", 4, 20),
]
