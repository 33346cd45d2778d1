"""Tukey's quick test, Rosenbaum's, Kolmogorov–Smirnov and runs, against enumeration, Fay's tables and SciPy."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, groupby, product
from random import Random

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonpar_cas as npc
from nonpar_cas.kernels.routes import forcing

ALTERNATIVES = ("less", "greater", "two-sided")
TESTS = (npc.tukey_quick_test, npc.rosenbaum_test, npc.kolmogorov_smirnov_test, npc.runs_test)
each_test = pytest.mark.parametrize("test", TESTS)
samples = st.integers(0, 6).flatmap(lambda top: st.lists(st.integers(0, top), min_size=1, max_size=5))


def top_run(x, y):
    return sum(a > max(y) for a in x) + Fraction(sum(a == max(y) for a in x), 2)


def end_count(x, y):
    top, bottom = top_run(x, y), top_run([-b for b in y], [-a for a in x])
    return top + bottom if top and bottom else 0


def excess(x, y):
    return max(
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in x + y
    )


@cache
def most_runs(x, y):
    def orders(value):
        size = (x + y).count(value)
        return [[i in chosen for i in range(size)] for chosen in combinations(range(size), x.count(value))]

    choices = product(*map(orders, sorted({*x, *y})))
    return max(len(list(groupby(label for group in choice for label in group))) for choice in choices)


def statistic(test, alternative, x, y):
    if test is npc.tukey_quick_test:
        return end_count(x, y) - end_count(y, x)
    if test is npc.runs_test:
        return most_runs(tuple(x), tuple(y))
    one_way = top_run if test is npc.rosenbaum_test else excess
    values = {"greater": one_way(x, y), "less": one_way(y, x)}
    return values.get(alternative, max(values.values()))


def enumerated(test, alternative, x, y):
    pooled = sorted(x + y)
    splits = (
        ([pooled[i] for i in chosen], [v for i, v in enumerate(pooled) if i not in chosen])
        for chosen in combinations(range(len(pooled)), len(x))
    )
    return [statistic(test, alternative, *split) for split in splits]


def share(values, event):
    return Fraction(sum(map(event, values)), len(values))


def drawn(levels, m, n, shift=0.3):
    random = Random(levels)
    return ([round(random.gauss(mean, 1) * levels / 4) for _ in range(k)] for mean, k in ((shift, m), (0, n)))


@each_test
@given(x=samples, y=samples, alternative=st.sampled_from(ALTERNATIVES))
def test_it_equals_enumeration_under_ties(test, x, y, alternative):
    observed, values = statistic(test, alternative, x, y), enumerated(test, alternative, x, y)
    lower, upper = share(values, lambda v: v <= observed), share(values, lambda v: v >= observed)
    expected = {"less": lower, "greater": upper, "two-sided": min(1, 2 * lower, 2 * upper)}
    folded = test in (npc.rosenbaum_test, npc.kolmogorov_smirnov_test)
    result = test(x, y, alternative=alternative)
    assert (*result, result.method) == (observed, upper if folded else expected[alternative], "exact")
    assert dict(zip(result.null.support, result.null.counts, strict=True)) == Counter(values)


@pytest.mark.parametrize("test", [npc.tukey_quick_test, npc.runs_test])
@given(x=samples, y=samples)
def test_distance_is_from_the_mean_under_the_ties(test, x, y):
    values = enumerated(test, "two-sided", x, y)
    mean = Fraction(sum(values), len(values))
    result = test(x, y, two_sided="distance")
    assert result.pvalue == share(values, lambda v: abs(v - mean) >= abs(result.statistic - mean))


@each_test
@given(x=samples, y=samples)
def test_it_depends_only_on_the_order_and_swaps_with_the_samples(test, x, y):
    p = test(x, y, alternative="greater").pvalue
    assert test(*([math.exp(v) for v in reversed(s)] for s in (x, y)), alternative="greater").pvalue == p
    assert test(y, x, alternative="greater" if test is npc.runs_test else "less").pvalue == p


def test_a_critical_value_is_attainable():
    """Fay's rule gives 9 here. No arrangement has that count, so 10 marks the same region."""
    assert 9 not in enumerated(npc.tukey_quick_test, "greater", [0, 1, 2, 3, 4], [5, 6, 7, 8, 9])
    assert npc.tukey_quick(5, 5).critical_value(0.005, "upper") == (10, Fraction(1, 252))


