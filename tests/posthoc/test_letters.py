import re
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from nonpar_cas.posthoc.letters import compact_letters


def letter_sets(order, different):
    return [set(re.findall(r"[a-zA-Z]\d*", text)) for text in compact_letters(order, different)]


@given(st.permutations(range(8)), st.sets(st.sampled_from(list(combinations(range(8), 2)))))
def test_groups_share_a_letter_just_when_they_do_not_differ(order, different):
    letters = letter_sets(order, different)
    assert all(letters)
    assert "a" in letters[order[0]]
    assert {(i, j) for i, j in combinations(range(8), 2) if not letters[i] & letters[j]} == different


@given(st.lists(st.integers(0, 30), min_size=2, max_size=12).map(sorted), st.integers(0, 12))
def test_with_one_least_difference_the_letters_are_the_longest_runs(means, least):
    k = len(means)
    different = [(i, j) for i, j in combinations(range(k), 2) if means[j] - means[i] > least]
    runs = [{j for j in range(i, k) if means[j] - means[i] <= least} for i in range(k)]
    longest = [run for run in runs if not any(run < other for other in runs)]
    expected = [
        "".join(c for c, run in zip("abcdefghijkl", longest, strict=False) if i in run) for i in range(k)
    ]
    assert compact_letters(range(k), different) == expected


def test_the_alphabet_does_not_run_out():
    letters = compact_letters(range(110), combinations(range(110), 2))
    assert len(set(letters)) == 110
    assert [letters[i] for i in (0, 26, 52, 104)] == ["a", "A", "a1", "a2"]
