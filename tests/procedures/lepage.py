from fractions import Fraction
from functools import cache
from itertools import combinations

from tests.procedures import shared_scores

EVIDENCE = "large"
SCORES = (lambda rank, size: rank, lambda rank, size: min(rank, size + 1 - rank))


@cache
def deviations(pooled, m, score):
    """Of the sum of the scores from its mean, for each choice of m places."""
    scores = shared_scores(pooled, score)
    mean = Fraction(m * sum(scores), len(pooled))
    return {places: sum(scores[p] for p in places) - mean for places in combinations(range(len(pooled)), m)}


@cache
def covariance(pooled, m, first, second):
    a, b = deviations(pooled, m, first), deviations(pooled, m, second)
    return sum(a[places] * b[places] for places in a) / len(a)


def located(x, y):
    """The pooled values in order, and some places in them that hold x."""
    pooled = tuple(sorted([*x, *y]))
    return pooled, tuple(pooled.index(v) + sorted(x)[:k].count(v) for k, v in enumerate(sorted(x)))


def statistic(x, y, **_):
    pooled, places = located(x, y)
    return sum(
        deviations(pooled, len(x), s)[places] ** 2 / (covariance(pooled, len(x), s, s) or 1) for s in SCORES
    )


def every_value(pooled, m):
    return [statistic(x, [v for v in pooled if v not in x]) for x in combinations(pooled, m)]
