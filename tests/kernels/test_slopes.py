"""Selection among the slopes between points, against sorting all of them."""

from fractions import Fraction
from itertools import permutations
from random import Random
from unittest.mock import patch

import gmpy2
import pytest

from nonpar_cas.kernels.selection import slopes

SPANS = [1, 4, 1000, 10**15, 10**25, 10**400]


def assert_selects(x, y, random):
    points = zip(
        *([Fraction(int(v.numerator), int(v.denominator)) for v in axis] for axis in (x, y)), strict=True
    )
    expected = sorted((d - b) / (c - a) for (a, b), (c, d) in permutations(points, 2) if a < c)
    selected = slopes.Slopes(x, y)
    assert len(selected) == len(expected)
    for k in [0, -1, *random.choices(range(len(expected)), k=6)]:
        assert selected[k] == expected[k]


@pytest.mark.parametrize("listed", [10, 10**5])
@pytest.mark.parametrize("noise", SPANS, ids=range(len(SPANS)))
@pytest.mark.parametrize("span", SPANS[1:], ids=range(1, len(SPANS)))
def test_it_selects_exactly_at_any_scale(span, noise, listed):
    """Little noise on a long line gives slopes that floats cannot tell apart."""
    random = Random(0)
    x = [random.randrange(span) for _ in range(30)]
    with patch.object(slopes, "_LISTED", listed):
        for steepness in (0, 3):
            assert_selects(x, [steepness * v + random.randrange(noise) for v in x], random)


def test_it_takes_fractions():
    random = Random(1)
    x, y = ([gmpy2.mpq(random.randrange(50), random.randrange(1, 9)) for _ in range(30)] for _ in range(2))
    with patch.object(slopes, "_LISTED", 10):
        assert_selects(x, y, random)
