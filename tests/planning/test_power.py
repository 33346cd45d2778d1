"""Every route to a power, against the real test run on all that can happen, an integral, or a simulation."""

import math
import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from sympy.abc import theta

import nonpar_cas as npc
from tests.planning.orders import orders, pairs_of_ratings, rejected_share

SCORE_TESTS = ["mann-whitney", "mood", "ansari-bradley", "siegel-tukey"]
TWO_SAMPLE = [*SCORE_TESTS, "kolmogorov-smirnov", "rosenbaum", "tukey-quick", "runs"]
ALTERNATIVES = st.sampled_from(["two-sided", "less", "greater"])
LEVELS = st.sampled_from([Fraction(1, 20), Fraction(1, 10), Fraction(1, 5), Fraction(1, 2)])
LAWS = {
    "normal": stats.norm(),
    "logistic": stats.logistic(),
    "laplace": stats.laplace(),
    "exponential": stats.expon(-math.log(2)),
    "uniform": stats.uniform(-0.5),
}


def real_test(name):
    return getattr(npc, f"{name.replace('-', '_')}_test")


def holds(found, truth):
    return found.low <= truth <= found.high


def test_the_reference_values():
    assert npc.power("mann-whitney", (6, 6), npc.lehmann(4), alpha=0.05) == Fraction(
        93773648636, 232398191025
    )
    ratings = npc.categories(["0.6", "0.3", "0.1"], ["0.1", "0.3", "0.6"])
    assert npc.power("mann-whitney", (6, 6), ratings, alpha=0.05) == Fraction(9026883911, 20000000000)


@pytest.mark.parametrize("name", TWO_SAMPLE)
@settings(max_examples=7)
@given(
    st.integers(2, 4),
    st.integers(3, 5),
    st.sampled_from([Fraction(1, 3), Fraction(5, 2)]),
    st.booleans(),
    LEVELS,
    ALTERNATIVES,
)
def test_every_route_under_lehmann(name, m, n, value, hazards, alpha, alternative):
    truth = rejected_share(real_test(name), orders(m, n, value, hazards), alpha, alternative)
    model = npc.proportional_hazards if hazards else npc.lehmann

    def power(value, **method):
        return npc.power(name, (m, n), model(value), alpha, alternative, **method)

    assert power(value) == sympy.S(power(theta)).subs(theta, value) == truth
    proved = power(value, method="approximate")
    assert holds(proved, truth) and proved.error < 1e-13
    assert holds(power(value, method="monte-carlo", resamples=4000), truth)


@pytest.mark.parametrize("name", SCORE_TESTS)
@settings(max_examples=4)
@given(st.integers(2, 4), st.lists(st.integers(0, 3), min_size=6, max_size=6), LEVELS, ALTERNATIVES)
def test_every_route_on_ratings(name, m, weights, alpha, alternative):
    p, q = (
        [Fraction(w + (k == 0), sum(row) + 1) for k, w in enumerate(row)]
        for row in (weights[:3], weights[3:])
    )
    truth = rejected_share(real_test(name), pairs_of_ratings(m, 4, p, q[::-1]), alpha, alternative)
    arguments = name, (m, 4), npc.categories(p, q[::-1]), alpha, alternative
    assert npc.power(*arguments) == truth
    assert holds(npc.power(*arguments, method="approximate"), truth)
    assert holds(npc.power(*arguments, method="monte-carlo", resamples=3000), truth)


def test_ratings_under_a_test_that_is_no_sum_of_scores():
    p, q = [Fraction(3, 4), Fraction(1, 4)], [Fraction(1, 5), Fraction(4, 5)]
    truth = rejected_share(npc.kolmogorov_smirnov_test, pairs_of_ratings(7, 6, p, q), 0.1, "two-sided")
    assert holds(npc.power("kolmogorov-smirnov", (7, 6), npc.categories(p, q), 0.1, resamples=2000), truth)


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("delta", [0.3, -0.8, 6])
def test_a_shift_against_the_integral_for_complete_separation(family, delta):
    """At the level 1/C(9, 4), the test rejects only if all of x is above all of y."""
    law, corners = LAWS[family], [-0.5, -math.log(2), 0, 0.5]
    truth, _ = integrate.quad(
        lambda t: 5 * law.cdf(t) ** 4 * law.pdf(t) * law.sf(t - delta) ** 4,
        -30, 30, points=corners + [c + delta for c in corners], epsabs=1e-12, limit=100,
    )  # fmt: skip
    found = npc.power("mann-whitney", (4, 5), npc.shift(delta, family), Fraction(1, 126), "greater")
    assert holds(found, min(1, truth)) and found.error < 1e-5


