"""Each probability in symbols, at small sizes and any point, is that of the enumerated distribution."""

import math
import operator
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import m, n, p, x
from typer.testing import CliRunner

import nonpar_cas as npc
from nonpar_cas.cli.app import application
from tests import enumeration

EVENTS = {"pmf": operator.eq, "cdf": operator.le, "sf": operator.gt, "at_least": operator.ge}
small, positive = st.integers(0, 4), st.integers(1, 5)
LAWS = {
    "sign": (lambda f, m, n: f(m, n / sympy.Integer(4)), small, small),
    "rosenbaum": (lambda f, m, n: f(m, n), small, small),
    "runs": (lambda f, m, n: f(m, n), small, small),
    "tukey_quick": (lambda f, m, n: f(m, n), positive, positive),
    "kolmogorov_smirnov": (lambda f, m, n: f(m, m), positive, small),
    "kolmogorov_smirnov one-sided": (lambda f, m, n: f(m, m, sides=1), positive, small),
}


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=12)
@given(data=st.data(), point_first=st.booleans(), scale=st.sampled_from([1, 1, -2]))
def test_against_enumeration(law, data, point_first, scale):
    (call, *sizes), name = LAWS[law], law.split()[0]
    sizes = [data.draw(size) for size in sizes]
    counts = call(getattr(enumeration, name), *sizes)
    point = scale * (
        data.draw(st.sampled_from(sorted(counts)))
        + data.draw(st.sampled_from([0, 0, 0, -1, 1, Fraction(1, 7), -20, 20]))
    )
    X, values = (
        scale * call(getattr(npc, name), m, n),
        dict(zip((m, n, x), map(sympy.Rational, (*sizes, point)), strict=True)),
    )
    for member, holds in EVENTS.items():
        expected = Fraction(
            sum(c for value, c in counts.items() if holds(scale * value, point)), counts.total()
        )
        assert getattr(X, member)(point if point_first else x).subs(values).doit() == expected, member


def test_fays_first_equation():
    m, n, h = sympy.symbols("m n h", integer=True, positive=True)
    (never, _), (formula, _) = npc.rosenbaum(m, n).at_least(h).args
    f = sympy.factorial
    assert (never, sympy.combsimp(formula * f(m + n) * f(m - h) / f(m) / f(m + n - h))) == (0, 1)


def test_a_symbolic_chance_at_a_whole_size():
    X = npc.sign(3, p)
    assert (X.pmf(2), X.at_least(3), X.cdf(math.inf), X.sf(math.inf)) == (3 * p**2 * (1 - p), p**3, 1, 0)
    assert X.cdf(sympy.sqrt(2)) == X.cdf(1)
    assert X.pvalue(2, "greater", mid=True) == p**3 + 3 * p**2 * (1 - p) / 2
    assert X.pvalue(3).subs(p, sympy.Rational(1, 3)) == sympy.Rational(2, 27)
    assert npc.sign(60, p).cdf(25).subs(p, sympy.Rational(1, 3)).doit() == npc.sign(60, "1/3").cdf(25)
    assert npc.sign(4).cdf(x).subs(x, 1).doit() == sympy.Rational(5, 16)


@pytest.mark.parametrize(
    ("question", "advice"),
    [
        (lambda: npc.kolmogorov_smirnov(m, n).cdf(x), "whole numbers as sizes$"),
        (lambda: npc.mann_whitney(3, 4).cdf(x), "x must be a number, or ask for edgeworth"),
        (lambda: (p * npc.runs(m, n)).cdf(3), "whole numbers"),
        (lambda: npc.runs(m, n).ppf(0.5), "whole numbers"),
    ],
)
def test_where_there_is_none(question, advice):
    with pytest.raises(npc.NoClosedFormError, match=advice):
        question()


def test_the_command():
    said = (
        CliRunner().invoke(application(["prob"]), ["prob", "rosenbaum", "m", "n", "--at-least", "3"]).stdout
    )
    assert "binomial(m, 3)/binomial(m + n, 3)" in said
