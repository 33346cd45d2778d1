"""The tests of Spearman, Kruskal–Wallis, Friedman and Page on data."""

import json
import math
import pickle
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonpar_cas import friedman_test, kruskal_wallis_test, page_test, spearman_test
from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.render.json import to_json
from tests.catalogue.test_permutation_statistics import deals, squares

TESTS = (spearman_test, kruskal_wallis_test, friedman_test, page_test)


def ratings(n):
    return st.lists(st.integers(0, 4), min_size=n, max_size=n)


PAIRS = st.integers(1, 6).flatmap(lambda n: st.tuples(ratings(n), ratings(n)))
GROUPS = st.lists(st.integers(1, 3).flatmap(ratings), min_size=2, max_size=4).filter(
    lambda g: sum(map(len, g)) < 8
)
BLOCKS = st.integers(2, 4).flatmap(lambda k: st.lists(ratings(k), min_size=1, max_size={2: 6, 3: 4, 4: 2}[k]))


def midranks(values):
    return [sum(w < v for w in values) + Fraction(values.count(v) + 1, 2) for v in values]


def share(conditions):
    conditions = list(conditions)
    return Fraction(sum(conditions), len(conditions))


def assert_tails(test, samples, observed, values, *, greater):
    lower, upper = share(v <= observed for v in values), share(v >= observed for v in values)
    mean = Fraction(sum(values), len(values))
    assert tuple(test(*samples)) == (observed, min(1, 2 * lower, 2 * upper))
    assert test(*samples, two_sided="distance").pvalue == share(
        abs(v - mean) >= abs(observed - mean) for v in values
    )
    tails = [test(*samples, alternative=alternative).pvalue for alternative in ("less", "greater")]
    assert tails == ([lower, upper] if greater == "upper" else [upper, lower])


def drawn(seed, lengths, levels):
    random = Random(seed)
    return [[random.randrange(levels) + (i * j) % 3 for j in range(n)] for i, n in enumerate(lengths)]


@given(PAIRS)
def test_spearman_equals_enumeration(pair):
    a, b = map(midranks, pair)
    values = [sum((r - s) ** 2 for r, s in zip(a, order, strict=True)) for order in permutations(b)]
    assert_tails(spearman_test, pair, values[0], values, greater="lower")


@given(GROUPS)
def test_kruskal_wallis_equals_enumeration(groups):
    pooled = [value for group in groups for value in group]
    rank = dict(zip(pooled, midranks(pooled), strict=True))

    def h(groups):
        total = squares([rank[value] for value in pooled])
        return total and (len(pooled) - 1) * (1 - sum(squares([rank[v] for v in g]) for g in groups) / total)

    observed = h(groups)
    expected = share(h(dealt) >= observed for dealt in deals(pooled, list(map(len, groups))))
    assert tuple(kruskal_wallis_test(*groups)) == (observed, expected)


@given(BLOCKS)
def test_friedman_and_page_equal_enumeration(rows):
    treatments, ranked = list(zip(*rows, strict=True)), list(map(midranks, rows))
    totals = [list(map(sum, zip(*orders, strict=True))) for orders in product(*map(permutations, ranked))]
    between = list(map(squares, totals))
    assert friedman_test(*treatments).pvalue == share(value >= between[0] for value in between)
    values = [sum(j * total for j, total in enumerate(row, 1)) for row in totals]
    assert_tails(page_test, treatments, values[0], values, greater="upper")


@pytest.mark.parametrize("test", TESTS)
@given(st.lists(ratings(3), min_size=1, max_size=6), st.randoms())
def test_only_the_order_of_values_counts(test, rows, random):
    rows = [row[:2] for row in rows] if test is spearman_test else rows
    changed = [[math.inf if value == 4 else 0.1 * 3**value for value in row] for row in rows]
    random.shuffle(changed)
    assert tuple(test(*zip(*rows, strict=True))) == tuple(test(*zip(*changed, strict=True)))


