from itertools import pairwise

import pytest

import nonpar_cas as npc
from nonpar_cas.approximations.guarded_edgeworth import refined


@pytest.mark.parametrize("null", [npc.signed_rank(30), npc.sign(150, 0.2), npc.mood(8, 20)], ids=repr)
def test_the_tails_are_monotone_across_the_joint_and_complementary(null):
    law = refined(null, null.ppf(0.05), lambda series: series)
    values = [null.ppf(0) + k * null.step for k in range(int((null.ppf(1) - null.ppf(0)) / null.step))]
    for a, b in pairwise(values):
        assert 0 <= law.cdf(a) <= law.cdf(b) <= 1
        assert law.cdf(a) + law.at_least(b) == pytest.approx(1)


def test_it_is_accurate_in_the_body_and_says_when_it_is_joined():
    null = npc.mann_whitney(30, 30)
    near, far = (refined(null, null.ppf(p), lambda series: series) for p in (0.01, 1e-12))
    assert near.cdf(300) == pytest.approx(float(null.cdf(300)), abs=1e-7)
    assert "joined" in far.name and "joined" not in near.name
