"""Numbers as a person reads them."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonpar_cas.render.sheet import in_units, interval_in_units, readable, readable_probability


@pytest.mark.parametrize(
    ("write", "x", "text"),
    [
        (in_units, Fraction("1.4142135623730951"), "1.41421"),
        (in_units, Fraction("-1234567.891"), "-1234567.891"),
        (in_units, Fraction("123456789.123456789"), "123456789.1"),
        (in_units, 1234567890123456, "1234567890123456"),
        (in_units, Fraction(-1, 3), "-0.333333 (-1/3)"),
        (in_units, Fraction(1, 10**30), "1e-30"),
        (in_units, -math.inf, "-inf"),
        (readable, Fraction(74, 13), "74/13 ≈ 5.69231"),
        (readable_probability, Fraction(1, 18), "1/18 ≈ 0.0555556"),
        (readable_probability, Fraction(1, 2**2000), "8.70981e-603 (exact, shown rounded)"),
        (readable_probability, 0.25, "0.25"),
    ],
)
def test_numbers(write, x, text):
    assert write(x) == text


@given(st.floats(-1e12, 1e12), st.floats(1e-3, 1e6))
def test_the_printed_ends_give_the_length_of_an_interval(start, length):
    low, high = Fraction(repr(start)), Fraction(repr(start)) + Fraction(repr(length))
    left, right = (Fraction(end.split()[0]) for end in interval_in_units(low, high)[1:-1].split(", "))
    assert right - left == pytest.approx(length, rel=0.01)
