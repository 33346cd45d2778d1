import json
import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import count

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import nonpar_cas as npc
from nonpar_cas.accuracy.auditing import assert_accurate, audit
from nonpar_cas.accuracy.doubles import beside, exactly, ulp
from nonpar_cas.render.json import to_json
from tests import enumeration

SIZES = [(2, 3), (4, 5), (9, 4), (10, 10), (34, 36)]


@cache
def counts(m, n):
    """Mann and Whitney's own recursion."""
    if not m or not n:
        return (1,)
    top, rest = counts(m - 1, n), counts(m, n - 1)
    return tuple(a + b for a, b in zip((0,) * n + top, rest + (0,) * m, strict=True))


def cdf(x, m, n):
    return Fraction(sum(counts(m, n)[: max(0, x + 1)]), math.comb(m + n, m))


def ppf(p, m, n):
    left = Fraction(str(p)) * math.comb(m + n, m)
    return next(x for x, c in enumerate(counts(m, n)) if (left := left - c) <= 0)


choose = cache(math.comb)


def coin(x, n):
    return sum(choose(n, k) for k in range(x + 1)) / 2**n


TRUE = {
    "pmf": lambda x, *size: cdf(x, *size) - cdf(x - 1, *size),
    "cdf": cdf,
    "sf": lambda x, *size: 1 - cdf(x, *size),
    "at_least": lambda x, *size: 1 - cdf(x - 1, *size),
    "pvalue": lambda x, *size: min(1, 2 * min(cdf(x, *size), 1 - cdf(x - 1, *size))),
}


@pytest.mark.parametrize("quantity", TRUE)
def test_correct_rounding_passes_within_half_an_ulp(quantity):
    report = audit(lambda *a: float(TRUE[quantity](*a)), npc.mann_whitney, SIZES, quantity)
    assert report.passed and report and report.smallest_failing is None
    assert 0.4 < max(point.ulps for point in report.points) <= 0.5
    assert not (report.failures or report.decision_flips or report.slips or report.underflows)


@pytest.mark.parametrize("quantity", TRUE)
def test_correctly_rounded_logarithms_pass(quantity):
    def logarithm(*arguments):
        p = Fraction(TRUE[quantity](*arguments))
        with mpmath.workdps(80):
            return float(mpmath.log(mpmath.mpf(p.numerator) / p.denominator))

    report = audit(logarithm, "mann_whitney", SIZES, f"log_{quantity}", tolerance=2**-53)
    assert report.passed and max(point.ulps for point in report.points) <= 0.5


def single(x, m, n):
    return float(np.array(counts(m, n)[: x + 1], np.float32).sum()) / math.comb(m + n, m)


def normal(x, m, n):
    return math.erfc((m * n / 2 - x - 0.5) / math.sqrt(m * n * (m + n + 1) / 6)) / 2


