import math
from itertools import pairwise

import pytest
import sympy
from scipy import stats
from sympy.abc import m, n, p, x

import nonpar_cas as npc


def worst_error(X, order):
    series = X.edgeworth(order)
    return max(abs(series.cdf(v) - float(X.cdf(v))) for v in X.support[:: len(X.support) // 60 + 1])


@pytest.mark.parametrize(
    "X", [npc.mann_whitney(40, 50), npc.sign(300, 0.2), npc.mood(30, 40), npc.signed_rank(80)], ids=repr
)
def test_each_two_orders_gain_a_digit(X):
    errors = [worst_error(X, order) for order in (0, 2, 4, 6)]
    assert all(later < earlier / 10 for earlier, later in pairwise(errors)), errors


def test_order_zero_is_the_normal_approximation():
    first, second = [1, 2, 3, 7, 10], [4, 5, 6, 8, 9, 11]
    for continuity in (True, False):
        peer = stats.mannwhitneyu(first, second, continuity, "less", method="asymptotic")
        assert npc.mann_whitney(5, 6).edgeworth(0, continuity=continuity).cdf(
            peer.statistic
        ) == pytest.approx(peer.pvalue)


def test_the_textbook_terms():
    """Abramowitz and Stegun, 26.2.48 and 26.2.51."""
    X = npc.sign(50, 0.1)
    mean, sigma = 5, math.sqrt(4.5)
    skew, kurtosis = 0.8 / sigma, (1 - 6 * 0.09) / 4.5
    z = (8 - mean) / sigma
    terms = (
        skew / 6 * (z**2 - 1) + kurtosis / 24 * (z**3 - 3 * z) + skew**2 / 72 * (z**5 - 10 * z**3 + 15 * z)
    )
    assert X.edgeworth(2, continuity=False).cdf(8) == pytest.approx(
        stats.norm.cdf(z) - stats.norm.pdf(z) * terms
    )
    z = stats.norm.ppf(0.9)
    w = z + skew / 6 * (z**2 - 1) + kurtosis / 24 * (z**3 - 3 * z) - skew**2 / 36 * (2 * z**3 - 5 * z)
    assert X.cornish_fisher(0.9, 2, continuity=False) == pytest.approx(mean + sigma * w)


def test_cornish_fisher_inverts_the_exact_distribution():
    X = npc.sign(2000, 0.3)
    errors = [abs(X.cornish_fisher(X.cdf(560), order) - 560) for order in (0, 2, 4, 6)]
    assert all(later < earlier / 30 for earlier, later in pairwise(errors)), errors


def test_tails_points_and_cells():
    X = npc.ansari_bradley(30, 33) / 4
    series, point = X.edgeworth(4), X.ppf(0.1)
    assert series.cdf(point) == series.cdf(point + X.step / 2) == pytest.approx(1 - series.sf(point))
    assert series.at_least(point) == pytest.approx(float(X.at_least(point)), abs=1e-5)
    assert series.pmf(point) == pytest.approx(float(X.pmf(point)), rel=1e-4)
    assert (series.pmf(point + X.step / 3), series.cdf(math.inf), series.sf(math.inf)) == (0, 1, 0)
    assert (npc.sign(0).edgeworth().cdf(0), npc.sign(0).edgeworth().at_least(1)) == (1, 0)


@pytest.mark.parametrize("factory", [npc.mann_whitney, npc.mood, npc.freund_ansari_bradley])
@pytest.mark.parametrize("sizes", [{m: 6, n: 8}, {m: 6, n: 9}])
def test_the_formula_is_the_number(factory, sizes):
    symbolic, X = factory(m, n).edgeworth(2), factory(*sizes.values())
    point = X.ppf(0.2)
    for member in ("cdf", "at_least"):
        value = getattr(symbolic, member)(x).subs({**sizes, x: sympy.Rational(point)})
        assert float(value) == pytest.approx(getattr(X.edgeworth(2), member)(point))
    assert float(symbolic.ppf(p).subs({**sizes, p: 0.2})) == pytest.approx(X.cornish_fisher(0.2))
