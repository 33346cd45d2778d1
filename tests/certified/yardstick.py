"""Distributions by plain recurrences that share no code with the package, and random cases for them."""

import random
from collections import Counter
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

import nonpar_cas as npc
from nonpar_cas.certified import proving


def finished(steps):
    """The result of a way, whatever it costs."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def subset_counts(scores, m):
    """Of the sums of m whole numbers, from the least sum on."""
    scores = sorted(s - min(scores) for s in scores)
    rows = np.zeros((m + 1, sum(scores[len(scores) - m :]) + 1), object if len(scores) > 62 else np.int64)
    rows[0, 0] = 1
    for s in scores:
        rows[1:, s:] += rows[:-1, : rows.shape[1] - s].copy()
    return rows[m, sum(scores[:m]) :].tolist()


def convolved(*factors):
    counts = np.ones(1, object)
    for factor in factors:
        if len(counts) == 1:
            counts = counts[0] * np.array(factor, object)
            continue
        longer = np.zeros(len(counts) + len(factor) - 1, object)
        for k in np.flatnonzero(factor):
            longer[k : k + len(counts)] += factor[k] * counts
        counts = longer
    return counts.tolist()


def signed_counts(scores):
    return convolved(*([1, *[0] * (s - 1), 1] if s else [2] for s in scores))


def inversion_counts(sizes):
    pairs = zip(accumulate(sizes), sizes, strict=True)
    return convolved(*(subset_counts(range(n), m) for n, m in pairs))


def lower_tails(counts):
    total = sum(counts)
    running = list(accumulate(counts))
    return lambda x: Fraction(running[x], total)


def fine_counts(scores, m):
    """Of the sums of m of any few numbers."""
    by_size = [Counter({0: 1})] + [Counter() for _ in range(m)]
    for s in scores:
        for k in range(m, 0, -1):
            by_size[k].update({total + s: count for total, count in by_size[k - 1].items()})
    return by_size[m]


def random_scores(rng: random.Random, size):
    """Untied, tied, of two or three levels, nearly periodic, mostly equal, or with an outlier. Not all equal."""
    period = rng.randint(3, 15)
    levels = rng.sample(range(25), rng.randint(2, 3))
    draw = rng.choice(
        [
            lambda i: i,
            lambda i: rng.randint(0, 30),
            lambda i: rng.choice(levels),
            lambda i: period * rng.randint(0, 3) + (rng.random() < 0.07),
            lambda i: (rng.random() < 0.2) * rng.randint(20, 30),
            lambda i: rng.randint(0, 4) + 150 * (i == 0),
        ]
    )
    scores = [draw(i) for i in range(size)]
    return scores if len(set(scores)) > 1 else [*scores[1:], scores[0] + 1]


def random_points(rng: random.Random, degree, count):
    """Below the degree: at both ends, near them, in the middle and anywhere."""
    near = min(degree - 1, rng.randint(0, 6))
    choices = [
        0,
        degree - 1,
        near,
        degree - 1 - near,
        degree // 2,
        *(rng.randrange(degree) for _ in range(6)),
    ]
    return {min(x, degree - 1) for x in rng.sample(choices, count)}


@pytest.fixture
def no_counting(monkeypatch):
    """Proofs are taken even where counting is cheaper."""
    monkeypatch.setattr(proving, "within", lambda seconds, compute: None)


def assert_proves(enclosure, exact, digits):
    assert isinstance(enclosure, npc.Enclosure)
    assert enclosure.low <= exact <= enclosure.high
    assert (enclosure.high - enclosure.low) * 10**digits <= exact