@pytest.mark.parametrize(
    ("slip", "quantity", "function"),
    [
        ("float32", "cdf", lambda *a: np.float32(cdf(*a))),
        ("float32", "cdf", single),
        ("cancellation", "sf", lambda *a: 1 - float(cdf(*a))),
        ("cancellation", "isf", lambda p, *size: ppf(1 - p, *size)),
        ("off-by-one", "cdf", lambda x, *size: float(cdf(x - 1, *size))),
        ("off-by-one", "cdf", lambda x, *size: float(cdf(x + 1, *size))),
        ("off-by-one", "at_least", TRUE["sf"]),
        ("off-by-one", "pmf", lambda x, *size: TRUE["pmf"](x + 1, *size)),
        ("off-by-one", "ppf", lambda *a: ppf(*a) + 1),
        ("wrong-tail", "cdf", TRUE["at_least"]),
        ("wrong-tail", "isf", ppf),
        ("wrong-quantity", "cdf", TRUE["pmf"]),
        ("shifted-statistic", "cdf", lambda x, m, n: cdf(x - m * (m + 1) // 2, m, n)),
        ("shifted-statistic", "sf", lambda x, m, n: 1 - cdf(x + 3, m, n)),
        ("shifted-statistic", "ppf", lambda p, m, n: ppf(p, m, n) + m * (m + 1) // 2),
        ("two-sided", "cdf", TRUE["pvalue"]),
        ("mid-p", "cdf", lambda x, *size: (cdf(x, *size) + cdf(x - 1, *size)) / 2),
        ("approximation", "cdf", normal),
        ("rounded", "cdf", lambda *a: round(float(cdf(*a)), 4)),
        ("log-near-one", "logcdf", lambda *a: math.log(cdf(*a))),
    ],
)
def test_seeded_slips_are_caught_and_named(slip, quantity, function):
    report = audit(function, "mann-whitney", SIZES, quantity)
    assert not report.passed
    assert [found.name for found in report.slips] == [slip]
    assert slip in str(report)


def test_swapped_sizes_are_named():
    report = audit(lambda x, m, n: cdf(x - n * (n + 1) // 2, m, n), "rank-sum", [(4, 5), (6, 4)])
    assert [slip.name for slip in report.slips] == ["swapped-sizes"]


def test_one_wrong_value_is_no_slip_and_its_errors_are_exact():
    report = audit(lambda x, *size: 0.049 if x == 3 else float(cdf(x, *size)), "mann-whitney", [(4, 5)])
    error = Fraction(1, 18) - Fraction(0.049)
    worst = report.worst
    assert (worst.size, worst.x, worst.exact, worst.got) == ((4, 5), 3, Fraction(1, 18), 0.049)
    assert (worst.absolute_error, worst.relative_error, worst.ulps) == (error, 18 * error, error * 2**57)
    assert [(f.x, f.alpha, f.rejects) for f in report.decision_flips] == [(3, Fraction(1, 20), True)]
    assert report.smallest_failing is worst and not report.slips
    assert json.loads(to_json(report))["worst"]["size"] == [4, 5]


def test_a_flip_within_the_tolerance_is_reported_but_passes():
    report = audit(lambda *a: min(1, math.nextafter(cdf(*a), 2)), "mann-whitney", [(3, 3)], alphas=0.05)
    assert report.passed
    assert [(flip.x, flip.rejects) for flip in report.decision_flips] == [(0, False)]


@pytest.mark.parametrize(
    ("kind", "answer"),
    [
        ("nan", lambda: math.nan),
        ("exception", lambda: 1 / 0),
        ("not-a-number", lambda: None),
        ("not-a-number", lambda: "0.5"),
        ("out-of-range", lambda: -1e-300),
        ("out-of-range", lambda: math.inf),
        ("non-monotone", lambda: 0.0),
    ],
)
def test_failures_are_named_at_the_smallest_size(kind, answer):
    report = audit(
        lambda x, *size: answer() if x == 7 else float(cdf(x, *size)), "mann-whitney", SIZES[3::-1]
    )
    failing = report.smallest_failing
    assert (report.passed, failing.kind, failing.size, failing.x) == (False, kind, (4, 5), 7)
    assert kind in str(report) and json.loads(to_json(report))["passed"] is False


def test_underflow_is_told_from_a_fault():
    rounded = audit(coin, "sign", [1100])
    assert rounded.passed and rounded.underflows[0].x == 0 and rounded.worst.relative_error < 2**-53
    flushed = audit(lambda x, n: (p := coin(x, n)) * (p > 1e-290), "sign", [1100])
    assert not flushed.passed and flushed.slips[0].name == "early-underflow" and flushed.underflows
    logged = audit(
        lambda x, n: math.log(p) if (p := math.comb(n, x) / 2**n) else -math.inf, "sign", 1100, "logpmf"
    )
    assert not logged.passed and logged.slips[0].name == "log-of-underflow"


def test_small_supports_are_whole_and_large_ones_are_probed_where_it_matters():
    assert [p.x for p in audit(cdf, "mann-whitney", [(4, 5)]).points] == list(range(21))
    assert audit(lambda *a: 0, "signed-scores", [([1, 1000, 10**6],)]).checked == 8
    seen = {point.x for point in audit(cdf, "mann-whitney", [(34, 36)]).points}
    edges = [ppf(level, 34, 36) for level in (0.001, 0.005, 0.01, 0.025, 0.05, 0.1)]
    lower = {0, 1, 2, 611, 612, *edges, *(x - 1 for x in edges)}
    assert len(seen) < 150 and lower | {1224 - x for x in lower} <= seen


@pytest.mark.parametrize("quantity", ["pmf", "cdf", "sf", "at_least"])
def test_fractional_values_reach_the_function_on_the_right_side(quantity):
    table = enumeration.kruskal_wallis([2, 3, 2])
    compare = {"pmf": "__eq__", "cdf": "__le__", "sf": "__gt__", "at_least": "__ge__"}[quantity]

    def function(x, *sizes):
        return sum(c for h, c in table.items() if getattr(Fraction(h), compare)(x)) / table.total()

    assert audit(function, "kruskal-wallis", [(2, 3, 2), ([2, 3, 2],)], quantity).passed


def test_quantiles_and_critical_values():
    def critical(alpha, m, n):
        return max((x for x in range(m * n) if cdf(x, m, n) <= Fraction(str(alpha))), default=None)

    assert audit(ppf, "mann-whitney", SIZES, "ppf").passed
    assert audit(critical, "mann-whitney", SIZES[:4], "lower_critical").passed
    report = audit(lambda *a: 0, "mann-whitney", [(4, 5)], "lower_critical", alphas=[0.001, 0.05])
    assert [failure.kind for failure in report.failures] == ["spurious"]
    assert [(flip.exact, flip.rejects) for flip in report.decision_flips] == [(2, False)]


def test_the_range_of_two_normal_values():
    size = [(2, math.inf)]
    assert audit(lambda q, k, df: math.erfc(q / 2), "studentized-range", size, "sf").passed
    assert (
        audit(lambda q, k, df: 1 - math.erf(q / 2), "studentized-range", size, "sf").slips[0].name
        == "cancellation"
    )


def test_own_factories_options_and_crossed_ranges():
    assert audit(lambda x, n: coin((x + n) // 2, n), lambda n: 2 * npc.sign(n) - n, range(1, 6)).passed
    assert audit(
        lambda x, n, p: math.comb(n, x) * p**x * (1 - p) ** (n - x), "sign", [(9, 0.25)], "pmf"
    ).passed
    assert audit(cdf, "mann-whitney", (range(1, 3), range(1, 4))).checked == 3 * 6 + 6


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ((4, 5), {(4, 5)}),
        ({"n": [4, 5], "m": 2}, {(2, 4), (2, 5)}),
        (([2, 3], range(4, 6)), {(2, 4), (2, 5), (3, 4), (3, 5)}),
        (([2, 3], [4, 5]), {(2, 3), (4, 5)}),
    ],
)
def test_an_audit_takes_the_sizes_of_a_table(sizes, expected):
    assert {point.size for point in audit(cdf, "mann-whitney", sizes).points} == expected


@dataclass
class Shifted:
    shift: int

    def __call__(self, a, b):
        return npc.rank_sum(a, b) + self.shift


@pytest.mark.parametrize(
    "own",
    [
        lambda a, b: npc.mann_whitney(a, b),
        lambda a, b, /: npc.mann_whitney(a, b),
        lambda *, a, b: npc.mann_whitney(a, b),
        lambda a, b, c=0, **more: npc.mann_whitney(a, b) + c,
        lambda *groups: npc.jonckheere(groups),
        lambda sizes: npc.jonckheere(sizes),
        partial(lambda scale, a, b: scale * npc.mann_whitney(a, b), 1),
        Shifted(-10),
    ],
)
def test_any_function_of_sizes_is_a_statistic(own):
    assert audit(cdf, own, [(4, 5)], tolerance=0).checked == 21
    assert audit(cdf, own, (range(4, 5), range(4, 7)), tolerance=0).passed
    assert npc.table(own, [(4, 5)], 0.05, tail="lower").cells[0][3:5] == (2, Fraction(2, 63))
    assert npc.probability_table(own, (4, 5)).cells[3].at_most == Fraction(1, 18)
    assert npc.error_study(own, [(4, 5)], "normal").curves[0].points[3].exact == Fraction(1, 18)
    assert npc.golden_vectors(own, [(4, 5)]).vectors[3].exact == "1/18"


def test_the_assertion_carries_the_report():
    assert assert_accurate(cdf, "mann-whitney", SIZES, tolerance=0).passed
    assert_accurate(normal, "mann-whitney", [(10, 10)], absolute_tolerance=0.005)
    with pytest.raises(AssertionError, match=r"(?s)FAILED.*normal-cc.*10×10"):
        assert_accurate(normal, "mann-whitney", [(10, 10)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"function": 3}, "callable"),
        ({"function": lambda x, n: 0}, "must take x and then"),
        ({"statistic": "man-whitney"}, "did you mean"),
        ({"statistic": npc.sign(3)}, "factory"),
        ({"sizes": range(4, 6)}, r"is \(m, n\)"),
        ({"sizes": []}, "empty"),
        ({"sizes": [(4, -5)]}, "whole number"),
        ({"sizes": [(4, sympy.Symbol("n"))]}, "numbers"),
        ({"quantity": "pdf"}, "discrete"),
        ({"quantity": "tail"}, "quantity must be"),
        ({"tolerance": -1}, "negative"),
        ({"alphas": [5]}, "between 0 and 1"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(npc.InputError, match=message):
        audit(**{"function": cdf, "statistic": "mann-whitney", "sizes": [(4, 5)]} | changes)


@pytest.mark.parametrize("sizes", [count(1), [10**15]])
def test_too_much_is_refused(sizes):
    with pytest.raises(npc.TooLargeError):
        audit(coin, "signed-rank", sizes)


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300))
def test_ulps_and_exact_values_agree_with_the_standard_library(x):
    assert ulp(Fraction(x)) == math.ulp(x)
    kinds = (x, np.float64(x), np.array([x]), Decimal(x), Fraction(x), mpmath.mpf(x), sympy.Float(x, 30))
    assert {exactly(kind) for kind in kinds} == {Fraction(x)}


@given(st.fractions(-1000, 1000), st.sampled_from([-1, 1]))
def test_a_double_beside_a_fraction(x, side):
    double = beside(x, side)
    assert 0 <= side * (Fraction(double) - x) <= 2 * math.ulp(double)
    assert side * (Fraction(repr(double)) - x) >= 0
