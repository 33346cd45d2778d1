"""The one- and two-sample score tests, against enumeration, published examples and SciPy."""

import math
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonpar_cas.catalogue.ansari_bradley import ansari_bradley_test
from nonpar_cas.catalogue.linear_rank import linear_rank_test
from nonpar_cas.catalogue.mann_whitney import mann_whitney_test
from nonpar_cas.catalogue.mood import mood_test
from nonpar_cas.catalogue.quantile_interval import quantile_interval
from nonpar_cas.catalogue.siegel_tukey import siegel_tukey_test
from nonpar_cas.catalogue.sign import sign, sign_test
from nonpar_cas.catalogue.signed_rank import signed_rank_test
from nonpar_cas.errors import InputError

ARMY = [35, 30, 55, 51, 28, 25, 16, 63, 60, 44, 20, 42, 47, 38]
NAVY = [54, 26, 41, 43, 37, 34, 39, 50, 46, 49, 45, 33, 29, 36, 38, 42, 34]
WEIGHTS = [16.2, 15.7, 15.9, 15.8, 15.9, 16, 16.1, 15.8, 15.9, 16, 16.1, 15.7, 15.8, 15.9, 15.8]
BEFORE = [60, 50, 55, 71, 43, 59, 64, 49, 61, 54, 47, 70]
AFTER = [40, 46, 60, 53, 49, 57, 51, 53, 45, 59, 40, 35]
LOPSIDED = (range(1, 10), range(2, 23, 2))
RULES = [{"alternative": "less"}, {"alternative": "greater"}, {}, {"two_sided": "distance"}]

tied = st.lists(st.integers(-3, 3), min_size=1, max_size=5)
untied = st.lists(st.integers(1, 300), min_size=6, max_size=14, unique=True)
alternatives = st.sampled_from(["less", "greater", "two-sided"])
levels = st.sampled_from([Fraction(1, 2), Fraction(4, 5), Fraction(19, 20)])


