import pytest
import sympy
from sympy.abc import i, m, n, q, t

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
]
cases = pytest.mark.parametrize(("X", "enumerate_all"), CASES, ids=[repr(X)[:30] for X, _ in CASES])


@cases
@pytest.mark.parametrize("sizes", [(2, 4), (3, 2), (4, 1), (0, 3)])
def test_substituting_sizes_gives_the_polynomial(X, enumerate_all, sizes):
    counts = enumerate_all(*sizes)
    expected = sum(
        sympy.Rational(count, counts.total()) * q ** sympy.Rational(x) for x, count in counts.items()
    )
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
