"""The compact letter display: two groups share a letter just when they were not found to differ."""

from collections.abc import Iterable, Iterator, Sequence
from string import ascii_letters


def compact_letters(order: Sequence[int], different: Iterable[tuple[int, int]]) -> list[str]:
    """The letters of groups 0, 1, …, given the pairs that differ. The first group in `order` gets an a.

    Each letter is a set of like groups to which none can be added. They are chosen greedily, which
    gives the fewest letters when like groups are neighbours in the order, as with equal sizes.
    After z and Z come a1, b1 and so on.

    >>> compact_letters([2, 1, 0], [(0, 2)])
    ['b', 'ab', 'a']
    """
    place = {group: i for i, group in enumerate(order)}
    alike = [(1 << len(order)) - 1] * len(order)
    for first, second in different:
        alike[place[first]] &= ~(1 << place[second])
        alike[place[second]] &= ~(1 << place[first])
    letters = [""] * len(order)
    for number, members in enumerate(sorted(_cliques(alike))):
        lap, letter = divmod(number, len(ascii_letters))
        for member in members:
            letters[order[member]] += f"{ascii_letters[letter]}{lap or ''}"
    return letters


def _cliques(alike: Sequence[int]) -> Iterator[list[int]]:
    """Maximal cliques that cover every vertex and edge. Each row of the graph is a set of bits."""
    uncovered = list(alike)
    for vertex in range(len(alike)):
        while uncovered[vertex]:
            members, clique, candidates = [vertex], 1 << vertex, alike[vertex] & ~(1 << vertex)
            while candidates:
                member = (candidates & uncovered[vertex] or candidates).bit_length() - 1
                members.append(member)
                clique |= 1 << member
                candidates &= alike[member] & ~clique
            for member in members:
                uncovered[member] &= ~clique
            yield sorted(members)
