"""Kendall's and Jonckheere's tests and rank regression, against enumeration, the thesis and SciPy."""

import json
import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations
from random import Random
from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonpar_cas as npc
from nonpar_cas.kernels.routes import forcing
from nonpar_cas.render.json import to_json
from tests.enumeration import groupings, moment

pairs = st.tuples(st.integers(0, 7), st.integers(0, 7)).flatmap(
    lambda tops: st.lists(st.tuples(*(st.integers(0, top) for top in tops)), min_size=1, max_size=7)
)
groups = st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=3), min_size=2, max_size=3)
TEMPERATURES = [70, 65, 50, 40, 60, 55, 52, 50, 43, 40, 72, 55, 48, 35, 70, 68, 57]
BATTERY_LIVES = [3, 2.75, 1.8, 1.2, 2.4, 1.9, 1.75, 1.7, 1.6, 1.1, 2.75, 2, 1.5, 0.9, 3.3, 3, 2.3]


def sign(difference):
    return (difference > 0) - (difference < 0)


def score(x, y):
    return sum(sign((a - c) * (b - d)) for (a, b), (c, d) in combinations(zip(x, y, strict=True), 2))


def rises(samples):
    return sum(Fraction(1 + sign(b - a), 2) for x, y in combinations(samples, 2) for a in x for b in y)


def assert_distribution(null, counts):
    for k in range(1, 5):
        assert null.moment(k, "cumulant") == moment(counts, k, "cumulant")
    total = counts.total()
    assert {x: null.pmf(x) for x in null.support} == {
        x: Fraction(count, total) for x, count in counts.items()
    }


def drawn(n, x_levels, y_levels):
    random = Random(n)
    points = [(u, (0.2 * u + 0.8 * random.random())) for u in (random.random() for _ in range(n))]
    return [int(u * x_levels) for u, _ in points], [int(v * y_levels) for _, v in points]


@given(pairs)
def test_kendall_equals_enumeration(points):
    x, y = zip(*points, strict=True)
    result = npc.kendall_test(x, y, alternative="greater")
    counts = Counter(score(x, order) for order in set(permutations(y)))
    assert result.statistic == score(x, y)
    assert result.pvalue == Fraction(sum(c for s, c in counts.items() if s >= score(x, y)), counts.total())
    assert_distribution(result.null, counts)


@pytest.mark.parametrize("y", [[1, 2, 3, 3, 4, 5, 6], [1, 1, 2, 3, 4, 5, 5], [1, 2, 2, 2, 3, 3, 4]])
@pytest.mark.parametrize("x", [[1, 1, 2, 3, 4, 5, 6], [1, 1, 2, 2, 3, 3, 3]])
def test_kendall_with_ties_in_both_variables(x, y):
    assert_distribution(
        npc.kendall_test(x, y).null, Counter(score(x, order) for order in set(permutations(y)))
    )


@given(pairs)
def test_kendall_is_symmetric_and_depends_only_on_the_order(points):
    x, y = zip(*points, strict=True)
    p = npc.kendall_test(x, y, alternative="greater").pvalue
    assert npc.kendall_test(y[::-1], [math.exp(a) for a in x[::-1]], alternative="greater").pvalue == p
    assert npc.kendall_test(x, [-b for b in y], alternative="less").pvalue == p


def test_the_thesis_example_of_kendall():
    x, y = [50, 55, 20, 50, 65, 55, 30, 52, 40, 60], [210, 200, 165, 165, 260, 215, 175, 191, 180, 235]
    result = npc.kendall_test(x, y, alternative="greater")
    assert (*result, round(result.estimate, 4)) == (34, Fraction(29, 50400), 0.7817)


@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
def test_untied_kendall_equals_scipy(alternative):
    x, y = drawn(40, 10**9, 10**9)
    ours, theirs = (
        npc.kendall_test(x, y, alternative=alternative),
        stats.kendalltau(x, y, alternative=alternative, method="exact"),
    )
    assert (ours.estimate, ours.pvalue) == pytest.approx(tuple(theirs))


@pytest.mark.parametrize("route", ["plain", "tuned"])
@pytest.mark.parametrize("levels", [(5, 7), (300, 10**9), (2, 40)])
def test_tau_b_equals_scipy(route, levels):
    x, y = drawn(2000, *levels)
    with forcing(route):
        result = npc.kendall_test(x, y, method="approximate")
    assert result.estimate == pytest.approx(stats.kendalltau(x, y).statistic)


@pytest.mark.parametrize(
    ("n", "levels"), [(15, (10, 10)), (30, (4, 5)), (50, (3, 3)), (40, (9, 10**9)), (90, (2, 5))]
)
def test_the_three_methods_agree(n, levels):
    x, y = drawn(n, *levels)
    exact, rough, drawn_ = (
        npc.kendall_test(x, y, alternative="greater", method=method, resamples=5000)
        for method in ("auto", "approximate", "monte-carlo")
    )
    assert exact.method == "exact"
    assert rough.pvalue == pytest.approx(float(exact.pvalue), abs=0.005)
    assert abs(drawn_.pvalue - exact.pvalue) < 5 * drawn_.standard_error + 0.001
    counts = dict(zip(exact.null.support, exact.null.counts, strict=True))
    assert exact.null.moment(4) == moment(counts, 4, "raw")


def test_monte_carlo_on_a_large_table_of_ratings():
    random = Random(0)
    x, y = (random.choices(range(levels), k=3000) for levels in (4, 5))
    rough, drawn_ = (
        npc.kendall_test(x, y, method=method, resamples=5000) for method in ("auto", "monte-carlo")
    )
    assert rough.method == "approximate"
    assert abs(drawn_.pvalue - rough.pvalue) < 5 * drawn_.standard_error