def siegel_tukey_score(rank, size):
    left, given = list(range(1, size + 1)), []
    while left:
        given.append(left.pop(0 if (len(given) + 1) // 2 % 2 == 0 else -1))
    return given.index(rank) + 1


def savage_score(rank, size):
    return sum(Fraction(1, size - k) for k in range(rank)) - 1


def savage_test(x, y, **keywords):
    return linear_rank_test(x, y, savage_score, **keywords)


SCORES = {
    mann_whitney_test: lambda rank, size: rank,
    siegel_tukey_test: siegel_tukey_score,
    ansari_bradley_test: lambda rank, size: min(rank, size + 1 - rank),
    mood_test: lambda rank, size: (rank - Fraction(size + 1, 2)) ** 2,
    savage_test: savage_score,
}
FALLING = (siegel_tukey_test, ansari_bradley_test)
TWO_SAMPLE = pytest.mark.parametrize("test", SCORES, ids=lambda test: test.__name__)


def shared_scores(pooled, score):
    places = [[r for r, other in enumerate(sorted(pooled), 1) if other == value] for value in pooled]
    return [Fraction(sum(score(rank, len(pooled)) for rank in ranks), len(ranks)) for ranks in places]


def subset_sums(test, x, y):
    """The statistic for every choice of the first sample. The observed choice comes first."""
    offset = math.comb(len(x) + 1, 2) if test is mann_whitney_test else 0
    return [sum(chosen) - offset for chosen in combinations(shared_scores(x + y, SCORES[test]), len(x))]


def check(test, samples, values, **keywords):
    observed, mean = values[0], Fraction(sum(values), len(values))

    def share(holds):
        return Fraction(sum(map(holds, values)), len(values))

    tails = [share(lambda v: v <= observed), share(lambda v: v >= observed)][:: -1 if test in FALLING else 1]
    expected = [*tails, min(1, 2 * min(tails)), share(lambda v: abs(v - mean) >= abs(observed - mean))]
    assert [tuple(test(*samples, **keywords, **rule)) for rule in RULES] == [(observed, p) for p in expected]


@pytest.mark.parametrize(
    ("test", "samples", "keywords", "statistic", "pvalue"),
    [
        # Vagts's examples, with exact p-values
        (sign_test, [WEIGHTS], {"mu": 16, "alternative": "less"}, 3, "189/4096"),
        (signed_rank_test, [BEFORE, AFTER], {"alternative": "greater"}, "121/2", "197/4096"),
        (mann_whitney_test, [ARMY, NAVY], {"alternative": "less"}, 119, "133625723/265182525"),
        (siegel_tukey_test, [ARMY, NAVY], {"alternative": "greater"}, 166, "2671558/265182525"),
        # Ties make the null lopsided, so the two-sided rules differ.
        (mann_whitney_test, LOPSIDED, {}, 18, "316/20995"),
        (mann_whitney_test, LOPSIDED, {"two_sided": "distance"}, 18, "251/16796"),
        # Subtracting floats would break ties, and give 1/4.
        (
            signed_rank_test,
            [[0.3, 0.8, 1.3, 0.7, 2.4, 0.9], [0.1, 0.6, 1.1, 0.9, 1.9, 0.8]],
            {},
            "35/2",
            "3/16",
        ),
        (signed_rank_test, [range(1, 65)], {"alternative": "greater"}, 2080, Fraction(1, 2**64)),
        (signed_rank_test, [[2, 4, -6]], {}, 3, 1),
        (signed_rank_test, [[1] * 12 + [0] * 30 + [-1] * 12], {"zeros": "pratt"}, 510, 1),
    ],
)
def test_known_values(test, samples, keywords, statistic, pvalue):
    result = test(*samples, **keywords)
    assert (*result, result.method) == (Fraction(statistic), Fraction(pvalue), "exact")


def test_known_estimates_and_intervals():
    assert tuple(sign_test(WEIGHTS, mu=16, confidence=0.9).interval) == (Fraction("15.8"), 16)
    assert tuple(signed_rank_test(BEFORE, AFTER).interval) == (-1, 16.5)
    assert tuple(mann_whitney_test(ARMY, NAVY).interval) == (-10, 10)
    assert signed_rank_test([0.9, 0.3, 0.3]).estimate == Fraction(9, 20)


def test_vagts_intervals_for_a_quantile():
    for confidence, ends, coverage in ((0.9, (2, 9), "0.949490"), (0.99, (1, 10), "0.991600")):
        interval = quantile_interval(range(1, 16), 0.3, confidence)
        assert (tuple(interval), f"{interval.confidence:.6f}") == (ends, coverage)
    assert f"{sign(15, 0.3).cdf(7) - sign(15, 0.3).cdf(2):.5f}" == "0.82316"


def test_a_level_out_of_reach_is_said_so():
    values = [3, 5, 6, 10, 17, 30]
    result = signed_rank_test(values, confidence=0.99)
    assert (*result.interval, result.interval.confidence) == (-math.inf, math.inf, 1)
    assert "too few values to bound a 99% interval" in str(result)
    reached = signed_rank_test(values).interval
    assert (*reached, reached.confidence, reached.note) == (3, 30, Fraction(31, 32), "")
    half = quantile_interval(range(10), 0.9)
    assert (*half, bool(half.note)) == (6, math.inf, True)


@TWO_SAMPLE
@given(x=tied, y=tied, mu=st.integers(-1, 1))
def test_two_samples_equal_enumeration(test, x, y, mu):
    check(test, (x, y), subset_sums(test, [value - mu for value in x], y), mu=mu)


@TWO_SAMPLE
@pytest.mark.parametrize("size", [8, 9, 10, 11])
def test_untied_samples_equal_enumeration(test, size):
    x = [0, 3, 4, 7]
    y = [value for value in range(size) if value not in x]
    check(test, (x, y), subset_sums(test, x, y))


@TWO_SAMPLE
@given(
    strata=st.lists(
        st.tuples(*[st.lists(st.integers(0, 2), min_size=1, max_size=2)] * 2), min_size=1, max_size=3
    )
)
def test_strata_equal_enumeration(test, strata):
    x, y = ([value for stratum in strata for value in stratum[side]] for side in (0, 1))
    labels = [[f"s{k}" for k, stratum in enumerate(strata) for _ in stratum[side]] for side in (0, 1)]
    sums = [subset_sums(test, *stratum) for stratum in strata]
    check(test, (x, y), list(map(sum, product(*sums))), strata=labels)
    if test is mann_whitney_test:
        weighted = [[u / (len(a + b) + 1) for u in us] for us, (a, b) in zip(sums, strata, strict=True)]
        check(test, (x, y), list(map(sum, product(*weighted))), strata=labels, weights="van-elteren")
        assert test(x, y, strata=labels).estimate == median(u - v for a, b in strata for u in a for v in b)


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=8), st.integers(-1, 1))
def test_one_sample_equals_enumeration(x, mu):
    centred = [value - mu for value in x]
    nonzero = list(filter(None, centred))

    def sums(values, scores):
        options = [(s, 0) if v > 0 else (0, s) for v, s in zip(values, scores, strict=True) if v]
        return list(map(sum, product(*options)))

    check(sign_test, [x], sums(centred, [1] * len(x)), mu=mu)
    for zeros, values in (("wilcoxon", nonzero), ("pratt", centred)):
        ranks = shared_scores(list(map(abs, values)), lambda rank, size: rank)
        check(signed_rank_test, [x], sums(values, ranks), mu=mu, zeros=zeros)