def test_the_example_of_tukeys_test():
    values = enumerated(npc.tukey_quick_test, "greater", [3, 5, 6, 7, 8], [1, 2, 4, 5])
    assert share(values, lambda v: v >= 5.5) == Fraction(5, 126)


@pytest.mark.parametrize(
    ("factory", "n", "alpha", "rule", "value", "probability"),
    [
        (npc.rosenbaum, 5, 0.01, "conservative", 5, "1/252"),
        (npc.rosenbaum, 8, 0.005, "conservative", 6, "1/286"),
        (npc.rosenbaum, 17, 0.05, "conservative", 5, "91/4092"),
        (npc.rosenbaum, 30, 0.025, "conservative", 6, "585/49324"),
        (npc.rosenbaum, 50, 0.005, "conservative", 8, "989/342798"),
        (npc.tukey_quick, 5, 0.01, "conservative", 8, "1/126"),
        (npc.tukey_quick, 5, 0.01, "best-fit", 8, "1/126"),
        (npc.tukey_quick, 8, 0.005, "conservative", 9, "32/6435"),
        (npc.tukey_quick, 8, 0.005, "best-fit", 9, "32/6435"),
        (npc.tukey_quick, 17, 0.05, "conservative", 6, "2567/59334"),
        (npc.tukey_quick, 17, 0.05, "best-fit", 6, "2567/59334"),
        (npc.tukey_quick, 30, 0.025, "conservative", 8, "9178/653543"),
        (npc.tukey_quick, 30, 0.025, "best-fit", 7, "16631/653543"),
    ],
)
def test_critical_values_of_fays_tables(factory, n, alpha, rule, value, probability):
    assert factory(n, n).critical_value(alpha, "upper", rule) == (value, Fraction(probability))


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("m", "n"), [(7, 12), (60, 60), (130, 41), (300, 451)])
def test_kolmogorov_smirnov_equals_scipy(m, n, alternative):
    x, y = drawn(10**9, m, n)
    theirs = stats.ks_2samp(x, y, alternative=alternative, method="exact")
    assert tuple(npc.kolmogorov_smirnov_test(x, y, alternative=alternative)) == pytest.approx(
        theirs[:2], rel=1e-9
    )


def test_ties_change_the_kolmogorov_smirnov_null():
    result = npc.kolmogorov_smirnov_test([1, 2, 2, 3, 3, 5], [0, 1, 1, 1, 2])
    assert result.pvalue == Fraction(37, 462)
    assert npc.kolmogorov_smirnov(6, 5).at_least(result.statistic) == Fraction(41, 231)


@pytest.mark.parametrize(("levels", "m", "n"), [(4, 150, 700), (40, 701, 600), (10**9, 500, 777)])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_the_routes_agree_on_kolmogorov_smirnov(levels, m, n, alternative):
    x, y = drawn(levels, m, n, 0.1)
    found = []
    for route in ("plain", "tuned"):
        with forcing(route):
            found.append(npc.kolmogorov_smirnov_test(x, y, alternative=alternative, method="exact").pvalue)
    assert found[0] == found[1]


