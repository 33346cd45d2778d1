import copy
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import gmpy2
import pytest

from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.continuous import precise
from nonpar_cas.continuous.inexact import InexactDecimal
from nonpar_cas.errors import ConvergenceError, InputError, TooLargeError
from nonpar_cas.render.json import to_json
from tests.continuous.oracles import mp, three_sf, two_cdf, two_pdf, two_sf

INF = math.inf


def assert_honest(found, expected, digits):
    """It has the digits asked for, and its error estimate covers the truth and is within the last of them."""
    assert len(found.as_tuple().digits) == digits
    assert abs(mp.mpf(str(found)) - expected) <= mp.mpf(str(found.error))
    assert 0 < found.error < Decimal(f"0.7e{found.adjusted() + 1 - digits}")


@pytest.mark.parametrize(
    ("k", "function", "oracle", "q", "df", "digits"),
    [
        (2, "sf", two_sf, 3.5, 20, 30),
        (2, "sf", two_sf, 1e300, 1, 12),
        (2, "sf", two_sf, 400, INF, 40),
        (2, "sf", two_sf, 2, 10, 1),
        (2, "cdf", two_cdf, 1e-60, 12.5, 18),
        (2, "pdf", two_pdf, 0.1, 30, 20),
        (2, "pdf", two_pdf, 0, 3, 40),
        (2, "pdf", two_pdf, 0, INF, 40),
        (3, "sf", three_sf, 30, 200, 30),
        (3, "sf", three_sf, 4, 10**26, 30),
    ],
)
def test_closed_forms(k, function, oracle, q, df, digits):
    assert_honest(getattr(studentized_range(k, df), function)(q, digits=digits), oracle(q, df), digits)


@pytest.mark.parametrize(("df", "p"), [(25, "0.05"), (INF, "1e-400"), (10**30, "0.999")])
def test_quantiles(df, p):
    q = studentized_range(3, df, digits=22).isf(p)
    root = mp.findroot(lambda x: mp.log(three_sf(x, df) / mp.mpf(p)), (float(q), float(q) + 1e-14), tol=1e-30)
    assert_honest(q, root, 22)


@pytest.mark.parametrize("df", [10**28, 10**30])
def test_a_quantile_whose_first_guess_is_off_by_several_widths_of_the_integrand(df):
    """Near zero the lower tail for k = 2 is q/√π."""
    assert_honest(studentized_range(2, df).ppf(1e-40, digits=24), mp.sqrt(mp.pi) / 10**40, 24)


@pytest.mark.parametrize("k", [4, 25, 1000])
@pytest.mark.parametrize("df", [1, 7.5, 200, INF])
def test_the_two_routes_agree(k, df):
    Q = studentized_range(k, df)
    cases = [(Q.sf, Q.isf(0.3), 1e-13), (Q.cdf, Q.ppf(0.01), 1e-13), (Q.pdf, Q.isf(0.1), 1e-13)]
    cases.append((Q.sf, Q.isf(1e-290), 1e-11) if df in (7.5, INF) else (Q.cdf, Q.ppf(1e-290), 1e-11))
    for function, q, tolerance in cases:
        expected = function(q, digits=14 if tolerance < 1e-11 else 12)
        assert function(q) == pytest.approx(float(expected), rel=tolerance, abs=0)


def test_the_ends_are_given_without_error():
    Q = studentized_range(4, 5, digits=30)
    ends = [Q.cdf(0), Q.sf(-1), Q.cdf(INF), Q.pdf(0), Q.ppf(0), Q.ppf(1), Q.isf(0)]
    assert [(str(x), x.error) for x in ends] == [
        (text, 0) for text in ("0", "1", "1", "0", "0", "inf", "inf")
    ]


def test_grids_that_are_too_coarse_raise(monkeypatch):
    monkeypatch.setattr(precise, "_REFINEMENT", 0.5)
    with pytest.raises(ConvergenceError, match="did not agree to 30 digits"):
        studentized_range(10, INF).sf(4, digits=30)


@pytest.mark.parametrize(
    ("q", "df", "digits"), [(3, 5, 2000), (3, 5, 10**400), ("1e-90000", 5, 30)], ids=range(3)
)
def test_too_much_work_is_refused(q, df, digits):
    with pytest.raises(TooLargeError, match="fewer digits"):
        studentized_range(2, df).cdf(q, digits=digits)


def test_a_result_past_the_least_exponent_is_refused():
    with pytest.raises(InputError, match="below 1e-100000"):
        studentized_range(4, INF).sf(10**6, digits=20)


def test_the_callers_context_is_neither_used_nor_changed():
    with gmpy2.context(precision=5, trap_inexact=True):
        found = studentized_range(2, INF).sf(3, digits=30)
        assert gmpy2.get_context().precision == 5
    assert_honest(found, two_sf(3, INF), 30)


def test_a_result_prints_copies_and_never_claims_to_be_exact():
    x = InexactDecimal("1.2500e-400", "3e-405")
    assert (str(x), repr(x), f"{x:.1e}") == ("1.2500e-400", "1.2500e-400 ± 3e-405", "1.2e-400")
    assert Fraction(x) == Fraction(125, 10**402)
    assert all(repr(y) == repr(x) for y in (pickle.loads(pickle.dumps(x)), copy.copy(x), copy.deepcopy(x)))
    assert json.loads(to_json(x)) == {"exact": None, "float": 0, "decimal": "1.2500e-400", "error": "3e-405"}
    assert json.loads(to_json(InexactDecimal("inf", "0")))["float"] is None
