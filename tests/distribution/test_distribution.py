import dataclasses
import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonpar_cas as npc
from tests import enumeration

fractions = st.fractions(-5, 5, max_denominator=6)
score_lists = st.lists(fractions | st.integers(-(10**20), 10**20), min_size=1, max_size=7)


def table(X):
    return dict(zip(X.support, X.counts, strict=True))


@given(score_lists, score_lists, fractions, fractions, st.data())
def test_affine_maps_and_sums(first, second, a, b, data):
    m = data.draw(st.integers(0, len(first)))
    expected = Counter()
    for x, i in enumeration.linear_rank(first, m).items():
        for y, j in enumeration.signed_scores(second).items():
            expected[a * x + b - y] += i * j
    Z = a * npc.linear_rank(first, m) + b - npc.signed_scores(second)
    assert table(Z) == expected
    assert Z.moment(3) == enumeration.moment(expected, 3, "raw")
    assert Z.moment(4, "cumulant") == enumeration.moment(expected, 4, "cumulant")
    assert all((x - min(expected)) % Z.step == 0 for x in expected)


@given(score_lists, fractions, fractions, st.data())
def test_p_values(scores, a, b, data):
    m = data.draw(st.integers(0, len(scores)))
    values = [a * x + b for x in enumeration.linear_rank(scores, m).elements()]
    x, mean = data.draw(st.sampled_from(values)), sum(values) / len(values)

    def share(event):
        return Fraction(sum(map(event, values)), len(values))

    X = a * npc.linear_rank(scores, m) + b
    less, greater = share(lambda v: v <= x), share(lambda v: v >= x)
    assert X.pvalue(x) == min(1, 2 * min(less, greater))
    assert (X.pvalue(x, "less"), X.pvalue(x, "greater")) == (less, greater)
    assert X.pvalue(x, two_sided="distance") == share(lambda v: abs(v - mean) >= abs(x - mean))
    assert X.ppf(less) == x


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=7), st.integers(-12, 12), st.data())
def test_mid_p_values(scores, doubled, data):
    m, x = data.draw(st.integers(0, len(scores))), Fraction(doubled, 2)
    values = list(enumeration.linear_rank(scores, m).elements())

    def share(extremity):
        weights = (2 * (extremity(v) > extremity(x)) + (extremity(v) == extremity(x)) for v in values)
        return Fraction(sum(weights), 2 * len(values))

    X, mean = npc.linear_rank(scores, m), Fraction(sum(values), len(values))
    less, greater = share(lambda v: -v), share(lambda v: v)
    assert (X.pvalue(x, "less", mid=True), X.pvalue(x, "greater", mid=True)) == (less, greater)
    assert X.pvalue(x, mid=True) == 2 * min(less, greater)
    assert X.pvalue(x, two_sided="distance", mid=True) == share(lambda v: abs(v - mean))


def test_a_critical_value_is_still_a_pair():
    found = npc.sign(10).critical_value(0.05, "upper")
    assert (tuple(found), found._fields) == ((9, Fraction(11, 1024)), ("value", "probability"))
    assert found == npc.CriticalValue(9, Fraction(11, 1024))
    assert pickle.loads(pickle.dumps(found)).boundary_probability == (Fraction(1024, 20) - 11) / 45


def test_many_strata():
    X = sum(npc.mann_whitney(1, 1) for _ in range(1500))
    assert X.cdf(700) == Fraction(sum(math.comb(1500, k) for k in range(701)), 2**1500)
    assert len(repr(X)) <= 200


def test_other_arithmetic():
    U = npc.mann_whitney(1, 2)
    assert (U / 2).support == (0, Fraction(1, 2), 1)
    assert (1 - U).support == (-1, 0, 1)
    assert (np.float64(0.1) * U).support == (0, Fraction(1, 10), Fraction(1, 5))
    assert repr(2 * (U + 1)) == "2 * (mann_whitney(1, 2) + 1)"


