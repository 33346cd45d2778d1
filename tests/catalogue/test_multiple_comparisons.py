import json
import math
import pickle
from fractions import Fraction
from itertools import combinations, permutations
from statistics import median

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonpar_cas.catalogue.duncan import duncan
from nonpar_cas.catalogue.newman_keuls import newman_keuls
from nonpar_cas.catalogue.steel_dwass import steel_dwass
from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.catalogue.tukey_hsd import tukey_hsd
from nonpar_cas.errors import InputError
from nonpar_cas.posthoc.group_means import GroupSummary
from nonpar_cas.render.formats import render
from nonpar_cas.render.json import to_json

OF_MEANS = [tukey_hsd, newman_keuls, duncan]
ALL = [*OF_MEANS, steel_dwass]
GROUPS = [[24.5, 23.5, 26.4, 27.1, 29.9], [28.4, 34.2, 29.5, 32.2], [26.1, 28.3, 24.3, 26.2, 27.8, 25.0]]

samples = st.lists(st.lists(st.integers(0, 15), min_size=2, max_size=14), min_size=2, max_size=4)


def different(result):
    return {frozenset((pair.first, pair.second)) for pair in result if pair.significant}


@pytest.mark.parametrize("sizes", [(6, 6, 6), (3, 9, 5, 2), (4, 7)])
def test_tukey_agrees_with_scipy(sizes):
    random = np.random.default_rng(1)
    groups = [random.normal(i, 1, size) for i, size in enumerate(sizes)]
    ours, theirs = tukey_hsd(*groups, confidence=0.9), stats.tukey_hsd(*groups)
    low, high = theirs.confidence_interval(0.9)
    for i, j in permutations(range(len(sizes)), 2):
        pair = ours[i, j]
        assert float(pair.difference) == pytest.approx(theirs.statistic[i, j], rel=1e-12)
        assert pair.pvalue == pytest.approx(theirs.pvalue[i, j], abs=1e-10)
        assert pair.interval == pytest.approx((low[i, j], high[i, j]), abs=1e-8)
        assert pair.significant == (theirs.pvalue[i, j] <= 0.05)


@pytest.mark.parametrize("procedure", OF_MEANS)
def test_two_groups_give_the_t_test(procedure):
    (pair,) = procedure(*GROUPS[:2])
    t, p = stats.ttest_ind(*GROUPS[:2])
    assert (pair.q, pair.pvalue, pair.level) == pytest.approx((abs(t) * math.sqrt(2), p, 0.05), rel=1e-12)


@pytest.mark.parametrize("procedure", OF_MEANS)
def test_summaries_give_what_the_values_give(procedure):
    summary = GroupSummary([2, 5, 9.5], [3, 3, 2], Fraction(21, 10))
    assert procedure(summary) == procedure([1, 2, 3], [3, 5, 7], [9, 10])


@pytest.mark.parametrize("change", [lambda x: x + 10**30, lambda x: x * 10**400, lambda x: x / 10**400])
def test_offset_and_scale_change_no_p_value(change):
    moved = [[change(Fraction(str(x))) for x in group] for group in GROUPS]
    assert [p.pvalue for p in tukey_hsd(*moved)] == pytest.approx([p.pvalue for p in tukey_hsd(*GROUPS)])


def test_duncan_on_a_block_design():
    """Seven varieties in six blocks. The least significant ranges run from 10.5 for two to 11.8 for seven."""
    summary = GroupSummary([49.6, 58.1, 61.0, 61.5, 67.6, 71.2, 71.3], 6, 79.64, 30)
    letters = duncan(summary, names=list("AFGDCBE")).letters
    assert letters == {"A": "c", "F": "bc", "G": "ab", "D": "ab", "C": "ab", "B": "a", "E": "a"}


def by_the_textbook(means, unit, df, level):
    """Test the whole range of the sorted means; if it is significant go on to the two just inside."""
    k, found, closed = len(means), set(), []
    for span in range(k, 1, -1):
        for i in range(k - span + 1):
            j = i + span - 1
            if any(a <= i and j <= b for a, b in closed):
                continue
            if (means[j] - means[i]) / unit >= studentized_range(span, df).isf(level(span)):
                found.add(frozenset((str(means[i]), str(means[j]))))
            else:
                closed.append((i, j))
    return found


@given(st.lists(st.integers(0, 60), min_size=2, max_size=7, unique=True), st.sampled_from([0.01, 0.05, 0.2]))
def test_the_stepwise_tests_follow_the_textbook(means, alpha):
    summary = GroupSummary(means, 4, 100, 15)
    tukey, keuls, his = (different(test(summary, names=means, alpha=alpha)) for test in OF_MEANS)
    assert keuls == by_the_textbook(sorted(means), 5, 15, lambda r: alpha)
    assert his == by_the_textbook(sorted(means), 5, 15, lambda r: 1 - (1 - alpha) ** (r - 1))
    assert tukey <= keuls <= his


def test_a_pair_within_a_range_that_is_not_significant_is_stopped():
    result = newman_keuls(GroupSummary([0, 3.1, 3.2], 1, 1, math.inf))
    inner, outer = result[0, 1], result[0, 2]
    assert inner.pvalue < 0.05 < outer.pvalue == inner.adjusted_pvalue
    assert not different(result)
    assert "no (stopped)" in str(result)


@pytest.mark.parametrize("procedure", [newman_keuls, duncan])
def test_the_order_of_groups_with_tied_means_does_not_matter(procedure):
    groups = [("a", 0, 2), ("b", 0, 20), ("c", 1.1, 20), ("d", 2, 5)]
    found = set()
    for order in permutations(groups):
        names, means, sizes = zip(*order, strict=True)
        result = procedure(GroupSummary(means, sizes, 1), names=names)
        found.add(tuple((result[key].span, result[key].adjusted_pvalue) for key in combinations("abcd", 2)))
    assert len(found) == 1
    assert [span for span, _ in found.pop()] == [2, 3, 4, 3, 4, 2]