@pytest.mark.parametrize("family", ["normal", "logistic", "laplace", "uniform"])
def test_one_sample_shifts(family):
    law, model = LAWS[family], npc.shift(0.4, family)
    all_positive = npc.power("signed-rank", 6, model, Fraction(1, 64), "greater")
    assert holds(all_positive, law.sf(-0.4) ** 6)
    assert npc.power("sign", 20, model, 0.05, "greater") == pytest.approx(
        stats.binom.sf(14, 20, law.sf(-0.4)), 1e-12
    )
    x = law.rvs((20_000, 12), random_state=1) + 0.4
    sums = (stats.rankdata(abs(x), axis=1) * (x > 0)).sum(axis=1)
    assert npc.power("signed-rank", 12, model) == pytest.approx(np.mean(abs(sums - 39) >= 26), abs=0.012)


@pytest.mark.parametrize("name", TWO_SAMPLE)
def test_quadrature_agrees_with_simulation_and_gives_the_size_at_no_shift(name):
    arguments = name, (7, 9), npc.shift(1.2, "logistic"), 0.1
    assert holds(npc.power(*arguments, method="monte-carlo", resamples=20_000), npc.power(*arguments))
    size = rejected_share(real_test(name), orders(4, 5, 1), 0.2, "two-sided")
    assert npc.power(name, (4, 5), npc.lehmann(1), 0.2) == npc.power(name, (4, 5), npc.shift(0), 0.2) == size
    assert holds(npc.power(name, (4, 5), npc.shift(0, "exponential"), 0.2, method="approximate"), size)


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("chance", [0.2, 0.64])
def test_an_effect_as_the_chance_that_x_exceeds_y(family, chance):
    model = npc.shift(superiority=chance, family=family)
    assert npc.power("mann-whitney", (1, 1), model, 0.5, "greater") == pytest.approx(chance, abs=1e-8)
    assert npc.power("sign", 1, model, 0.5, "greater") == Fraction(str(chance))
    for exact in (npc.lehmann(superiority=chance), npc.proportional_hazards(superiority=chance)):
        assert npc.power("mann-whitney", (1, 1), exact, 0.5, "greater") == Fraction(str(chance))


def test_the_sign_test_in_symbols_and_with_zeros():
    assert (
        sympy.cancel(npc.power("sign", 5, npc.lehmann(theta), 0.05, "greater") - (theta / (theta + 1)) ** 5)
        == 0
    )
    p, q = [Fraction(1, 4), Fraction(3, 4)], [Fraction(2, 3), Fraction(1, 3)]
    steps = {1: p[1] * q[0], -1: p[0] * q[1], 0: p[0] * q[0] + p[1] * q[1]}
    truth = sum(
        math.prod(map(steps.get, signs))
        for signs in product(steps, repeat=5)
        if any(signs) and stats.binomtest(signs.count(1), 5 - signs.count(0)).pvalue <= 0.26
    )
    assert npc.power("sign", 5, npc.categories(p, q), 0.26) == truth


@pytest.mark.parametrize(
    ("name", "sizes", "alternative"),
    [
        ("kruskal-wallis", (3, 3, 3), "two-sided"),
        ("jonckheere", (3, 3, 3), "greater"),
        ("friedman", (3, 5), "two-sided"),
        ("page", (3, 5), "greater"),
    ],
)
def test_several_samples_agree_with_a_simulation_of_the_real_test(name, sizes, alternative):
    shifts, generator = np.array([[0], [1], [2]]), np.random.default_rng(5)
    trials = [generator.normal(shifts, size=(3, sizes[1])) for _ in range(300)]
    share = np.mean([real_test(name)(*samples, alternative=alternative).pvalue <= 0.05 for samples in trials])
    found = npc.power(name, sizes, npc.shift([0, 1, 2]), alternative=alternative, resamples=20_000)
    assert found == pytest.approx(share, abs=0.085) and found.error < 0.013
    assert (found.confidence, found.method) == (0.999, "monte-carlo, 20,000 trials")