@given(st.lists(ratings(3), min_size=1, max_size=9))
def test_reversing_swaps_the_tails(rows):
    x, y, z = zip(*rows, strict=True)
    assert page_test(x, y, z, alternative="less").pvalue == page_test(z, y, x, alternative="greater").pvalue
    falling = [-value for value in y]
    assert (
        spearman_test(x, y, alternative="less").pvalue
        == spearman_test(falling, x, alternative="greater").pvalue
    )
    assert tuple(friedman_test(x, y, z)) == tuple(friedman_test(y, z, x))
    assert tuple(kruskal_wallis_test(x, y[:4], z[:2])) == tuple(kruskal_wallis_test(z[:2], x, y[:4]))


def test_worked_examples():
    x, y = [6, 4, 1, 5, 2, 8, 3, 7, 9], [5, 6, 3, 4, 1, 9, 7, 2, 8]
    result = spearman_test(x, y, alternative="greater")
    assert (*result, result.estimate) == (54, Fraction(24091, 362880), Fraction(11, 20))
    assert spearman_test([4, 4, 6, 9, 9], [1, 2, 3, 4, 5]).pvalue == Fraction(1, 15)
    result = kruskal_wallis_test(
        [90, 96, 102, 85, 65, 77, 88, 70],
        [64, 79, 99, 95, 87, 74, 69, 97],
        [101, 66, 93, 89, 71, 60, 76, 98],
        [72, 78, 73, 81, 83, 92, 94, 86],
        method="exact",
    )
    assert tuple(result) == (Fraction(47, 352), Fraction(241297099700848, 244022285417625))


@pytest.mark.parametrize("seed", range(3))
def test_statistics_and_effect_sizes_are_scipys(seed):
    x, y, z = drawn(seed, [12] * 3, 4)
    assert spearman_test(x, y, method="approximate").estimate == pytest.approx(
        stats.spearmanr(x, y).statistic
    )
    result, h = kruskal_wallis_test(x, y, z[:7]), stats.kruskal(x, y, z[:7]).statistic
    assert (result.statistic, result.effect_size) == pytest.approx((h, h / 30))
    result, chi_squared = friedman_test(x, y, z), stats.friedmanchisquare(x, y, z).statistic
    assert (result.statistic, result.effect_size) == pytest.approx((chi_squared, chi_squared / 24))
    assert page_test(x, y, z).statistic == stats.page_trend_test(list(zip(x, y, z, strict=True))).statistic


@pytest.mark.parametrize(("k", "b"), [(3, 12), (5, 6), (7, 3)])
def test_untied_page_is_scipys_exact_result(k, b):
    random = Random(k)
    rows = [random.sample(range(k), k) for _ in range(b)]
    result = page_test(*zip(*rows, strict=True), alternative="greater")
    assert result.pvalue == pytest.approx(stats.page_trend_test(rows, method="exact").pvalue)
    assert result.effect_size == pytest.approx(
        sum(stats.spearmanr(row, range(k)).statistic for row in rows) / b
    )


@pytest.mark.parametrize(
    ("test", "lengths", "levels"),
    [
        (spearman_test, [15, 15], 12),
        (spearman_test, [200, 200], 2),
        (kruskal_wallis_test, [10, 10, 10], 20),
        (kruskal_wallis_test, [150, 170], 3),
        (kruskal_wallis_test, [40, 45, 50], 1),
        (friedman_test, [40] * 3, 5),
        (page_test, [60] * 5, 5),
    ],
)
def test_the_three_methods_agree_on_tied_data(test, lengths, levels):
    samples = drawn(1, lengths, levels)
    exact = test(*samples)
    assert exact.method == "exact"
    assert test(*samples, method="approximate").pvalue == pytest.approx(float(exact.pvalue), abs=0.02)
    random = test(*samples, method="monte-carlo", resamples=4000)
    assert abs(random.pvalue - exact.pvalue) < 4 * random.standard_error + 1 / 2000
    assert set(random.null.support) <= set(exact.null.support)


@pytest.mark.parametrize("test", TESTS)
def test_auto_approximates_what_exact_refuses(test):
    samples = drawn(2, [3000] * (2 if test is spearman_test else 9), 50)
    with pytest.raises(TooLargeError):
        test(*samples, method="exact")
    result = test(*samples)
    assert result.method == "approximate"
    assert 0 < result.pvalue <= 1