def test_large_tails_have_their_closed_forms():
    n = 10**5
    assert npc.rosenbaum(n, 2 * n).at_least(4) == Fraction(math.perm(n, 4), math.perm(3 * n, 4))
    assert npc.tukey_quick(n, n).sf(0) == Fraction(n * n, math.perm(2 * n, 2))
    assert npc.runs(n // 10, n // 10).cdf(n // 10) == npc.runs(n // 10, n // 10).at_least(n // 10 + 2)
    assert npc.rosenbaum(10**18, 1).ppf("1/2") == 10**18 // 2
    # Gnedenko and Korolyuk: P(D⁺ ≥ k/n) = C(2n, n − k)/C(2n, n).
    assert npc.kolmogorov_smirnov(n, n, 1).at_least(Fraction(9, n)) == Fraction(
        math.perm(n, 9), math.perm(n + 9, 9)
    )
    assert npc.kolmogorov_smirnov(2000, 3000).at_least(1) == Fraction(2, math.comb(5000, 2000))


@pytest.mark.parametrize("factory", [npc.tukey_quick, npc.rosenbaum, npc.runs, npc.kolmogorov_smirnov])
def test_the_whole_distribution_agrees_with_single_tails(factory):
    whole = factory(61, 45)
    assert sum(whole.counts) == math.comb(106, 45)
    for x in whole.support[::9]:
        assert factory(61, 45).cdf(x) == whole.cdf(x)


def test_moments_in_symbols():
    m, n = sympy.symbols("m n")
    variance = 2 * m * n * (2 * m * n - m - n) / ((m + n) ** 2 * (m + n - 1))
    assert sympy.cancel(npc.runs(m, n).var() - variance) == 0
    assert npc.rosenbaum(m, n).mean() == m / (n + 1)
    assert npc.tukey_quick(m, n).mean() == 0
    for question in (npc.kolmogorov_smirnov(m, n).mean, npc.kolmogorov_smirnov(m, n).var):
        with pytest.raises(npc.NoClosedFormError):
            question()


@pytest.mark.parametrize("test", TESTS[:3])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("levels", "shift"), [(2, 0.3), (30, -0.2), (10**9, 0.5), (30, 4)])
def test_the_floating_point_count_keeps_its_relative_precision(test, alternative, levels, shift):
    x, y = drawn(levels, 130, 200, shift)
    exact, rounded = (test(x, y, alternative=alternative, method=m).pvalue for m in ("exact", "approximate"))
    assert rounded == pytest.approx(float(exact), rel=1e-8, abs=0)


@pytest.mark.parametrize(("levels", "m", "n"), [(10**9, 100, 150), (150, 100, 100), (100, 60, 190)])
def test_the_approximation_of_the_runs_is_close(levels, m, n):
    x, y = drawn(levels, m, n)
    exact, rough = (npc.runs_test(x, y, alternative="less", method=how) for how in ("exact", "approximate"))
    for value in map(exact.null.ppf, (0.01, 0.1, 0.5, 0.9)):
        assert rough.null.cdf(value) == pytest.approx(float(exact.null.cdf(value)), abs=0.05)


@each_test
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("levels", [2, 12, 10**9])
def test_monte_carlo_is_within_its_error(test, alternative, levels):
    x, y = drawn(levels, 25, 35)
    exact = test(x, y, alternative=alternative).pvalue
    result = test(x, y, alternative=alternative, method="monte-carlo", resamples=4000)
    assert abs(result.pvalue - exact) < 5 * result.standard_error + 0.003


@each_test
@pytest.mark.parametrize("two_sided", ["doubled", "distance"])
@pytest.mark.parametrize("levels", [2, 500])
def test_auto_answers_where_exact_is_refused(test, two_sided, levels):
    x, y = drawn(levels, 300, 400)
    with npc.limits(seconds=1e-6):
        with pytest.raises(npc.TooLargeError):
            test(x, y, method="exact")
        result = test(x, y, two_sided=two_sided, method="approximate" if test is npc.runs_test else "auto")
    assert result.method == "approximate"
    assert 0 < result.pvalue <= 1


def test_auto_resamples_the_runs_of_many_ratings():
    assert npc.runs_test(*drawn(2, 3000, 3000), resamples=999).method == "monte-carlo"


@each_test
@pytest.mark.parametrize("method", ["exact", "approximate", "monte-carlo"])
def test_equal_values_give_no_evidence(test, method):
    assert test([7] * 3, [7] * 5, method=method, resamples=99).pvalue == 1


@each_test
def test_infinities_rank_and_bad_samples_are_refused(test):
    assert tuple(test([math.inf, 3, 2], [-math.inf, 2])) == tuple(test([9, 3, 2], [0, 2]))
    for bad in ([], [1, math.nan], ["one"]):
        with pytest.raises(npc.InputError, match="x"):
            test(bad, [1, 2])


def test_limits():
    with pytest.raises(npc.InputError, match="sides"):
        npc.kolmogorov_smirnov(3, 4, sides=3)
    for factory in (npc.tukey_quick, npc.rosenbaum, npc.runs, npc.kolmogorov_smirnov):
        with pytest.raises(npc.TooLargeError):
            _ = factory(10**7, 10**7 + 1).counts
        with pytest.raises(npc.TooLargeError):
            factory(10**18, 10**18).ppf(0.5)
