from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import N, m, n

import nonpar_cas as npc
from nonpar_cas.symbolic.parsing import parse_formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5*10**11 - 10^8", 5 * 10**11 - 10**8),
        ("-2^2", -4),
        ("2^-1", Fraction(1, 2)),
        ("2^3^2", 512),
        ("1/2/4", Fraction(1, 8)),
        ("0.1 + 2e-1", Fraction(3, 10)),
        ("N−m", N - m),
        ("2n^2", 2 * n**2),
        ("3(n + 0.5)", 3 * n + sympy.Rational(3, 2)),
        ("n - n", 0),
        ("lambda + E", sympy.Symbol("lambda") + sympy.Symbol("E")),
    ],
)
def test_arithmetic(text, expected):
    assert parse_formula(text) == expected


@pytest.mark.parametrize(
    "text",
    ["", "n +", "(n", "n)", "m n", "f(n)", "n.real", "__import__('os')", "1/0", "n/(m-m)", "2^n", "n^0.5", "9^9^9^9",
     "(n^60)^60", "(" * 200 + "1" + ")" * 200, "-" * 400 + "1", "n+" * 400 + "n", "nan", "1e999999999"],
    ids=lambda text: text[:16],
)  # fmt: skip
def test_anything_else_is_refused(text):
    with pytest.raises(npc.InputError, match="the size"):
        parse_formula(text, "the size")


@settings(max_examples=600)
@given(st.lists(st.sampled_from([*"0129nm+-*/^(). e", "**", "99", "²", "_"]), max_size=14).map("".join))
def test_any_text_gives_arithmetic_or_an_input_error(text):
    try:
        value = parse_formula(text)
    except npc.InputError:
        return
    assert isinstance(value, int | Fraction) or value.is_rational_function()
