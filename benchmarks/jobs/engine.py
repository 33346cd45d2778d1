"""One tail, near 5%, of each of the product forms; and start-up."""

from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Command, Job, Python, R


def five_percent(null: npc.Distribution) -> int:
    """About the 5% point."""
    return int(null.mean() - 1.645 * float(null.var()) ** 0.5)


def samples_with_u(m: int, n: int, u: int) -> tuple[list[float], list[float]]:
    """Untied samples in which x exceeds y in u pairs."""
    wins = [min(n, max(0, u - n * i)) for i in range(m)]
    return [w - (i + 1) / (m + 2) for i, w in enumerate(wins)], [float(j) for j in range(n)]


def signed_with_sum(n: int, total: int) -> list[int]:
    """±1, …, ±n, whose positive values have this sum."""
    values = []
    for rank in range(n, 0, -1):
        values.append(rank if rank <= total else -rank)
        total -= max(0, values[-1])
    return values


def permutation_with(n: int, inversions: int) -> list[int]:
    """A permutation of n with so many inversions."""
    left, order = list(range(n)), []
    while left:
        skip = min(len(left) - 1, inversions)
        order.append(left.pop(skip))
        inversions -= skip
    return order


def scipy(function: str, *data: Any, **options: Any) -> Python:
    """The p-value of a function of `scipy.stats`."""

    def prepare() -> list[Any]:
        from scipy import stats

        return [stats]

    def run(stats: Any) -> Any:
        # SciPy keeps the last exact null of these two tests.
        vars(stats._mannwhitneyu._mwu_state).clear()
        vars(stats._morestats._abw_state).clear()
        return getattr(stats, function)(*data, **options).pvalue

    return Python(run, prepare)


def mann_whitney(m: int, n: int, target: str, *, peers: bool = True) -> Job:
    """SciPy's time grows too fast to run it at the larger sizes."""
    u = five_percent(npc.mann_whitney(m, n))
    others = {}
    if peers:
        others["SciPy"] = scipy("mannwhitneyu", *samples_with_u(m, n, u), alternative="less", method="exact")
    return Job(f"Mann–Whitney {m} × {n}", Python(lambda: npc.mann_whitney(m, n).cdf(u)), dict(others), target)


def signed_rank(n: int, target: str) -> Job:
    """R's counts overflow past n = 1038."""
    w = five_percent(npc.signed_rank(n))
    peers: dict[str, Python | R | Command] = {
        "SciPy": scipy("wilcoxon", signed_with_sum(n, w), alternative="less", method="exact")
    }
    if n <= 1000:
        peers["R"] = R(f"psignrank({w}, {n})")
    return Job(f"Signed rank, n = {n}", Python(lambda: npc.signed_rank(n).cdf(w)), peers, target)


def kendall(n: int, target: str) -> Job:
    """Few inversions are a positive association."""
    k = five_percent(npc.kendall(n))
    peer = scipy("kendalltau", list(range(n)), permutation_with(n, k), alternative="greater", method="exact")
    return Job(f"Kendall, n = {n}", Python(lambda: npc.kendall(n).cdf(k)), {"SciPy": peer}, target)


def ansari_bradley(n: int, target: str) -> Job:
    """R's `ansari.test` is timed on samples that give the same value of the statistic."""
    ranks = [(13 * i) % (2 * n) + 1 for i in range(n - 6)]
    ranks += [r for r in range(1, 2 * n + 1) if r not in ranks][:6]
    value = sum(min(r, 2 * n + 1 - r) for r in ranks)
    prepare = f"x <- c({', '.join(map(str, ranks))}); y <- setdiff(1:{2 * n}, x)"
    peer = R("ansari.test(x, y, alternative = 'greater', exact = TRUE)$p.value", prepare)
    return Job(
        f"Ansari–Bradley {n} × {n}", Python(lambda: npc.ansari_bradley(n, n).cdf(value)), {"R": peer}, target
    )


JOBS = [
    mann_whitney(400, 400, "20× SciPy; aim for 100×"),
    mann_whitney(1000, 1000, "a few seconds, 1 GB", peers=False),
    mann_whitney(20, 100_000, "well under a second", peers=False),
    signed_rank(1000, "2× SciPy; ahead of R"),
    signed_rank(2000, "2× SciPy"),
    kendall(1000, "2× SciPy"),
    ansari_bradley(100, "20× R"),
    Job(
        "Start-up and one small answer",
        Command(["-m", "nonpar_cas", "prob", "mann-whitney", "14", "17", "--at-most", "119"]),
        {"import scipy.stats": Command(["-c", "import scipy.stats"])},
        "2×",
    ),
]
