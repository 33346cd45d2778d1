"""Intervals that invert the test given the ties, and intervals past the reach of counting."""

import math
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nonpar_cas as npc

ratings = st.lists(st.integers(0, 4), min_size=2, max_size=7)
alternatives = st.sampled_from(["less", "greater", "two-sided"])
levels = st.sampled_from([Fraction(1, 2), Fraction(4, 5), Fraction(19, 20)])


def assert_inverts(test, samples, confidence, **keywords):
    """The candidates are multiples of ½, so the odd quarters lie between them."""
    interval = test(*samples, confidence=confidence, inversion="conditional", **keywords).interval
    for mu in (Fraction(quarters, 4) for quarters in range(-21, 22, 2)):
        assert (mu in interval) == (test(*samples, mu=mu, **keywords).pvalue > 1 - confidence)
    assert interval.confidence >= confidence
    return interval


@given(ratings, ratings, alternatives, levels)
def test_a_shift_is_in_the_interval_just_if_the_test_keeps_it(x, y, alternative, confidence):
    interval = assert_inverts(npc.mann_whitney_test, (x, y), confidence, alternative=alternative)
    for mu in range(-5, 6):
        assert (
            mu in interval
            or npc.mann_whitney_test(x, y, mu=mu, alternative=alternative).pvalue <= 1 - confidence
        )


@given(ratings, alternatives, levels, st.sampled_from(["wilcoxon", "pratt"]))
def test_so_is_a_pseudomedian(x, alternative, confidence, zeros):
    assert_inverts(npc.signed_rank_test, (x,), confidence, alternative=alternative, zeros=zeros)


@pytest.mark.parametrize("weights", ["equal", "van-elteren"])
def test_strata_and_infinities(weights):
    x, y = [1, 1, 4, math.inf, 3, 3, 2, 4], [0, 0, 1, 2, 2, -math.inf, 0, 1, 1]
    strata = (list("aaabbbbb"), list("aabbbbbbb"))
    for confidence in (Fraction(1, 2), Fraction(9, 10), Fraction(99, 100)):
        assert_inverts(npc.mann_whitney_test, (x, y), confidence, strata=strata, weights=weights)


def test_the_coverage_under_ties_is_at_least_the_level():
    pooled = [0, 0, 0, 1, 1, 1, 1, 2, 3, 3]
    splits = [
        [[pooled[i] for i in range(10) if (i in first) == side] for side in (True, False)]
        for first in combinations(range(10), 4)
    ]
    covered = [
        0 in npc.mann_whitney_test(*s, confidence=0.8, inversion="conditional").interval for s in splits
    ]
    assert 0.8 <= sum(covered) / len(covered) < 1


def test_without_ties_the_two_inversions_agree():
    random = Random(0)
    x, y = ([random.gauss(0, 1) for _ in range(size)] for size in (35, 40))
    for test, samples in ((npc.mann_whitney_test, (x, y)), (npc.signed_rank_test, (x,))):
        assert test(*samples, inversion="conditional").interval == test(*samples).interval


def test_the_conditional_interval_can_leave_out_what_the_test_rejects():
    x, y = [0] * 12 + [1, 2, 3], [0.5] * 12 + [1.5, 2.5, 3.5]
    untied, conditional = (npc.mann_whitney_test(x, y, inversion=how) for how in ("untied", "conditional"))
    assert (
        untied.interval.low <= conditional.interval.low <= conditional.interval.high <= untied.interval.high
    )
    assert "given the ties" in str(conditional)
    with pytest.raises(npc.InputError, match="inversion"):
        npc.signed_rank_test(x, inversion="exact")


def test_limits_that_cannot_be_counted_are_proved():
    x, y = ([Random(seed).random() for seed in seeds] for seeds in (range(300), range(300, 600)))
    exact = npc.mann_whitney_test(x, y, method="exact").interval
    with npc.limits(seconds=0.01):
        proved = npc.mann_whitney_test(x, y).interval
    assert tuple(proved) == tuple(exact)
    assert isinstance(proved.confidence, float)
    assert proved.confidence == pytest.approx(float(exact.confidence), rel=1e-9)
