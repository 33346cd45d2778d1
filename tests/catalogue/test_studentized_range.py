import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.errors import InputError

Q = studentized_range(4, 20)


@pytest.mark.parametrize(
    ("k", "df", "alpha", "tabled"),
    [
        (2, 1, 0.05, 17.97),
        (3, 1, 0.05, 26.98),
        (10, 1, 0.05, 49.07),
        (3, 2, 0.01, 19.02),
        (4, 20, 0.05, 3.958),
        (10, 10, 0.01, 7.213),
        (20, math.inf, 0.05, 5.012),
    ],
)
def test_critical_values_match_the_classic_table(k, df, alpha, tabled):
    value, probability = studentized_range(k, df).critical_value(alpha)
    assert (float(f"{value:.4g}"), probability) == (tabled, alpha)


def test_critical_values_for_either_tail_and_rule_and_for_arrays():
    assert Q.critical_value("1/20", "lower", "best-fit").value == Q.ppf(0.05)
    values, levels = Q.critical_value([0.05, 0.01], "upper")
    assert (values.tolist(), levels.tolist()) == ([Q.isf(0.05), Q.isf(0.01)], [0.05, 0.01])


@pytest.mark.parametrize(
    "q", [3.1, "3.1", "31/10", Fraction(31, 10), Decimal("3.1"), np.float32(3.1), np.array(3.1)]
)
def test_any_number_gives_a_float(q):
    assert type(Q.sf(q)) is float
    assert Q.sf(q) == Q.at_least(q) == Q.sf(3.1)


@pytest.mark.parametrize(
    "make", [list, tuple, np.array, pd.Series, np.float32, lambda x: np.array(x, object)]
)
def test_an_array_gives_the_same_floats_as_its_items(make):
    points = [-1, 0, 0.1, 3.1, math.inf]
    assert Q.sf(make(points)).tolist() == [Q.sf(q) for q in points]


def test_an_array_keeps_its_shape():
    points = np.linspace(0, 8, 1200).reshape(40, 30).T
    assert Q.cdf(points).shape == (30, 40)
    assert Q.cdf(points)[7, 33] == Q.cdf(points[7, 33])
    assert Q.ppf([]).shape == (0,)
    assert Q.cdf(range(3))[2] == Q.cdf(2)
    assert Q.ppf([[0.9, 0], [1, 0.1]]).tolist() == [[Q.isf(0.1), 0], [math.inf, Q.ppf(0.1)]]
    assert studentized_range(2, "inf", digits=3).sf([[2]])[0, 0] == Decimal("0.157")


def test_a_level_means_the_decimal_that_it_prints_as():
    assert Q.ppf(0.999999999999) == Q.isf(1e-12)


def test_it_prints_and_pickles():
    named = studentized_range(3, 2.5, digits=30)
    assert (repr(Q), repr(named)) == ("studentized_range(4, 20)", "studentized_range(3, 2.5, digits=30)")
    assert pickle.loads(pickle.dumps(named)) == named


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: studentized_range(1, 5), "k must be a whole number, at least 2"),
        (lambda: studentized_range(2.5, 5), "k must be a whole number"),
        (lambda: studentized_range(math.nan, 5), "k must be a whole number"),
        (lambda: studentized_range(1001, 5), "k must be at most 1000"),
        (lambda: studentized_range(3, 0.99), "df must be at least 1"),
        (lambda: studentized_range(3, -math.inf), "df must be at least 1"),
        (lambda: studentized_range(3, math.nan), "df must be a number"),
        (lambda: studentized_range(3, 5, digits=0), "digits must be"),
        (lambda: Q.sf(3, digits=2.5), "digits must be"),
        (lambda: Q.sf(math.nan), "q must be a number"),
        (lambda: Q.sf(np.array([1, math.nan])), "q must be a number"),
        (lambda: Q.sf(np.ma.array([1.0, 2.0], mask=[0, 1])), "q must be a number"),
        (lambda: Q.sf([[1, 2], [3]]), "q must be a number"),
        (lambda: Q.pdf(None), "q must be a number"),
        (lambda: Q.pdf(True), "q must be a number"),
        (lambda: Q.ppf(math.nan), "p must be a number"),
        (lambda: Q.isf([0.5, 1.5]), "p must be between 0 and 1"),
        (lambda: Q.critical_value(0), "alpha must be strictly between"),
        (lambda: Q.critical_value(0.05, "both"), "tail must be one of"),
        (lambda: Q.critical_value(0.05, rule="nearest"), "rule must be one of"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_small_job_loads_neither_numpy_nor_numba():
    script = (
        "import sys; from nonpar_cas.catalogue.tukey_hsd import tukey_hsd;"
        "str(tukey_hsd([1, 2, 4], [3, 5, 6], [7, 8, 8])); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
