from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy.abc import i, m, n, q, t, z

import nonpar_cas as npc
from tests import enumeration

CASES = [
    (npc.mann_whitney(m, n), enumeration.mann_whitney),
    (npc.rank_sum(m, n), enumeration.rank_sum),
    (npc.freund_ansari_bradley(m, n), enumeration.freund_ansari_bradley),
    (npc.ansari_bradley(m, n), enumeration.ansari_bradley),
    (npc.mood(m, n), enumeration.mood),
    (npc.jonckheere([m, n, 2]), lambda m, n: enumeration.jonckheere([m, n, 2])),
    (npc.signed_rank(n), lambda _, n: enumeration.signed_rank(n)),
    (npc.kendall(n), lambda _, n: enumeration.kendall(n)),
    (npc.sign(n, "1/3"), lambda _, n: enumeration.sign(n, "1/3")),
    (
        npc.signed_scores(npc.polynomial_scores(i**2, i, n)),
        lambda _, n: enumeration.signed_scores([1, 4, 9, 16][:n]),
    ),
    (
        npc.linear_rank(npc.polynomial_scores(i**2 - 3, i, m + n), m),
        lambda m, n: enumeration.linear_rank([k * k - 3 for k in range(1, m + n + 1)], m),
    ),
    (npc.linear_rank([1, 5, 5, "1/2"], m), lambda m, _: enumeration.linear_rank([1, 5, 5, "1/2"], m)),
    (
        npc.linear_rank(npc.tied_ranks([m, n]), 2),
        lambda m, n: enumeration.linear_rank([Fraction(m + 1, 2)] * m + [m + Fraction(n + 1, 2)] * n, 2),
    ),
    (npc.page(3, m), lambda m, _: enumeration.page(3, m)),
    (
        3 - 2 * npc.kendall(n),
        lambda _, n: Counter({3 - 2 * x: count for x, count in enumeration.kendall(n).items()}),
    ),
]
cases = pytest.mark.parametrize(("X", "enumerate_all"), CASES, ids=[repr(X)[:30] for X, _ in CASES])


def polynomial(counts, q=q):
    return sum(sympy.Rational(count, counts.total()) * q ** sympy.Rational(x) for x, count in counts.items())


@cases
@pytest.mark.parametrize("sizes", [(2, 4), (3, 2), (4, 1), (0, 3)])
def test_substituting_sizes_gives_the_polynomial(X, enumerate_all, sizes):
    expected = polynomial(enumerate_all(*sizes))
    assert (X.pgf().subs(dict(zip((m, n), sizes, strict=True))).doit() - expected).expand() == 0


@cases
@pytest.mark.parametrize("order", [0, 1, 2])
def test_derivatives_at_one(X, enumerate_all, order):
    derivative = X.pgf().diff(q, order) if order else X.pgf()
    value = derivative.subs(q, 1).subs({m: 3, n: 2}).doit()
    assert value == sympy.Rational(enumeration.moment(enumerate_all(3, 2), order, "factorial"))


def test_the_q_binomial_is_differentiated_in_symbols():
    G = npc.mann_whitney(m, n).pgf()
    assert (G.subs(q, 1), G.diff(q).subs(q, 1)) == (1, m * n / 2)
    assert sympy.latex(G) == r"\frac{\left[{m + n \atop m}\right]_{q}}{{\binom{m + n}{m}}}"


@pytest.mark.parametrize(
    "X", [npc.rank_sum(m, n), npc.freund_ansari_bradley(m, n, parity="odd"), npc.mood(3, 2)], ids=repr
)
def test_moment_and_cumulant_generating_functions(X):
    counts = getattr(enumeration, repr(X).partition("(")[0])(3, 2)
    for function, kind in [(X.mgf(), "raw"), (X.cgf(), "cumulant")]:
        value = function.diff(t, 2).subs(t, 0).subs({m: 3, n: 2}).doit()
        assert value == sympy.Rational(enumeration.moment(counts, 2, kind))


def test_the_users_symbols_are_not_captured():
    G = npc.freund_ansari_bradley(i, q, parity="even").pgf()
    assert (
        G.subs({i: 2, q: 2}).doit().subs(sympy.Symbol("qq"), q).expand()
        == npc.freund_ansari_bradley(2, 2).pgf()
    )


