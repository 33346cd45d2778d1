"""SciPy and R at sizes from 1,000 to 100,000, against proved tails: `python examples/large_audits.py`.

Each figure is the relative error of a lower tail, so many standard deviations below the mean. R's rows need Rscript.
"""

import math
import shutil
import subprocess
import sys

import numpy as np
from scipy import stats

import nonpar_cas as npc

DEVIATES = 2, 4, 6, 10


def with_inversions(n, count):
    """A permutation of range(n) with so many inversions."""
    left, front = list(range(n)), []
    while count:
        taken = min(count, len(left) - 1)
        front.append(left.pop(taken))
        count -= taken
    return front + left


def with_exceedances(n, u):
    """Two untied samples of n, for which U is u."""
    above = np.clip(u - n * np.arange(n), 0, n)
    return above - 0.5 + np.arange(n) / (4 * n), np.arange(n)


def with_positive_sum(n, w):
    """The ranks to n with signs, the positive ones adding up to w."""
    signed = -np.arange(1, n + 1)
    for rank in range(n, 0, -1):
        if rank <= w:
            signed[rank - 1], w = rank, w - rank
    return signed


def in_r(expression):
    script = f'cat(sprintf("%.17g", suppressWarnings({expression})))'
    return float(subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout)


def u_test(n, u):
    return stats.mannwhitneyu(*with_exceedances(n, u), alternative="less").pvalue


def signed_rank_test(n, w):
    return stats.wilcoxon(with_positive_sum(n, w), alternative="less").pvalue


def kendall_test(n, count):
    return stats.kendalltau(range(n), with_inversions(n, count), alternative="greater").pvalue


def u_test_in_r(n, u):
    x = f"pmin(pmax({u} - {n} * (1:{n} - 1), 0), {n}) + 0.5 + 1:{n} / (4 * {n})"
    return in_r(f"wilcox.test({x}, 1:{n}, alternative = 'less')$p.value")


def equal_samples(n):
    return npc.mann_whitney(n, n)


BOTH_ENDS = 1000, 100_000
PEERS = [
    ("SciPy mannwhitneyu, n × n", equal_samples, BOTH_ENDS, u_test),
    ("SciPy wilcoxon", npc.signed_rank, BOTH_ENDS, signed_rank_test),
    ("SciPy kendalltau", npc.kendall, BOTH_ENDS, kendall_test),
    ("SciPy binom.cdf", npc.sign, BOTH_ENDS, lambda n, x: stats.binom.cdf(x, n, 0.5)),
    ("R wilcox.test, n × n", equal_samples, BOTH_ENDS, u_test_in_r),
    ("R psignrank", npc.signed_rank, (1000, 1100, 2000), lambda n, w: in_r(f"psignrank({w}, {n})")),
    ("R pbinom", npc.sign, BOTH_ENDS, lambda n, x: in_r(f"pbinom({x}, {n}, 0.5)")),
]


def relative_error(got, truth):
    return f"{got / float(truth) - 1:+.1e}" if math.isfinite(got) else str(got)


def main(quick):
    print("Relative errors at z =", *DEVIATES)
    for name, statistic, sizes, peer in PEERS:
        for n in sizes[: 1 if quick else None] if name.startswith("SciPy") or shutil.which("Rscript") else ():
            X = statistic(n)
            points = [round(X.mean() - z * math.sqrt(X.var())) for z in DEVIATES]
            print(
                f"{name}, n = {n:,}:", *(relative_error(peer(n, x), X.certified(15).cdf(x)) for x in points)
            )
    for n in (141, 1000) if quick else (141, 1000, 10_000):
        points = [round(z / 2 / math.sqrt(n), 6) for z in DEVIATES[:3]]
        errors = (
            relative_error(stats.kstwo.sf(d, n), npc.kolmogorov(n).certified(9).at_least(d)) for d in points
        )
        print(f"SciPy kstwo.sf, n = {n:,}, at √n·D = 1, 2, 3:", *errors)


if __name__ == "__main__":
    main("--quick" in sys.argv)