def test_duncans_level_may_be_too_near_one_for_a_float():
    """The level for 60 means is 1 − 2⁻⁵⁹, and a range of 1.2 has a lower tail below (0.452)⁵⁹·60 < 2⁻⁵⁹."""
    narrow, wide = (
        duncan(GroupSummary([0] * 59 + [q], 1, 1, math.inf), alpha=0.5)[0, 59] for q in (1.2, 1.4)
    )
    assert narrow.pvalue == wide.pvalue == 1
    assert (narrow.significant, wide.significant) == (False, True)


@given(samples)
def test_steel_dwass_is_the_tie_corrected_rank_sum_against_the_range(groups):
    result = steel_dwass(*groups)
    for i, j in combinations(range(len(groups)), 2):
        x, y, pair = groups[i], groups[j], result[i, j]
        tied = len({*x, *y}) == 1
        p = 1 if tied else stats.mannwhitneyu(x, y, method="asymptotic", use_continuity=False).pvalue
        q = math.sqrt(2) * stats.norm.isf(p / 2)
        assert pair.q == pytest.approx(q, abs=1e-9)
        assert pair.pvalue == pytest.approx(stats.studentized_range.sf(q, len(groups), math.inf), abs=1e-9)
        assert pair.difference == median(a - b for a in x for b in y)


def test_steel_dwass_intervals_hold_the_shifts_that_are_not_rejected():
    random = np.random.default_rng(2)
    x, y, z = ([Fraction(int(v)) for v in random.integers(0, 10**9, size)] for size in (9, 12, 7))
    low, high = steel_dwass(x, y, z)[0, 1].interval
    shifts = [low - Fraction(1, 2), low + Fraction(1, 2), high - Fraction(1, 2), high + Fraction(1, 2)]
    rejected = [steel_dwass([v - shift for v in x], y, z)[0, 1].significant for shift in shifts]
    assert rejected == [True, False, False, True]


def test_steel_dwass_says_that_it_is_approximate_and_takes_small_or_infinite_samples():
    result = steel_dwass([1, 2], [3, math.inf], [math.inf])
    assert result.method == "approximate"
    assert "approximate" in str(result)
    assert result[0, 1].interval == (-math.inf, math.inf)


@pytest.mark.parametrize("procedure", ALL)
def test_missing_values_and_rounding(procedure):
    with pytest.raises(InputError, match=r"b\[1\] is missing"):
        procedure([1, 2], [3, math.nan, 5], names=["a", "b"])
    result = procedure([1.04, 2], [3, None, 4.96], nan_policy="omit", decimals=1)
    assert result.pairs == procedure([1, 2], [3, 5]).pairs
    assert result.dropped == 1
    assert "Dropped 1 value as missing" in str(result)


@pytest.mark.parametrize("procedure", ALL)
def test_the_report_in_every_format(procedure):
    result = procedure(*GROUPS, names=["<b>", "=1+1", "50%"])
    assert "<b>" not in result._repr_html_()
    assert "'=1+1" in render(result._sheets_(), "csv")
    assert r"50\%" in render(result._sheets_(), "latex")
    written = json.loads(to_json(result))
    assert written["letters"] == result.letters
    assert written["pairs"][0]["pvalue"] == {"exact": None, "float": result[0, 1].pvalue}
    assert [group["size"] for group in written["groups"]] == [5, 4, 6]
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_p_value_that_underflows_is_not_zero():
    result = tukey_hsd(GroupSummary([0, 100], 10, 1, math.inf))
    assert result[0, 1].pvalue > 0
    assert "< 1e-307" in str(result)


@pytest.mark.parametrize("procedure", OF_MEANS)
@pytest.mark.parametrize(
    ("groups", "keywords", "message"),
    [
        ([[0.1, 0.1, 0.1], [0.7, 0.7]], {}, "variance within the groups is zero"),
        ([[1], [2], [3]], {}, "no degrees of freedom"),
        ([[1, 2], [3, math.inf]], {}, "group 2 has an infinite value"),
        ([[1, 2], []], {}, "group 2 is empty"),
        ([GROUPS], {}, "at least two groups"),
        ([[1, 2]] * 1001, {}, "at most 1000 groups"),
        (GROUPS, {"alpha": 5}, "alpha must be strictly between"),
        (GROUPS, {"names": ["a", "b"]}, "one name for each of the 3 groups"),
        (GROUPS, {"names": ["a", "b", "a"]}, "'a' is repeated"),
    ],
)
def test_bad_groups_name_their_cause(procedure, groups, keywords, message):
    with pytest.raises(InputError, match=message):
        procedure(*groups, **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GroupSummary([1], 5, 1), "at least two values"),
        (lambda: GroupSummary([1, math.nan], 5, 1), r"means\[1\] must be a number"),
        (lambda: GroupSummary([1, 2], [5], 1), "one size for each"),
        (lambda: GroupSummary([1, 2], [5, 0], 1), "each size must be"),
        (lambda: GroupSummary([1, 2], 5, 0), "must be positive"),
        (lambda: GroupSummary([1, 2], 1, 1), "df must be at least 1"),
        (lambda: steel_dwass(GroupSummary([1, 2], 5, 1)), "needs the groups"),
        (lambda: tukey_hsd(*GROUPS)[1, 1], "two different groups"),
        (lambda: tukey_hsd(*GROUPS)["group 1", 3], "there is no group 3"),
    ],
)
def test_bad_summaries_and_keys_name_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