@pytest.mark.parametrize("levels", [10**5, 10**12])
def test_many_tie_groups_get_the_tie_corrected_variance(levels):
    random = Random(1)
    x, y = ([random.randrange(top) for _ in range(80_000)] for top in (10**5, levels))
    with pytest.raises(npc.TooLargeError):
        npc.kendall_test(x[:20_000], y[:20_000], method="exact")
    assert npc.kendall_test(x, y).pvalue == pytest.approx(stats.kendalltau(x, y).pvalue, rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "approximate", "monte-carlo"])
def test_a_constant_gives_no_evidence(method):
    result = npc.kendall_test([1, 2, 2, 3], [5] * 4, method=method, resamples=99)
    assert (*result, result.estimate) == (0, 1, None)
    assert npc.jonckheere_test([5, 5], [5], [5], method=method, resamples=99).pvalue == 1


@given(groups)
def test_jonckheere_equals_enumeration(samples):
    pooled = [value for sample in samples for value in sample]
    counts = Counter(map(rises, groupings(pooled, [len(sample) for sample in samples])))
    result = npc.jonckheere_test(*samples, alternative="less")
    assert result.statistic == rises(samples)
    assert result.pvalue == Fraction(sum(c for j, c in counts.items() if j <= rises(samples)), counts.total())
    assert npc.jonckheere_test(*samples[::-1], alternative="greater").pvalue == result.pvalue
    assert_distribution(result.null, counts)


def test_the_example_of_jonckheere():
    values = list(map(rises, groupings([1, 2, 2, 4, 3, 5], [2, 2, 2])))
    assert Fraction(sum(j >= 10.5 for j in values), len(values)) == Fraction(2, 45)


def test_bad_samples_are_refused():
    for call in (
        lambda: npc.kendall_test([1, 2], [1, 2, 3]),
        lambda: npc.kendall_test([1, math.nan], [1, 2]),
        lambda: npc.jonckheere_test([1, 2]),
        lambda: npc.jonckheere_test([1, 2], []),
        lambda: npc.rank_regression([3, 3, 3], [1, 2, 3]),
        lambda: npc.rank_regression([1, 2, 3], [1, 2, math.inf]),
        lambda: npc.rank_regression([1, 2, 3], [1, 2, 4], slope="steep"),
    ):
        with pytest.raises(npc.InputError):
            call()


def test_the_thesis_example_of_regression():
    fit = npc.rank_regression(TEMPERATURES, BATTERY_LIVES, slope=0.05, confidence=0.9, method="approximate")
    assert (f"{fit.intercept:.3f}", f"{fit.slope:.6f}") == ("-1.263", "0.060668")
    assert [f"{y:.2f}" for y in fit.predict([61, 52, 46, 36])] == ["2.44", "1.89", "1.53", "0.92"]
    assert [f"{end:.5f}" for end in fit.interval] == ["0.05333", "0.07000"]
    assert (f"{fit.median_line.intercept:.4f}", f"{fit.estimate:.6f}") == ("-1.4458", "0.060833")
    assert fit.test.estimate == pytest.approx(0.5756, abs=0.005)
    assert fit.line is fit.least_squares


@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
@pytest.mark.parametrize("x", [[1, 2, 4, 7, 8, 13, 15, 20], [1, 1, 2, 5, 5, 5, 9, 11]])
def test_theils_interval_holds_the_slopes_that_kendall_does_not_reject(x, alternative):
    y = [31, 7, 102, 58, 171, 113, 290, 241]
    fit = npc.rank_regression(x, y, alternative=alternative, confidence=0.9)
    slopes = sorted(
        Fraction(d - b, c - a) for (a, b), (c, d) in combinations(zip(x, y, strict=True), 2) if a != c
    )
    assert fit.estimate == median(slopes)
    for slope in [s + nudge for s in slopes for nudge in (Fraction(-1, 10**6), Fraction(1, 10**6))]:
        test = npc.kendall_test(
            x, [b - slope * a for a, b in zip(x, y, strict=True)], alternative=alternative
        )
        assert (slope in fit.interval) == (test.pvalue > Fraction(1, 10))


def test_an_outlier_makes_the_median_line_the_one_to_use():
    x, y = [*range(12), 12, None], [*(0.1 * v + v % 2 / 100 for v in range(12)), 500, 3]
    fit = npc.rank_regression(x, y, nan_policy="omit", decimals=6, predict=[20])
    assert fit.line is fit.median_line
    assert fit.line.slope == Fraction(1, 10)
    assert "prefer the median-slope line" in str(fit)
    assert "Predictions" in str(fit)
    written = json.loads(to_json(fit))
    assert (written["dropped"], written["line"]["slope"]["exact"]) == (1, "1/10")


def test_too_few_points_leave_the_slope_unbounded():
    fit = npc.rank_regression([1, 2, 3], [2, 4, 7])
    assert tuple(fit.interval) == (-math.inf, math.inf)
    assert "too few" in str(fit)


@pytest.mark.parametrize(("n", "levels"), [(9, (5, 4)), (24, (4, 4)), (40, (3, 5)), (60, (3, 3))])
def test_the_routes_agree_on_tables(n, levels):
    found = []
    for route in ("plain", "tuned"):
        with forcing(route):
            null = npc.kendall_test(*drawn(n, *levels), method="exact").null
            found.append((null.support, null.counts))
    assert found[0] == found[1]


def test_hundreds_of_ratings_on_three_levels_are_exact():
    x, y = drawn(200, 3, 3)
    null = npc.kendall_test(x, y).null
    assert null.total == math.factorial(200) // math.prod(map(math.factorial, Counter(x).values()))
    assert null.moment(4) == moment(dict(zip(null.support, null.counts, strict=True)), 4, "raw")