def test_approximations_at_perfect_agreement_are_near_the_truth():
    rising = range(40)
    assert spearman_test(rising, rising, alternative="greater").pvalue * math.factorial(40) > 1e-3
    agreed = friedman_test(*([j] * 6 for j in range(9)))
    assert (agreed.method, agreed.pvalue) == (
        "approximate",
        pytest.approx(math.factorial(9) ** -5, rel=1e-9, abs=0),
    )


@pytest.mark.parametrize("method", ["auto", "exact", "approximate", "monte-carlo"])
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("n", [1, 2, 5, 20_000])
def test_all_equal_data_gives_one(test, method, n):
    result = test(*[[7] * n] * (2 if test is spearman_test else 3), method=method, resamples=9)
    assert result.pvalue == 1
    assert "nan" not in str(result)


@pytest.mark.parametrize("test", TESTS)
def test_bad_samples(test):
    for x in ([], [1, "many", 3], [1, math.nan, 3]):
        with pytest.raises(InputError):
            test(x, [1, 2, 3])
    result = test([1, math.nan, 3, 0], [1, 2, 4, 6], nan_policy="omit")
    assert (result.dropped, result.sizes) == (1, (3, 4) if test is kruskal_wallis_test else (3, 3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: spearman_test([1, 2], [1]), "same length"),
        (lambda: page_test([1, 2], [1]), "same length"),
        (lambda: kruskal_wallis_test([[1, 2], [3]]), "two groups"),
        (lambda: kruskal_wallis_test([1], [2], alternative="less"), "no direction"),
        (lambda: kruskal_wallis_test([1], [2], names=["a"]), "one name for each"),
        (lambda: friedman_test([1], [2], pairwise="t"), "pairwise"),
        (lambda: friedman_test([1], [2]).comparisons[0, 2], "no "),
        (lambda: friedman_test([1], [2]).comparisons[0, 0], "two different"),
    ],
)
def test_errors_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_pairs_are_exact_tests_with_holms_adjustment():
    samples = [[1, 3, 6, 10, 15, 21, 28], [9, 14, 19, 26, 33, 40, 51], [8, 16, 23, 32, 42, 55, 70]]
    paired = friedman_test(*samples, names=["a", "b", "c"]).comparisons
    for (i, x), (j, y) in combinations(enumerate(samples), 2):
        assert paired[i, j].pvalue == pytest.approx(stats.wilcoxon(x, y, method="exact").pvalue)
    assert [pair.adjusted_pvalue for pair in paired] == [Fraction(3, 64)] * 3
    assert paired["c", "b"] is paired[1, 2]
    assert friedman_test(*samples, pairwise="sign").comparisons[1, 2].pvalue == Fraction(1, 8)

    groups = kruskal_wallis_test(*samples, confidence=0.8).comparisons
    expected = [stats.mannwhitneyu(x, y, method="exact").pvalue for x, y in combinations(samples, 2)]
    assert [pair.pvalue for pair in groups] == pytest.approx(expected)
    least, middle, most = sorted(expected)
    adjusted = sorted(pair.adjusted_pvalue for pair in groups)
    assert adjusted == pytest.approx([3 * least, max(3 * least, 2 * middle), most])
    assert [(pair.method, pair.significant) for pair in groups] == [
        ("exact", True),
        ("exact", True),
        ("exact", False),
    ]
    assert "Holm" in str(groups)
    assert json.loads(to_json(paired))["pairs"][0]["adjusted_pvalue"]["exact"] == "3/64"


def test_equal_treatments_do_not_stop_the_comparisons():
    assert friedman_test([1, 2, 3], [1, 2, 3], [5, 6, 7]).comparisons[0, 1].adjusted_pvalue == 1


@pytest.mark.parametrize("method", ["exact", "approximate"])
@pytest.mark.parametrize("test", TESTS)
def test_results_can_be_pickled(test, method):
    result = test(*drawn(3, [6] * 3 if test is not spearman_test else [10, 10], 20), method=method)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
