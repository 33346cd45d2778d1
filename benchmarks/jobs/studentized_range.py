"""The studentized range against SciPy and R: speed on many values, accuracy on a few.

In a job on accuracy, the difference from the multiprecision route is our own error. That is far
smaller than any peer's, so a peer's difference from us is its error.
"""

import math
from typing import Any

import nonpar_cas as npc
from benchmarks.harness import Command, Job, Python, R, r_vector
from nonpar_cas.continuous import double

_IN_R = {"sf": "ptukey(x, {k}, {df}, lower.tail = FALSE)", "ppf": "qtukey(x, {k}, {df})"}


def scipy_law() -> list[Any]:
    from scipy import stats

    return [stats.studentized_range]


def job(label: str, function: str, k: int, df: int, points: list[float], target: str = "") -> Job:
    """With no target for its speed, a job is on accuracy."""

    def ours(digits: int | None = None) -> list[float]:
        # The table for each k outlives a distribution. Build it anew, like everything else.
        double.prepared.cache_clear()
        double._table.cache_clear()
        return list(map(float, getattr(npc.studentized_range(k, df), function)(points, digits=digits)))

    peers: dict[str, Python | R | Command] = {
        "SciPy": Python(lambda law: getattr(law, function)(points, k, df).tolist(), scipy_law)
    }
    if df >= 2:  # R gives NaN below that.
        peers["R"] = R(_IN_R[function].format(k=k, df=df), f"x <- {r_vector(points)}")
    if not target:
        peers["digits=20"] = Python(lambda: ours(20))
    name = f"Studentized range {function}, k = {k}, df = {df}, {label}"
    return Job(name, Python(ours), peers, target, tolerance=math.inf)


def at_each_k() -> list[float]:
    """One value for each k, with its table made anew."""
    double.prepared.cache_clear()
    double._table.cache_clear()
    return [npc.studentized_range(k, 20).sf(4.5) for k in range(3, 23)]


JOBS = [
    Job(
        "Studentized range, one value at each of 20 new k",
        Python(at_each_k),
        {
            "SciPy": Python(lambda law: law.sf(4.5, range(3, 23), 20).tolist(), scipy_law),
            "R": R("ptukey(4.5, 3:22, 20, lower.tail = FALSE)"),
        },
        "5× SciPy; level with R",
        tolerance=math.inf,
    ),
    job("1000 values", "sf", 4, 20, [0.5 + 0.0065 * i for i in range(1000)], "10× SciPy"),
    job("100 values", "ppf", 4, 20, [0.005 + 0.01 * i for i in range(100)], "10× SciPy"),
    job("200 values", "sf", 10, 1, [0.5 * i for i in range(1, 201)], "10× SciPy"),
    job("accuracy in the body", "sf", 4, 20, [1, 2, 3.5, 5, 7]),
    job("accuracy in the body", "sf", 100, 5, [3, 5, 8, 15]),
    job("accuracy in the body", "ppf", 4, 20, [0.1, 0.5, 0.95, 0.999]),
    job("accuracy at q = 30", "sf", 4, 200, [30]),
    Job(
        "Studentized range to 30 digits",
        Python(lambda: float(npc.studentized_range(4, 20).sf(3.5, digits=30))),
        target="seconds",
    ),
]