@pytest.mark.parametrize(("n", "p", "k"), [(3000, "1/2", 1450), (2500, "3/10", 700), (2500, "3/10", 1900)])
def test_a_long_binomial_tail(n, p, k):
    a, b = Fraction(p).numerator, Fraction(p).denominator
    count = sum(math.comb(n, j) * a**j * (b - a) ** (n - j) for j in range(k + 1))
    assert npc.sign(n, p).cdf(k) == Fraction(count, b**n)


def test_any_real_point():
    U = npc.mann_whitney(4, 5)
    assert (U.cdf(math.inf), U.cdf(-math.inf), U.at_least(-math.inf), U.pmf(math.inf)) == (1, 0, 1, 0)
    assert U.cdf(3.999) == U.cdf("7/2") == U.cdf(sympy.pi) == U.cdf(np.int64(3)) == Fraction(1, 18)
    assert U.pmf(sympy.sqrt(10)) == 0
    assert U.pvalue(sympy.pi, two_sided="distance") == Fraction(1, 9)


def test_a_float_level_is_its_decimal():
    assert npc.mann_whitney(3, 3).critical_value(0.05, "lower") == (0, Fraction(1, 20))
    assert npc.linear_rank(range(10), 1).critical_value(0.3, "lower") == (2, Fraction(3, 10))


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        (lambda U: U.cdf(math.nan), "x must be a number"),
        (lambda U: U.critical_value(0, "lower"), "alpha"),
        (lambda U: U.critical_value(1, "lower"), "alpha"),
        (lambda U: U.critical_value(math.nan, "lower"), "alpha"),
        (lambda U: U.critical_value(0.1, "left"), "tail"),
        (lambda U: U.critical_value(0.1, "lower", "best"), "rule"),
        (lambda U: U.ppf(1.5), "p must"),
        (lambda U: U.moment(-1), "order"),
        (lambda U: U.moment(2, "centered"), "kind"),
        (lambda U: U.pvalue(2, "both"), "alternative"),
        (lambda U: U.pvalue(2, two_sided="minlike"), "two_sided"),
        (lambda U: U.pvalue(2, mid="no"), "mid must"),
        (lambda U: U / 0, "divisor"),
        (lambda U: U * "much", "factor"),
        (lambda U: (0 * U).moment(3, "standardized"), "one value"),
        (lambda _: npc.sign(3, 1.5), "p must"),
        (lambda _: npc.linear_rank([1, 2], 3), "at most"),
        (lambda _: npc.mood(2, 3, parity="even"), "parity"),
    ],
)
def test_bad_input_names_its_cause(question, cause):
    with pytest.raises(npc.InputError, match=cause):
        question(npc.mann_whitney(4, 5))


def test_it_is_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        npc.kendall(3).counts = ()


def test_bridges():
    U = npc.mann_whitney(4, 5)
    peer = stats.mannwhitneyu([1, 2, 3, 7], [4, 5, 6, 8, 9], alternative="less", method="exact")
    assert U.to_scipy().cdf(peer.statistic) == pytest.approx(peer.pvalue)
    from sympy.stats import P

    assert P(U.to_sympy() <= 3) == sympy.Rational(1, 18)
    assert U.pgf(Fraction(1, 2)) == sum(
        sympy.Rational(count, 126 * 2**x) for x, count in enumeration.mann_whitney(4, 5).items()
    )


def test_notebooks_show_a_table_or_a_formula_and_never_wait():
    assert "<td>0.0555556</td>" in npc.mann_whitney(4, 5)._repr_html_()
    assert npc.mann_whitney(30, 30)._repr_html_().count("<tr>") == 18
    assert npc.mann_whitney(2000, 2000)._repr_html_() is None
    assert r"{m + n \atop m}" in npc.mann_whitney(*sympy.symbols("m n"))._repr_latex_()