def test_critical_values_that_cannot_be_counted_are_simulated():
    """Two groups of Kruskal and Wallis are Mann and Whitney's two-sided test."""
    truth = npc.power("mann-whitney", (40, 30), npc.lehmann(2), method="approximate")
    with npc.limits(seconds=0.2):
        many = npc.power("kruskal-wallis", (30,) * 5, npc.shift(0), resamples=10_000)
    assert holds(many, 0.05) and "as many for the critical values" in many.method
    assert holds(npc.power("kruskal-wallis", (40, 30), npc.lehmann(2), resamples=20_000), truth)


def test_a_statistic_of_ones_own_and_options_of_a_test():
    def squared_ranks(m, n):
        return npc.linear_rank([r * r for r in range(1, m + n + 1)], m)

    def scores(rank, size):
        return rank * rank

    def test(x, y, **keywords):
        return npc.linear_rank_test(x, y, scores, **keywords)

    truth = rejected_share(test, orders(4, 4, 3), 0.1, "greater")
    assert npc.power(squared_ranks, (4, 4), npc.lehmann(3), 0.1, "greater") == truth
    assert holds(
        npc.power("linear-rank", (4, 4), npc.lehmann(3), 0.1, "greater", resamples=200, scores=scores), truth
    )


def test_an_inexact_power_is_a_float_that_keeps_its_bounds():
    found = npc.power("mann-whitney", (5, 5), npc.shift(1), method="monte-carlo", resamples=1000, seed=3)
    again = pickle.loads(pickle.dumps(found))
    assert (again, again.low, again.method, str(again)) == (found, found.low, found.method, str(found))
    assert found == npc.power(
        npc.mann_whitney_test, (5, 5), npc.shift(1), method="monte-carlo", resamples=1000, seed=3
    )
    assert "±" in str(found) and type(1 - found) is float


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: npc.lehmann(0), "positive"),
        (lambda: npc.proportional_hazards(-2), "positive"),
        (lambda: npc.lehmann(2, superiority=0.6), "once"),
        (lambda: npc.lehmann(float("nan")), "theta"),
        (lambda: npc.shift(superiority=1), "superiority"),
        (lambda: npc.shift(1, "cauchy"), "family"),
        (lambda: npc.categories([0.5, 0.4], [0.5, 0.5]), "sum to 0.9"),
        (lambda: npc.categories([1.5, -0.5], [0.5, 0.5]), "negative"),
        (lambda: npc.categories([0.5, 0.5], [0.2, 0.3, 0.5]), "each level"),
        (lambda: npc.power("mann-whitney", (5, 5), 0.7), "superiority=0.7"),
        (lambda: npc.power("mann-whitney", 5, npc.shift(1)), r"\(m, n\)"),
        (lambda: npc.power("mann-whitney", (5, 0), npc.shift(1)), "at least 1"),
        (lambda: npc.power("mann-whitney", (5, 5), npc.shift([0, 1, 2])), "3 samples"),
        (lambda: npc.power("mann-whitney", (5, 5), npc.shift(1), method="exact"), "no exact power"),
        (lambda: npc.power("mann-whitney", (5, 5), npc.shift(1), sides=2), "does not take sides"),
        (lambda: npc.power("kendall", 9, npc.shift(1)), "not for kendall"),
        (lambda: npc.power("signed-rank", 9, npc.shift(1, "exponential")), "symmetric"),
        (lambda: npc.power("friedman", (3, 5), npc.shift(1), alternative="less"), "no direction"),
    ],
)
def test_bad_input(ask, words):
    with pytest.raises(npc.InputError, match=words):
        ask()


def test_thirds_typed_as_floats_sum_to_one():
    assert npc.categories([1 / 3] * 3, np.array([0.1, 0.2, 0.7])).superiority() == Fraction(3, 10)


@pytest.mark.parametrize("n", [30, 2000])
def test_the_sign_test_has_proved_bounds_from_the_binomial_law(n):
    found = npc.power("sign", n, npc.lehmann("1.1"), method="approximate")
    below = stats.binom.ppf(0.025, n, 0.5) - 1
    law = stats.binom(n, 1.1 / 2.1)
    assert found.confidence == 1
    assert float(found) == pytest.approx(law.cdf(below) + law.sf(n - below - 1), rel=1e-11)
