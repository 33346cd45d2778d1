"""The choice of method, the approximations and Monte Carlo."""

import math
import sys
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonpar_cas import TooLargeError, limits, linear_rank, mann_whitney
from nonpar_cas.approximations.guarded_edgeworth import GuardedEdgeworth
from nonpar_cas.catalogue.linear_rank import linear_rank_test
from nonpar_cas.catalogue.mann_whitney import mann_whitney_test
from nonpar_cas.catalogue.mood import mood_test
from nonpar_cas.catalogue.siegel_tukey import siegel_tukey_test
from nonpar_cas.catalogue.sign import sign_test
from nonpar_cas.catalogue.signed_rank import signed_rank_test

pytestmark = pytest.mark.filterwarnings("error")

TESTS = pytest.mark.parametrize(
    "test", [mann_whitney_test, siegel_tukey_test, mood_test, sign_test, signed_rank_test]
)
RULES = [{"alternative": "less"}, {"alternative": "greater"}, {}, {"two_sided": "distance"}]


def samples(size, shift, decimals=1):
    random = Random(size)
    return [[round(random.gauss(mean, 1 + mean), decimals) for _ in range(size)] for mean in (shift, 0)]


def test_auto_is_exact_within_the_limits_and_else_says_what_ran():
    x, y = samples(40, 0.2)
    exact = mann_whitney_test(x, y)
    assert (exact.method, exact.approximation) == ("exact", None)
    with limits(seconds=1e-9):
        result = mann_whitney_test(x, y)
        assert (result.method, result.approximation) == ("approximate", "Edgeworth series of order 6")
        assert result.pvalue == pytest.approx(float(exact.pvalue), rel=1e-3)
        assert "approximate, by the Edgeworth series" in str(result)
        assert isinstance(result.interval.confidence, float)
        with pytest.raises(TooLargeError):
            mann_whitney_test(x, y, method="exact")
    assert tuple(result.interval) == tuple(exact.interval)


def test_large_samples_agree_with_the_normal_curve():
    x, y = samples(20_000, 0.01, 2)
    result = mann_whitney_test(x, y)
    assert result.method == "approximate"
    assert list(map(float, result)) == pytest.approx(list(stats.mannwhitneyu(x, y)), rel=1e-3)


@TESTS
@pytest.mark.parametrize("shift", [0.1, 0.6, 1.5, 3])
def test_approximations_have_a_small_relative_error(test, shift):
    x, y = samples(30, shift, 9)
    for rule in RULES:
        exact = float(test(x, y, method="exact", **rule).pvalue)
        assert test(x, y, method="approximate", **rule).pvalue == pytest.approx(exact, rel=0.1, abs=0)


@pytest.mark.parametrize("events", [4, 10, 40])
def test_rare_events_have_a_long_tail(events):
    x, y = [0] * (500 - events) + [1] * events, [0] * 20_000 + [1] * 20
    result = mann_whitney_test(x, y, alternative="greater", method="approximate")
    assert result.approximation == "generating function, between proved bounds"
    assert result.pvalue == pytest.approx(
        stats.hypergeom.sf(events - 1, 20_520, 20 + events, 500), rel=0.02, abs=0
    )


@TESTS
@given(pairs=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3)), min_size=1, max_size=9))
def test_approximations_stay_sane_on_tiny_samples(test, pairs):
    x, y = zip(*pairs, strict=True)
    for rule in RULES:
        p, exact = test(x, y, method="approximate", **rule).pvalue, test(x, y, **rule).pvalue
        assert exact / 3 < p <= min(1, 3 * exact)


def test_the_very_end_of_a_fine_lattice():
    scores = [math.sqrt(rank) for rank in range(30)]
    result = linear_rank_test(range(15, 30), range(15), scores, alternative="greater", method="approximate")
    assert 0.1 < result.pvalue * math.comb(30, 15) < 2


def test_an_underflow_is_given_as_a_bound():
    result = signed_rank_test(range(1, 5000), method="approximate", alternative="greater")
    assert result.pvalue == sys.float_info.min
    assert "< 1e-307" in str(result)


def test_the_series_is_the_distributions_own_until_that_fails():
    null = mann_whitney(12, 15)
    series = GuardedEdgeworth(null, 0)
    for x in (45, 60.5, 90, 120):
        assert series.cdf(x) == pytest.approx(null.edgeworth(2).cdf(x), rel=1e-9)
        assert series.at_least(x) == pytest.approx(null.edgeworth(2).at_least(x), rel=1e-9)
    tails = [series.cdf(x) for x in range(91)]
    assert null.edgeworth(2).cdf(0) == 0 < tails[0]
    assert tails == sorted(tails)


def test_a_long_tail_gets_the_gamma_law():
    null = linear_rank([0] * 1000 + [1] * 20, 50)
    series, exact = GuardedEdgeworth(null, 0), float(null.at_least(9))
    assert series.at_least(9) < exact / 1000
    assert exact < series.or_pearson_iii(9).at_least(9) < 100 * exact
    assert series.or_pearson_iii(1) is series


@TESTS
@pytest.mark.parametrize("decimals", [0, 9])
def test_monte_carlo_is_within_its_standard_error(test, decimals):
    x, y = samples(20, 0.3, decimals)
    for rule in RULES:
        result = test(x, y, method="monte-carlo", resamples=4000, **rule)
        assert abs(result.pvalue - test(x, y, **rule).pvalue) <= 4 * result.standard_error + 1e-3


def test_monte_carlo_with_strata_and_long_scores():
    x, y = samples(12, 0.3, 0)
    keywords = {
        "scores": lambda rank, size: 10**30 * rank**2 + rank,
        "strata": [[0] * 4 + [1, 2, 3, 4] * 2] * 2,
    }
    result = linear_rank_test(x, y, method="monte-carlo", resamples=4000, **keywords)
    assert abs(result.pvalue - linear_rank_test(x, y, **keywords).pvalue) <= 4 * result.standard_error


def test_monte_carlo_is_seeded_and_never_zero():
    x, y = samples(20, 0.3)
    first, again, other = (
        mann_whitney_test(x, y, method="monte-carlo", seed=s, resamples=999) for s in (1, 1, 2)
    )
    assert first.pvalue == again.pvalue != other.pvalue
    apart = mann_whitney_test(
        range(30), range(30, 60), alternative="less", method="monte-carlo", resamples=999
    )
    assert (apart.pvalue, apart.method, apart.resamples) == (0.001, "monte-carlo", 999)
    assert apart.standard_error == pytest.approx(0.001)
    with pytest.raises(TooLargeError, match="fewer resamples"):
        mann_whitney_test(x, y, method="monte-carlo", resamples=10**15)