@TWO_SAMPLE
@given(x=tied, y=tied)
def test_invariances(test, x, y):
    def stretched(sample):
        return [math.inf if value == 3 else math.exp(value) for value in reversed(sample)]

    less = test(x, y, alternative="less")
    assert tuple(test(stretched(x), stretched(y), alternative="less")) == tuple(less)
    assert test(y, x, alternative="greater").pvalue == less.pvalue


@pytest.mark.parametrize("test", [sign_test, signed_rank_test])
@given(pairs=st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=9))
def test_paired_invariances(test, pairs):
    x, y = zip(*pairs, strict=True)
    less = test(x, y, alternative="less")
    assert tuple(test([(a - b) ** 3 for a, b in reversed(pairs)], alternative="less")) == tuple(less)
    swapped = test(y, x, alternative="greater")
    assert (swapped.pvalue, -swapped.estimate, -swapped.effect_size) == (
        less.pvalue,
        less.estimate,
        less.effect_size,
    )


@given(untied, alternatives)
def test_untied_data_equal_scipy(values, alternative):
    x, y, signed = values[:4], values[4:], [v if v % 3 else -v for v in values]
    for ours, theirs in (
        (
            mann_whitney_test(x, y, alternative=alternative),
            stats.mannwhitneyu(x, y, alternative=alternative, method="exact"),
        ),
        (ansari_bradley_test(x, y, alternative=alternative), stats.ansari(x, y, alternative=alternative)),
    ):
        assert list(map(float, ours)) == pytest.approx(list(theirs), rel=1e-6)
    wilcoxon = stats.wilcoxon(signed, alternative=alternative, method="exact")
    assert float(signed_rank_test(signed, alternative=alternative).pvalue) == pytest.approx(wilcoxon.pvalue)
    binomial = stats.binomtest(sum(v > 0 for v in signed), len(signed), alternative=alternative)
    assert float(sign_test(signed, alternative=alternative).pvalue) == pytest.approx(binomial.pvalue)


@given(untied, alternatives, levels, st.sampled_from([0.1, 0.5, 0.7]))
def test_quantile_intervals_equal_scipy(values, alternative, confidence, p):
    confidence += Fraction(1, 997)  # so that no float has to decide whether a tail equals α
    ends = stats.quantile_test(values, p=p, alternative=alternative).confidence_interval(float(confidence))
    interval = quantile_interval(values, p, confidence, alternative=alternative)
    assert [end if math.isfinite(end) else None for end in interval] == [
        end if math.isfinite(end) else None for end in ends
    ]
    assert interval.confidence >= confidence


@pytest.mark.parametrize("test", [sign_test, signed_rank_test, mann_whitney_test])
@given(values=untied, alternative=alternatives, confidence=levels)
def test_an_interval_holds_just_what_the_test_does_not_reject(test, values, alternative, confidence):
    samples = (values[:4], values[4:]) if test is mann_whitney_test else (values,)
    interval = test(*samples, alternative=alternative, confidence=confidence).interval
    ends = [end for end in interval if math.isfinite(end)]
    for mu in [end + side * Fraction(1, 7) for end in (*ends, -999, 0, 150, 999) for side in (-1, 1)]:
        assert (mu in interval) == (test(*samples, mu=mu, alternative=alternative).pvalue > 1 - confidence)


