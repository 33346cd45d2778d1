"""Every method of the bridge to SciPy, in both tails, against binomial coefficients and enumeration."""

import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import nonpar_cas as npc
from tests import enumeration

stats = pytest.importorskip("scipy.stats")


def log(p):
    with mpmath.workprec(2000):
        return float(mpmath.log(mpmath.mpf(p.numerator) / p.denominator))


def test_the_far_upper_tail():
    """U > 1590 in as many arrangements as there are partitions of 0, …, 9."""
    law = npc.mann_whitney(40, 40).to_scipy()
    assert isinstance(law, stats.rv_discrete)
    assert law.sf(1590) == law.cdf(9) == 97 / math.comb(80, 40)


@pytest.mark.parametrize(
    "form", [lambda law: law, lambda law: law(), lambda law: pickle.loads(pickle.dumps(law))]
)
def test_tails_logarithms_and_quantiles(form):
    n = 1200
    law, counts = form(npc.sign(n).to_scipy()), [math.comb(n, k) for k in range(n + 1)]
    for x in (0, 3, 200, 480, 600, 720, 1000, 1199):
        pmf, cdf = Fraction(counts[x], 2**n), Fraction(sum(counts[: x + 1]), 2**n)
        for name, p in ("pmf", pmf), ("cdf", cdf), ("sf", 1 - cdf):
            assert getattr(law, name)(x) == float(p)
            assert getattr(law, f"log{name}")(x) == pytest.approx(log(p), rel=1e-15, abs=0)
    assert law.ppf(law.cdf([200, 480, 600])).tolist() == [200, 480, 600]
    assert law.isf(law.sf([600, 720, 1000])).tolist() == [600, 720, 1000]
    assert (law.pmf(600.5), law.logpmf(600.5), law.sf(-1), law.sf(n), law.median()) == (
        0,
        -math.inf,
        1,
        0,
        600,
    )
    assert sum(law.interval(1 - 2**-53)) == n
    assert law.rvs(size=(2, 3), random_state=1).shape == (2, 3)


def test_moments_do_not_cancel():
    law = (npc.sign(10, "1/4") + 10**9).to_scipy()
    assert law.stats(moments="mvsk") == pytest.approx(
        (10**9 + 2.5, 1.875, *stats.binom(10, 0.25).stats("sk")), rel=1e-14
    )
    assert law.moment(5) == pytest.approx((10**9 + 2.5) ** 5, rel=1e-14)
    assert law(loc=1).mean() == 10**9 + 3.5
    assert npc.sign(1, "1e-30").to_scipy().entropy() == pytest.approx(1e-30 * (1 + 30 * math.log(10)), abs=0)
    constant = (npc.mann_whitney(0, 3) + 2).to_scipy()
    assert (constant.var(), constant.moment(3)) == (0, 8)


def test_expectations_in_each_tail_and_between_fractions():
    coins = npc.sign(2000).to_scipy()
    assert coins.expect(ub=1, conditional=True) == pytest.approx(2000 / 2001)
    assert coins.expect(lambda x: 2000 - x, lb=1999, conditional=True) == pytest.approx(2000 / 2001)
    counts, law = enumeration.kruskal_wallis([2, 3, 2]), npc.kruskal_wallis([2, 3, 2]).to_scipy()
    upper = {h: count for h, count in counts.items() if h >= 3.5}
    mean = sum(h * count for h, count in upper.items()) / sum(upper.values())
    assert law.expect(lb=3.5, conditional=True) == pytest.approx(float(mean))
    assert law.pmf(np.array(sorted(counts), float)).tolist() == [counts[h] / 210 for h in sorted(counts)]
