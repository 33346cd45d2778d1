"""How time and memory grow with size, beside the estimates that the limits use: `python -m benchmarks.growth`."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import nonpar_cas as npc
from benchmarks.child import peak_megabytes
from benchmarks.jobs.engine import five_percent
from nonpar_cas.kernels.routes import forcing
from nonpar_cas.work import Cost, budget


def tail(null: npc.Distribution) -> Any:
    """A lower tail near 5%."""
    return null.cdf(five_percent(null))


def midranks(size: int) -> Any:
    """Tie groups of 1, 2, 3 and 4 values in turn."""
    return npc.tied_ranks([1, 2, 3, 4] * (size // 10))


CASES: dict[str, tuple[Callable[[int], Any], tuple[int, ...]]] = {
    "Mann–Whitney n × n, a tail": (lambda n: tail(npc.mann_whitney(n, n)), (500, 1000, 1800)),
    "Mann–Whitney n × n, all counts": (lambda n: npc.mann_whitney(n, n).counts, (400, 1000)),
    "Signed rank, a tail": (lambda n: tail(npc.signed_rank(n)), (1000, 2000, 4000)),
    "Kendall, a tail": (lambda n: tail(npc.kendall(n)), (1000, 2000, 3000)),
    "Ansari–Bradley n × n, a tail": (lambda n: tail(npc.ansari_bradley(n, n)), (500, 1500)),
    "Midranks n × n, a tail": (lambda n: tail(npc.linear_rank(midranks(2 * n), n)), (200, 300, 450)),
    "Mood n × n, a tail": (lambda n: tail(npc.mood(n, n)), (100, 200)),
    "Irregular scores n × n, a tail": (
        lambda n: tail(npc.linear_rank([pow(7, k, 10**15 + 37) for k in range(20, 20 + 2 * n)], n)),
        (18, 21),
    ),
    "Sign, a tail": (lambda n: tail(npc.sign(n)), (10**6, 10**7)),
    "Kolmogorov–Smirnov 2n × 3n, a tail": (
        lambda n: npc.kolmogorov_smirnov(2 * n, 3 * n).at_least(1.24 / n**0.5),
        (5000, 20_000),
    ),
    "Spearman": (lambda n: npc.spearman(n).counts, (20, 22, 24)),
    "Footrule": (lambda n: npc.footrule(n).counts, (150, 300)),
    "Kruskal–Wallis 3 × n": (lambda n: npc.kruskal_wallis([n] * 3).counts, (20, 30)),
    "Kruskal–Wallis 4 × n": (lambda n: npc.kruskal_wallis([n] * 4).counts, (8, 9)),
    "Friedman, 5 treatments in n blocks": (lambda n: npc.friedman(5, n).counts, (15, 25)),
}


def measured(name: str, size: int) -> list[float]:
    """Seconds and megabytes, each as measured and as estimated, after a small run has loaded the code."""
    run = CASES[name][0]
    with forcing("tuned"):
        run(10 if size > 10 else 2)
    estimates = _watch_estimates()
    before, start = peak_megabytes(resource.RUSAGE_SELF), time.perf_counter()
    with npc.limits(seconds=3600):
        run(size)
    seconds = time.perf_counter() - start
    return [
        seconds,
        max(c.seconds for c in estimates),
        peak_megabytes(resource.RUSAGE_SELF) - before,
        max(c.memory for c in estimates) / 2**20,
    ]


def _watch_estimates() -> list[Cost]:
    estimates, require = [], budget.require

    def watching(cost: Cost, *advice: str) -> None:
        estimates.append(cost)
        require(cost, *advice)

    for name, module in sys.modules.items():
        if name.startswith("nonpar_cas.") and vars(module).get("require") is require:
            vars(module)["require"] = watching
    return estimates


def main(words: list[str]) -> None:
    """Print a Markdown table of the cases whose names hold one of the words, each run in a fresh process."""
    print("| job | n | seconds | estimated | added MB | estimated |\n|---|--:|--:|--:|--:|--:|")
    for name, (_, sizes) in CASES.items():
        for size in sizes * any(word.lower() in name.lower() for word in words):
            command = [sys.executable, "-m", __spec__.name, "--child", name, str(size)]
            figures = json.loads(
                subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=1800).stdout
            )
            cells = [f"{x:.0f}" if x >= 10 else f"{x:.2g}" for x in figures]
            print(f"| {name * (size == sizes[0])} | {size:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(measured(sys.argv[2], int(sys.argv[3]))))
    else:
        main(sys.argv[1:] or [""])
