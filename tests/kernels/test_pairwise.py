import math
from fractions import Fraction
from itertools import combinations_with_replacement
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonpar_cas.kernels.selection.pairwise_sums import differences, median, walsh_sums

keys = st.lists(st.integers(-4, 4) | st.sampled_from([-math.inf, math.inf]), min_size=1, max_size=6)


@given(keys, keys)
def test_differences_are_the_sorted_pairs(x, y):
    assert list(differences((x, y))) == sorted(0 if a == b else a - b for a in x for b in y)


@given(st.lists(st.tuples(keys, keys), min_size=2, max_size=3))
def test_differences_stay_within_strata(strata):
    expected = sorted(0 if a == b else a - b for x, y in strata for a in x for b in y)
    assert list(differences(*strata)) == expected


@given(keys)
def test_walsh_sums_are_the_sorted_pairs(x):
    pairs = combinations_with_replacement(x, 2)
    assert list(walsh_sums(x)) == sorted(0 if a == -b else a + b for a, b in pairs)


@pytest.mark.parametrize("levels", [1, 3, 300, 10**30])
@pytest.mark.parametrize("arrays_from", [1, 10**9])
@pytest.mark.parametrize("outliers", [[], [-(2**62)], [10**50]])
def test_selection_among_too_many_to_sort(levels, arrays_from, outliers, monkeypatch):
    monkeypatch.setattr("nonpar_cas.kernels.selection.pairwise_sums._LEAST_FOR_ARRAYS", arrays_from)
    random = Random(levels)
    x, y = ([random.randrange(levels) for _ in range(size)] for size in (260, 130))
    x += outliers
    for found, expected in (
        (differences((x, y)), sorted(a - b for a in x for b in y)),
        (walsh_sums(x), sorted(map(sum, combinations_with_replacement(x, 2)))),
    ):
        steps = [k for k in range(1, len(expected)) if expected[k - 1] < expected[k]][:4]
        places = [0, -1, *steps, *(k - 1 for k in steps), *random.sample(range(len(expected)), 20)]
        assert [found[k] for k in places] == [expected[k] for k in places]


@pytest.mark.parametrize(
    ("ordered", "middle"),
    [([1, 2, 9], 2), ([1, 2], Fraction(3, 2)), ([10**400, math.inf], math.inf), ([-math.inf, math.inf], 0)],
)
def test_median(ordered, middle):
    assert median(ordered) == middle
