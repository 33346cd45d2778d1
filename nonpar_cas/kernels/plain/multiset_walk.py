"""Walks on unordered tuples, with a dictionary of states."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import add
from typing import TYPE_CHECKING, Any, TypeAlias

from nonpar_cas.kernels.multiset import multinomial
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import checkpoint, progress

if TYPE_CHECKING:
    from nonpar_cas.kernels.multiset_walk import Move, Walk

States: TypeAlias = dict[tuple[int, ...], Any]


def count_walks(walk: "Walk") -> Tally:
    """The number of walks that end at each value."""
    runs = [slice(*ends) for ends in pairwise(accumulate(walk.classes, initial=0)) if ends[1] - ends[0] > 1]
    states: States = {walk.start: 1}
    with progress("counting", len(walk.steps)) as advance:
        for moves in walk.steps:
            states = _step(states, moves, runs)
            advance(1)
    counts: dict[int, Any] = defaultdict(int)
    for state, count in states.items():
        rooms, sums = zip(*(divmod(coordinate, walk.unit) for coordinate in state), strict=True)
        counts[walk.value(rooms, sums)] += count * multinomial(rooms)
    return Tally.of(counts)


def _step(states: States, moves: Sequence["Move"], runs: list[slice]) -> States:
    following: States = defaultdict(int)
    for state, count in states.items():
        checkpoint()
        for move, ways in moves:
            moved = list(map(add, state, move))
            if min(moved) >= 0:
                for run in runs:
                    moved[run] = sorted(moved[run])
                following[tuple(moved)] += count * ways
    return following
