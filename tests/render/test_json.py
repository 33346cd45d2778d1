"""Results as JSON."""

import json
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonpar_cas.render.json import Bare, to_json


def read(value):
    return json.loads(to_json(value), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("number", "exact", "nearest"),
    [
        (3, "3", 3.0),
        (Fraction(-1, 18), "-1/18", -1 / 18),
        (0.25, None, 0.25),
        (-math.inf, "-inf", None),
        (math.nan, None, None),
        pytest.param(10**5000, "1" + "0" * 5000, None, id="huge"),
        pytest.param(Fraction(1, 10**5000), "1/1" + "0" * 5000, 0.0, id="tiny"),
    ],
)
def test_a_number(number, exact, nearest):
    assert read(number) == {"exact": exact, "float": nearest}


@given(st.text())
def test_text_comes_back_as_it_was(text):
    assert read({text: [text, None, True]}) == {text: [text, None, True]}
    assert to_json(text).isascii()


def test_objects_are_written_by_their_public_fields():
    class Pair(NamedTuple):
        sizes: object

    class Own:
        def _json_(self):
            return {"own": True}

    @dataclass
    class Whole:
        pair: Pair
        own: Own
        _hidden: int = 0

    assert read(Whole(Pair(Bare([4, 5])), Own())) == {"pair": {"sizes": [4, 5]}, "own": {"own": True}}