@pytest.mark.parametrize("alternative", ["less", "two-sided"])
@pytest.mark.parametrize("pooled", [range(8), [0, 0, 1, 1, 1, 2, 3, 3]])
def test_the_confidence_is_the_coverage_or_with_ties_a_bound(alternative, pooled):
    splits = [
        [[pooled[i] for i in range(8) if (i in first) == side] for side in (True, False)]
        for first in combinations(range(8), 4)
    ]
    intervals = [
        mann_whitney_test(*split, alternative=alternative, confidence=0.8).interval for split in splits
    ]
    coverage = Fraction(sum(0 in interval for interval in intervals), len(splits))
    assert coverage >= intervals[0].confidence >= Fraction(4, 5)
    assert (coverage == intervals[0].confidence) == (len(set(pooled)) == 8)


@given(tied, tied)
def test_estimates_and_effect_sizes(x, y):
    shift = mann_whitney_test(x, y, mu=1)
    assert shift.estimate == median(a - b for a in x for b in y)
    assert shift.effect_size == Fraction(
        sum((a - 1 > b) - (a - 1 < b) for a in x for b in y), len(x) * len(y)
    )
    assert signed_rank_test(x, mu=1).estimate == median(
        (a + b) / 2 for a, b in combinations_with_replacement(x, 2)
    )
    assert sign_test(x, mu=1).estimate == quantile_interval(x).estimate == median(x)


def test_the_estimate_of_a_quantile():
    assert [quantile_interval(range(1, 11), p).estimate for p in (0.01, 0.3, 0.31, 0.99)] == [1, 3.5, 4, 10]


@pytest.mark.parametrize("method", ["auto", "approximate", "monte-carlo"])
@pytest.mark.parametrize("test", [*SCORES, sign_test, signed_rank_test])
def test_all_equal_data(test, method):
    for rule in RULES:
        result = test([7] * 4, [7] * 4, method=method, resamples=9, **rule)
        assert result.pvalue == 1
        assert "nan" not in str(result)


def test_infinities_rank():
    result = signed_rank_test([math.inf, 5, math.inf, 1], [0, 1, math.inf, 2], alternative="greater")
    assert (*result, result.estimate) == (5, Fraction(1, 4), 3)
    assert mann_whitney_test([math.inf, math.inf], [1, -math.inf], mu=0.5).estimate == math.inf


def test_listed_scores():
    result = linear_rank_test([1, 3], [2, 3, 5], [-1.2, -0.5, 0, "1/2", 1.2], alternative="less")
    assert tuple(result) == (Fraction("-0.95"), Fraction(3, 10))


def test_strata_with_gaps():
    x, y, strata = [1, 2, None, 9, 4], [0, 1, 5], (["a", "a", "a", "b", None], ["a", "a", "c"])
    result = mann_whitney_test(x, y, strata=strata, nan_policy="omit")
    assert (tuple(result), result.dropped) == (tuple(mann_whitney_test([1, 2], [0, 1])), 2)
    assert "holding one sample alone: 2" in str(result)


def test_matched_pairs_as_strata_are_the_sign_test():
    x, y = [1] * 140 + [0] * 160, [0] * 140 + [1] * 100 + [0] * 60
    for method in ("exact", "approximate"):
        paired = mann_whitney_test(x, y, strata=(range(300), range(300)), method=method)
        assert float(paired.pvalue) == pytest.approx(stats.binomtest(140, 240).pvalue, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mann_whitney_test([1], [2], strata=["a"]), "two sequences"),
        (
            lambda: mann_whitney_test([1], [2], strata=(["a"], ["a", "b"])),
            "y has 1 values, but strata gives it 2",
        ),
        (lambda: mann_whitney_test([1], [2], strata=(["a"], ["b"])), "no stratum holds"),
        (lambda: mann_whitney_test([1], [2], strata=([None], ["b"])), r"stratum of x\[0\] is missing"),
        (lambda: mann_whitney_test([1], [2], strata=([[1]], [[1]])), "label must be"),
        (lambda: mann_whitney_test([1], [2], weights="best"), "weights must be"),
        (lambda: mood_test([1], [2], mu=math.inf), "mu must be finite"),
        (lambda: signed_rank_test([1, 2], [1]), "same length"),
        (lambda: signed_rank_test([1], zeros="split"), "zeros must be"),
        (lambda: linear_rank_test([1], [2], [1, 2, 3]), "each of the 2 ranks"),
        (lambda: linear_rank_test([1], [2], [1, "high"]), "score of rank 2"),
        (lambda: quantile_interval([1], 1), "p must be strictly"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
