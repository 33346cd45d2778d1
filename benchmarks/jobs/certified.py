"""Tails near 5%, to proved digits."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import accumulate
from statistics import NormalDist
from typing import Any

import numpy as np

import nonpar_cas as npc
from benchmarks.harness import Job, Python, R, r_vector
from benchmarks.jobs.engine import five_percent, scipy
from nonpar_cas.forms.scores import ListedScores


def midranks(values: Any) -> tuple[ListedScores, Any]:
    """The scores of the tie groups, and the midrank of each value."""
    _, groups, sizes = np.unique(values, return_inverse=True, return_counts=True)
    doubled = 2 * sizes.cumsum() - sizes + 1
    return ListedScores(doubled.tolist(), sizes.tolist(), Fraction(1, 2)), doubled[groups] / 2


def rank_sum_tail(values: Any, m: int, digits: int = 12) -> float:
    """Of the first m values, ranking included."""
    scores, ranks = midranks(values)
    return float(npc.linear_rank(scores, m).certified(digits).cdf(float(ranks[:m].sum())))


def near_five_percent(make: Callable[[], npc.Distribution], digits: int = 12) -> Python:
    """The point is found beforehand, and the distribution is made afresh."""
    return Python(lambda x: float(make().certified(digits).cdf(x)), lambda: [five_percent(make())])


def tied(levels: int, m: int, n: int) -> Callable[[], npc.Distribution]:
    """The rank sum, with values drawn evenly from so many levels."""
    values = cache(lambda: np.random.default_rng(1).integers(levels, size=m + n))
    return lambda: npc.linear_rank(midranks(values())[0], m)


def rounded_normal() -> Any:
    """200 and 200 values to two decimals, of which the first are a little lower."""
    return (np.random.default_rng(1).normal(size=400) + np.repeat([0, 0.15], 200)).round(2)


def logrank_scores(size: int) -> list[Fraction]:
    """Without censoring."""
    return [hazard - 1 for hazard in accumulate(Fraction(1, at_risk) for at_risk in range(size, 0, -1))]


def sparse_features(count: int, *, normalised: bool) -> list[Any]:
    """Counts in 5,500 cells, whose means are spread evenly on a log scale from 0.002 to 0.5."""
    rng = np.random.default_rng(1)
    depths = rng.lognormal(0, 0.3, 5500)
    counts = rng.poisson(np.geomspace(0.002, 0.5, count)[:, None] * depths * rng.gamma(2, 0.5, (count, 5500)))
    return [counts / depths if normalised else counts]


def smirnov_samples() -> tuple[Any, Any]:
    """2000 and 3000 values, with a p-value of a few percent."""
    return np.linspace(0, 1, 2000), np.linspace(0.04, 1.0401, 3000)


def smirnov_tail(x: Any, y: Any) -> float:
    """From the data, as SciPy's is."""
    first = (np.argsort(np.concatenate([x, y]), kind="stable") < len(x)).cumsum()
    gap = int(np.abs(first * (len(x) + len(y)) - np.arange(1, len(first) + 1) * len(x)).max())
    return float(npc.kolmogorov_smirnov(len(x), len(y)).certified().at_least(Fraction(gap, len(x) * len(y))))


def coin_data() -> str:
    """For R."""
    return f"y <- {r_vector(rounded_normal())}; g <- factor(rep(1:2, each = 200))"


JOBS = [
    Job(
        "proved: signed rank n = 1000",
        near_five_percent(lambda: npc.signed_rank(1000)),
        {"R": R("psignrank(x, 1000)", lambda: f"x <- {five_percent(npc.signed_rank(1000))}")},
        "8× R",
    ),
    Job("proved: signed rank n = 100,000", near_five_percent(lambda: npc.signed_rank(100_000)), target="1 s"),
    Job(
        "proved: tied Mann–Whitney 200 × 200",
        Python(lambda values: rank_sum_tail(values, 200), lambda: [rounded_normal()]),
        {
            "coin": R(
                'pvalue(wilcox_test(y ~ g, distribution = "exact", alternative = "less"))',
                coin_data,
                ("coin",),
            )
        },
        "80× coin",
    ),
    Job("proved: five levels, 50,000 × 50,000", near_five_percent(tied(5, 50_000, 50_000)), target="1 s"),
    Job("proved: 500 levels, 20,000 × 20,000", near_five_percent(tied(500, 20_000, 20_000))),
    Job("proved: tied, 5 × 100,000", near_five_percent(tied(100_000, 5, 100_000)), slow=True),
    Job(
        "proved: Mann–Whitney 10⁶ × 10⁶",
        near_five_percent(lambda: npc.mann_whitney(10**6, 10**6)),
        target="10 s",
    ),
    Job(
        "proved: a critical value of Mann–Whitney 10⁶ × 10⁶",
        Python(lambda: npc.mann_whitney(10**6, 10**6).certified().critical_value(0.05, "lower").value),
    ),
    Job(
        "proved: Kolmogorov–Smirnov 2000 × 3000",
        Python(smirnov_tail, smirnov_samples),
        {"SciPy": scipy("ks_2samp", *smirnov_samples(), method="exact")},
        "1× SciPy",
    ),
    Job(
        "proved: normal scores 500 + 500, 3 digits",
        near_five_percent(
            lambda: npc.linear_rank([NormalDist().inv_cdf(i / 1001) for i in range(1, 1001)], 500), 3
        ),
        target="2 s",
    ),
    Job(
        "proved: log-rank scores 500 + 500, 3 digits",
        near_five_percent(lambda: npc.linear_rank(logrank_scores(1000), 500), 3),
        target="2 s",
    ),
    Job(
        "proved: van Elteren's weights in 12 strata, 3 digits",
        near_five_percent(
            lambda: sum(npc.mann_whitney(20 + i, 30 + 2 * i) / (51 + 3 * i) for i in range(12)), 3
        ),
        target="2 s",
    ),
    *(
        Job(
            f"proved: 200 sparse features of {kind}, 500 × 5,000, 6 digits",
            Python(
                lambda features: [rank_sum_tail(feature, 500, 6) for feature in features],
                lambda kind=kind: sparse_features(200, normalised=kind != "counts"),
            ),
            target="2 s",
        )
        for kind in ("counts", "normalised counts")
    ),
]
