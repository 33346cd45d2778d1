"""The tests that are sums of scores. The battery holds them to enumeration; here they meet R's coin 1.4."""

from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

import nonpar_cas as npc

X, Y = [2.1, 3, 3, 5.5, 8, 11.2, 4.4], [3, 5.5, 6, 6.7, 9, 12, 14.1, 13]
EVENTS = [1, 1, 0, 1, 1, 0, 1], [1, 1, 0, 1, 1, 0, 1, 1]
DISTANCE, LESS = {"two_sided": "distance"}, {"alternative": "less"}


@pytest.mark.parametrize(
    ("test", "arguments", "keywords", "coin"),
    [
        (npc.linear_rank_test, (X, Y, "van-der-waerden"), LESS, 0.0327894327894328),
        (npc.linear_rank_test, (X, Y, "savage"), LESS, 0.0372960372960373),
        (npc.linear_rank_test, (X, Y, "klotz"), DISTANCE, 0.992540792540793),
        (npc.linear_rank_test, (X, Y, "median"), LESS, 0.214452214452214),
        (npc.pitman_test, (X, Y), DISTANCE, 0.104118104118104),
        (npc.logrank_test, (X, Y, EVENTS), DISTANCE, 0.207925407925408),
        (npc.logrank_test, (X, Y, EVENTS), {"alternative": "greater"}, 0.897280497280497),
        (npc.logrank_test, (X, Y, EVENTS), DISTANCE | {"weights": "gehan"}, 0.171717171717172),
        (npc.cochran_armitage_test, ([1, 2, 2, 5], [6, 7, 5, 6], [0, 1, 2, 5]), DISTANCE, 0.016227866224501),
    ],
)
def test_against_coin(test, arguments, keywords, coin):
    result = test(*arguments, **keywords)
    assert (float(result.pvalue), result.method) == (pytest.approx(coin, rel=1e-12), "exact")


def test_pitmans_test_of_pairs():
    differences = [Fraction(v) for v in ("0.2", "-0.2", "1.2", "0", "2.2", "-0.1")]
    sums = [sum(signed) for signed in product(*((d, -d) for d in differences))]
    result = npc.pitman_test(
        [0.3, 0.6, 5.3, 1, 7.2, 6], [0.1, 0.8, 4.1, 1, 5, 6.1], True, alternative="greater"
    )
    assert result.pvalue == Fraction(sum(s >= sum(differences) for s in sums), 64)


def test_the_seasonal_kendall_test():
    years, seasons = [1, 2, 3, 4], [[2, 1, 3, 5], [4, 4, 6, 7]]

    def score(values):
        return sum(np.sign(b - a) for i, a in enumerate(values) for b in values[i + 1 :])

    sums = [sum(map(score, orders)) for orders in product(*map(permutations, seasons))]
    result = npc.kendall_test(
        years * 2, seasons[0] + seasons[1], strata=list("aaaabbbb"), alternative="greater"
    )
    assert (
        result.pvalue
        == Fraction(int(sum(s >= sum(map(score, seasons)) for s in sums)), 576)
        == Fraction(1, 48)
    )


def test_the_log_rank_test_has_three_proved_digits_at_five_hundred():
    random = np.random.default_rng(0)
    bounds = npc.logrank_test(
        *random.exponential([[1.15], [1]], (2, 500)), random.random((2, 500)) < 0.8
    ).pvalue_bounds
    assert bounds.confidence == 1 and bounds.low < bounds.high < 1.001 * bounds.low


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: npc.logrank_test(X, Y, (EVENTS[0], EVENTS[0])), "events"),
        (lambda: npc.logrank_test([1, 2], [3], ([1, 2], [1])), "1 or True"),
        (lambda: npc.logrank_test([1, "2+"], [3], ([1, 1], [1])), "not both"),
        (lambda: npc.linear_rank_test(X, Y, "normal"), "van-der-waerden"),
        (lambda: npc.cochran_armitage_test([1, 7], [5, 5]), "7"),
        (lambda: npc.cochran_armitage_test([1, 0.5], [5, 5]), "whole"),
        (lambda: npc.pitman_test([1, float("inf")], [2, 3]), "infinite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(npc.InputError, match=cause):
        call()
