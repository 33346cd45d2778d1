"""`X.under(model)`."""

from collections import Counter
from fractions import Fraction
from itertools import groupby, takewhile

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import m, n, q, theta

import nonpar_cas as npc
from tests.planning.orders import orders


def top_run(x, y):
    return sum(a > max(y) for a in x)


def end_count(x, y):
    up, down = (
        (top_run(a, b), len(list(takewhile(lambda v, a=a: v < a[0], b)))) for a, b in ((x, y), (y, x))
    )
    return sum(up) * all(up) - sum(down) * all(down)


def gaps(x, y):
    return [
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in x + y
    ]


def centred(x, y):
    return [rank - Fraction(len(x + y) + 1, 2) for rank in x]


def alternating(x, y):
    left, order = list(range(1, len(x + y) + 1)), []
    while left:
        order.append(left.pop(0 if len(order) % 4 in (0, 3) else -1))
    return sum(order.index(rank) + 1 for rank in x)


DEFINITIONS = {
    npc.mann_whitney: lambda x, y: sum(a > b for a in x for b in y),
    npc.rank_sum: lambda x, y: sum(x),
    npc.siegel_tukey: alternating,
    npc.mood: lambda x, y: sum(d * d for d in centred(x, y)),
    npc.freund_ansari_bradley: lambda x, y: sum(map(abs, centred(x, y))),
    npc.ansari_bradley: lambda x, y: sum(min(r, len(x + y) + 1 - r) for r in x),
    npc.runs: lambda x, y: len(list(groupby(rank in x for rank in sorted(x + y)))),
    npc.rosenbaum: top_run,
    npc.tukey_quick: end_count,
    npc.kolmogorov_smirnov: lambda x, y: max(map(abs, gaps(x, y))),
    lambda a, b: npc.kolmogorov_smirnov(a, b, sides=1): lambda x, y: max(gaps(x, y)),
    lambda a, b: 3 - npc.mann_whitney(a, b) / 2: lambda x, y: (
        3 - Fraction(sum(a > b for a in x for b in y), 2)
    ),
    lambda a, b: npc.linear_rank([Fraction(r % 3, r) for r in range(1, a + b + 1)], a): lambda x, y: sum(
        Fraction(r % 3, r) for r in x
    ),
}
SIZES = st.integers(1, 4)
THETAS = st.fractions(Fraction(1, 9), 9, max_denominator=9)


@pytest.mark.parametrize("factory", DEFINITIONS)
@settings(max_examples=8)
@given(SIZES, SIZES, THETAS, st.booleans())
def test_the_law_equals_enumeration(factory, a, b, value, hazards):
    expected = Counter()
    for x, y, chance in orders(a, b, value, hazards):
        expected[DEFINITIONS[factory](x, y)] += chance
    model = npc.proportional_hazards if hazards else npc.lehmann
    law, in_theta = factory(a, b).under(model(value)), factory(a, b).under(model(theta))
    assert {x: law.pmf(x) for x in law.support} == expected
    assert in_theta.support == law.support
    middle = law.ppf(0.5)
    for member in ("pmf", "cdf", "sf", "at_least"):
        assert sympy.S(getattr(in_theta, member)(middle)).subs(theta, value) == getattr(law, member)(middle)
    second = sum(x * x * chance for x, chance in expected.items())
    assert law.moment(2) == sympy.S(in_theta.moment(2)).subs(theta, value) == second


def test_the_reference_value():
    assert npc.mann_whitney(4, 4).under(npc.lehmann(2)).at_least(13) == Fraction(484, 1575)


def test_lehmanns_mean_and_variance():
    U = npc.mann_whitney(m, n).under(npc.lehmann(theta))
    assert U.mean() == m * n * theta / (theta + 1)
    # Lehmann (1953), with P(X > Y, X > Y′) = θ/(θ + 2) and P(X > Y, X′ > Y) = 2θ²/((θ + 1)(2θ + 1)).
    p, one_x, one_y = theta / (theta + 1), theta / (theta + 2), 2 * theta**2 / ((theta + 1) * (2 * theta + 1))
    assert (
        sympy.cancel(U.var() - m * n * (p - p * p + (n - 1) * (one_x - p * p) + (m - 1) * (one_y - p * p)))
        == 0
    )


@pytest.mark.parametrize("hazards", [False, True])
def test_higher_moments_in_symbols_equal_enumeration(hazards):
    model = (npc.proportional_hazards if hazards else npc.lehmann)(theta)
    third = npc.rank_sum(m, n).under(model).moment(3).subs({m: 5, n: 4, theta: 3})
    assert third == sum(sum(x) ** 3 * chance for x, _, chance in orders(5, 4, 3, hazards))


def test_moments_at_sizes_that_cannot_be_counted():
    assert npc.mann_whitney(10**6, 10**6).under(npc.lehmann(3)).mean() == 75 * 10**10


def test_the_generating_function_in_theta():
    G = npc.mann_whitney(1, 1).under(npc.lehmann(theta)).pgf(q)
    assert sympy.cancel(G - (1 + theta * q) / (1 + theta)) == 0


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: npc.kendall(5).under(npc.lehmann(2)), npc.InputError, "two samples"),
        (lambda: npc.mann_whitney(3, 3).under(npc.shift(1)), npc.InputError, r"power\(\) takes every model"),
        (lambda: npc.mann_whitney(3, 3).under(2), npc.InputError, "the model must be"),
        (lambda: npc.mood(m, n).under(npc.lehmann(2)).mean(), npc.NoClosedFormError, "no closed form"),
        (
            lambda: npc.mann_whitney(2000, 2000).under(npc.lehmann(2)).cdf(5),
            npc.TooLargeError,
            "smaller sizes",
        ),
    ],
)
def test_refusals(ask, error, words):
    with pytest.raises(error, match=words):
        ask()