FUNCTIONS = ["Coefficient", "DistinctParts", "QBinomial", "QFactorial"]
BOTH_PARITIES = [{m: 2, n: 3}, {m: 3, n: 1}]


@cases
@pytest.mark.parametrize("name", "iz")
def test_no_bound_variable_captures_a_symbol_put_in_later(X, enumerate_all, name):
    x, expected = sympy.Symbol(name), polynomial(enumerate_all(2, 3))
    assert (X.pgf().subs(q, x).subs({m: 2, n: 3}).doit() - expected.subs(q, x)).expand() == 0
    assert (X.pgf().subs(n, x).subs({m: 2}).subs(x, 3).doit() - expected).expand() == 0
    reread = sympy.sympify(npc.to_code(X.pgf().subs(q, x)), {f: getattr(npc, f) for f in FUNCTIONS})
    assert (reread.subs({m: 2, n: 3}).doit() - expected.subs(q, x)).expand() == 0


def test_the_variable_of_a_users_coefficient_is_bound():
    c = npc.Coefficient((1 + z * q) ** n * (1 + z), z, 2)
    assert c.subs(q, z).subs(n, 2).doit() == z**2 + 2 * z
    assert c.subs(z, 5) == c
    assert npc.Coefficient((m + z * q) ** 3, z, 2).doit() == 3 * m * q**2


@cases
def test_value_limit_and_series_at_one(X, enumerate_all):
    G = X.pgf()
    assert G.subs(q, 1) == 1
    assert sympy.limit(G, q, 1) == 1
    slope, series = sympy.limit((G - 1) / (q - 1), q, 1), sympy.series(G, q, 1, 3).removeO()
    for sizes in BOTH_PARITIES:
        moments = [
            sympy.Rational(enumeration.moment(enumerate_all(*sizes.values()), r, "factorial")) for r in (1, 2)
        ]
        assert slope.subs(sizes) == moments[0]
        assert (series.subs(sizes) - 1 - moments[0] * (q - 1) - moments[1] * (q - 1) ** 2 / 2).expand() == 0


@cases
def test_series_at_zero_once_the_sizes_are_numbers(X, enumerate_all):
    expected = polynomial(enumerate_all(2, 3))
    series = sympy.series(X.pgf().subs({m: 2, n: 3}), q, 0, 5)
    assert series.removeO().expand() == sum(
        term for term in expected.args if term.as_coeff_exponent(q)[1] < 5
    )


@cases
@pytest.mark.parametrize("modules", ["numpy", "math"])
def test_lambdify(X, enumerate_all, modules):
    G, slope = (sympy.lambdify((m, n, q), f, modules) for f in (X.pgf(), X.pgf().diff(q)))
    for sizes in BOTH_PARITIES:
        expected = polynomial(enumerate_all(*sizes.values()))
        for x in (0.5, 1, 1.0, 1 + 1e-12, 2):
            assert G(*sizes.values(), x) == pytest.approx(float(expected.subs(q, x)), rel=1e-12)
            assert slope(*sizes.values(), x) == pytest.approx(float(expected.diff(q).subs(q, x)), rel=1e-11)
        if modules == "numpy":
            values = G(*sizes.values(), np.array([0.5, 1]))
            assert values == pytest.approx([float(expected.subs(q, 0.5)), 1])


@cases
def test_rewriting_as_products(X, enumerate_all):
    rewritten = X.pgf().rewrite(sympy.Product)
    assert not rewritten.has(npc.QBinomial, npc.QFactorial, npc.DistinctParts)
    for sizes in BOTH_PARITIES:
        expected = polynomial(enumerate_all(*sizes.values()), sympy.Integer(16))
        assert rewritten.subs(sizes).doit().subs(q, 16) == expected
        assert X.pgf().subs(sizes).subs(q, 16).evalf() == pytest.approx(expected.evalf())


@pytest.mark.parametrize("factory", [npc.mood, npc.freund_ansari_bradley])
def test_sizes_past_the_reach_of_expanding_by_hand(factory):
    expanded = sympy.expand_mul(factory(m, n).pgf().subs({m: 9, n: 10}).doit())
    assert expanded == factory(9, 10).pgf()
