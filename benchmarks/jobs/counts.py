"""Exact tests of tables and of multinomial counts."""

import nonpar_cas as npc
from benchmarks.harness import Job, Python, R, r_vector


def fisher(
    name: str, table: list[list[int]], target: str = "", workspace: str = "", *, slow: bool = False
) -> Job:
    """R is given the workspace that it needs, where one is enough."""
    rows = ", ".join(map(r_vector, table))
    peers = (
        {"R": R(f"fisher.test(t, workspace = {workspace})$p.value", f"t <- rbind({rows})")}
        if workspace
        else {}
    )
    ours = Python(lambda: npc.contingency_test(table, statistic="fisher", method="exact").pvalue)
    return Job(f"Fisher, {name}", ours, dict(peers), target, 1e-6, slow)


def goodness_of_fit(name: str, counts: list[int], statistic: str) -> Job:
    """Against unequal probabilities, which leave no symmetry."""
    probabilities = [0.1, 0.2, 0.3, 0.25, 0.15]
    ours = Python(lambda: npc.goodness_of_fit_test(counts, probabilities, statistic, method="exact").pvalue)
    return Job(f"Goodness of fit, 5 cells, n = 200, {name}", ours, target="1 s")


JOBS = [
    fisher(
        "4 × 4, N = 100", [[9, 8, 5, 4], [6, 10, 2, 6], [6, 3, 10, 8], [4, 5, 4, 10]], "ahead of R", "2e7"
    ),
    fisher("4 × 4, N = 200", [[17, 13, 12, 9], [9, 19, 9, 15], [10, 10, 16, 10], [9, 11, 17, 14]], "10 s"),
    fisher(
        "4 × 4, N = 200, p = 0.001",
        [[20, 13, 10, 8], [9, 23, 5, 15], [7, 10, 19, 10], [9, 11, 17, 14]],
        "10 s",
    ),
    fisher(
        "4 × 4, N = 200, p = 3e-6",
        [[25, 10, 8, 8], [9, 23, 5, 15], [5, 10, 21, 10], [9, 11, 12, 19]],
        "10 s",
        slow=True,
    ),
    fisher(
        "2 × 12, N = 130",
        [[9, 3, 8, 2, 7, 1, 5, 5, 6, 4, 8, 7], [4, 8, 3, 9, 5, 6, 5, 2, 7, 6, 4, 6]],
        "",
        "2e7",
    ),
    fisher(
        "5 × 5, N = 40",
        [[4, 1, 0, 2, 1], [1, 3, 2, 0, 1], [0, 2, 4, 1, 2], [2, 0, 1, 3, 0], [1, 2, 1, 2, 4]],
        "",
        "2e7",
    ),
    goodness_of_fit("X²", [30, 50, 45, 45, 30], "pearson"),
    goodness_of_fit("G²", [30, 50, 45, 45, 30], "likelihood-ratio"),
    goodness_of_fit("p = 1e-106", [150, 20, 10, 10, 10], "pearson"),
]
