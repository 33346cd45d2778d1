import math
from array import array
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.continuous import double, mixture, tuned
from nonpar_cas.continuous.normal_range import DENSITY, LOWER, UPPER, empty_table
from tests.continuous.oracles import relative_error, three_sf, two_cdf, two_pdf, two_sf

INF = math.inf
LEVELS = [0.5, 0.1, 1e-3, 1e-6, 1e-20, 1e-100, 1e-200, 1e-300]

means = st.sampled_from([2, 3, 4, 7, 20, 100, 1000])
freedoms = st.sampled_from([1, 2, 10**6, 10**15, INF]) | st.floats(1, 300)


def tolerance(p):
    return 1e-13 if p >= 1e-6 else 1e-11


@pytest.mark.parametrize("df", [1, 1.5, 2, 3, 7.25, 20, 200, 5000, INF])
def test_two_means_follow_students_t(df):
    Q = studentized_range(2, df)
    for p in LEVELS:
        high, low = Q.isf(p), Q.ppf(p)
        assert relative_error(p, two_sf(high, df)) < tolerance(p)
        assert relative_error(p, two_cdf(low, df)) < tolerance(p)
        assert relative_error(Q.sf(high), two_sf(high, df)) < tolerance(p)
        assert relative_error(Q.cdf(low), two_cdf(low, df)) < tolerance(p)
        for q in (low, high):
            assert Q.pdf(q) < 1e-305 or relative_error(Q.pdf(q), two_pdf(q, df)) < tolerance(p)


@pytest.mark.parametrize(
    "df", [1, 2.5, 30, 10**5, 10**9, 10**16, 10**23, 10**24, 10**400, INF], ids="{!s:.25}".format
)
def test_three_means_follow_the_hexagon(df):
    Q = studentized_range(3, df)
    for p in (0.9, 0.05, 1e-30, 1e-300):
        q = Q.isf(p)
        assert relative_error(Q.sf(q), three_sf(q, df)) < tolerance(p)


def test_a_checked_value():
    assert studentized_range(4, 20).sf(3.5) == pytest.approx(0.094958450546302, rel=1e-13)


@pytest.mark.parametrize(("k", "df", "q"), [(4, 1, 9), (5, 2, 6), (10, 12.5, 4), (60, 40, 5), (500, INF, 6)])
def test_the_body_agrees_with_scipy(k, df, q):
    ours, theirs = studentized_range(k, df), stats.studentized_range(k, df)
    assert ours.cdf(q) == pytest.approx(theirs.cdf(q), rel=1e-9)
    assert ours.pdf(q) == pytest.approx(theirs.pdf(q), rel=1e-9)


@pytest.mark.parametrize(("k", "mean"), [(2, 2), (3, 3), (4, 12 * math.atan(math.sqrt(2)) / math.pi)])
def test_the_mean_range_is_known(k, mean):
    nodes, weights = np.polynomial.legendre.leggauss(60)
    area = 7 * weights @ studentized_range(k, INF).sf(7 + 7 * nodes)
    assert area == pytest.approx(mean / math.sqrt(math.pi), rel=1e-13)


@given(means, freedoms, st.floats(0.01, 30))
def test_the_tails_integrated_apart_sum_to_one(k, df, q):
    tails = [mixture.log_mixture(tail, math.log(q), double.prepared(k, df)) for tail in (LOWER, UPPER)]
    assert sum(map(math.exp, tails)) == pytest.approx(1, abs=3e-14)


@given(means, freedoms, st.floats(0.01, 0.9))
def test_the_density_integrates_to_the_tail(k, df, p):
    Q = studentized_range(k, df)
    low, high = Q.ppf(p), Q.ppf(p + 0.05)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half = (high - low) / 2
    assert half * weights @ Q.pdf(low + half + half * nodes) == pytest.approx(0.05, rel=1e-12)


@given(means, freedoms, st.floats(1e-6, 1 - 1e-6) | st.floats(6, 300).map(lambda power: 10**-power))
def test_quantiles_invert_the_tails(k, df, p):
    Q = studentized_range(k, df)
    assert Q.cdf(Q.ppf(p)) == pytest.approx(p, rel=tolerance(p), abs=0)
    assert Q.sf(Q.isf(p)) == pytest.approx(p, rel=tolerance(p), abs=0)


@pytest.mark.parametrize(("k", "df"), [(2, 1), (4, 20), (30, 3), (1000, 100), (5, INF), (1000, INF)])
def test_all_are_monotone_over_the_whole_range_of_floats(k, df):
    Q = studentized_range(k, df)
    points = np.sort([5e-324, *np.logspace(-320, 308, 150), *np.linspace(0, 70, 1401), INF])
    lower, upper = Q.cdf(points), Q.sf(points)
    assert (lower[0], lower[-1], upper[0], upper[-1]) == (0, 1, 1, 0)
    assert all(np.diff(lower) >= 0)
    assert all(np.diff(upper) <= 0)
    assert all(Q.pdf(points) >= 0)
    levels = [0, *np.logspace(-300, -3, 20), *np.linspace(0.01, 0.99, 99), 1 - 1e-15, 1]
    assert all(np.diff(Q.ppf(levels)) > 0)
    assert all(np.diff(Q.isf(levels)) < 0)


def test_the_upper_tail_grows_with_k_and_falls_with_df():
    assert all(a < b for a, b in pairwise(studentized_range(k, 10).sf(9) for k in (2, 3, 20, 100, 1000)))
    assert all(a > b for a, b in pairwise(studentized_range(4, df).sf(9) for df in (1, 1.01, 2, 1e9, INF)))


def test_numbers_past_the_range_of_floats():
    tiny = Fraction(1, 10**1000)
    q = studentized_range(2, INF).isf(tiny)
    assert abs(two_sf(q, INF) * 10**1000 - 1) < 1e-11
    assert studentized_range(2, INF).ppf(1 - tiny) == q
    assert (studentized_range(4, 1).isf(tiny), studentized_range(2, 1).ppf(tiny)) == (INF, 0)
    assert (studentized_range(4, 5).cdf(10**1000), studentized_range(4, 5).cdf(tiny)) == (1, 0)


@pytest.mark.parametrize(("k", "df"), [(2, 1), (4, 20), (1000, 1e23), (30, INF)])
def test_interpreted_and_compiled_give_the_same_floats(k, df):
    def results(evaluate):
        parameters = double.prepared(k, df)._replace(table=empty_table())
        jobs = [
            (quantity, False, [-740, -30, -1, 1, 2, 3.5, 40, 709]) for quantity in (LOWER, UPPER, DENSITY)
        ]
        for quantity, inverse, logs in [*jobs, (LOWER, True, [-1, -700]), (UPPER, True, [-1, -1e5])]:
            values = array("d", logs)
            evaluate(quantity, inverse, values, *parameters)
            yield values.tolist()

    assert list(results(mixture.evaluate)) == list(results(tuned.evaluate))
