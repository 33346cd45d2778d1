"""Walks on unordered tuples, with a dictionary of states."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import add
from typing import Any, NamedTuple, TypeAlias

from nonpar_cas.kernels.multiset import multinomial
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import checkpoint, count_steps, progress

Move: TypeAlias = tuple[tuple[int, ...], Any]
"""What is added to the coordinates, and in how many ways."""


@dataclass(frozen=True)
class Walk:
    """Each coordinate is room·unit + sum, where 0 ≤ sum < unit. A move may not make a room negative.

    At the end the rooms that are left are filled with distinct things, in a multinomial number of ways.
    """

    start: tuple[int, ...]
    classes: tuple[int, ...]
    """The lengths of the consecutive runs of interchangeable coordinates."""
    steps: Sequence[Sequence[Move]]
    unit: int
    value: Callable[[Any, Any], Any]
    """The statistic of the last rooms and sums, whether they are integers or arrays."""
    greatest_value: int
    total: Any
    """The sum of all the counts."""


class Prices(NamedTuple):
    """What a walk costs on one route. The estimate and the count of steps share these."""

    seconds_per_transition: float
    seconds_per_state: float
    bytes_per_state: float


def plain_prices(coordinates: int, bits: float) -> Prices:
    """For states of so many coordinates, and counts of so many bits."""
    each = 7e-7 + 1.5e-7 * coordinates + 3e-11 * bits
    return Prices(each, 3 * each, 2 * (200 + 40 * coordinates + bits / 8))


def tuned_prices(coordinates: int, bits: float) -> Prices:
    """The same on the tuned route, where a state is a word for each coordinate and for each prime."""
    words = coordinates + bits / 31 + 1
    return Prices(2.5e-8 + 1.5e-9 * words, 7e-8 * words, 30 * (words + 1))


def filling_seconds(states: float, sets_of_rooms: float, coordinates: int, primes: float) -> float:
    """The time of trying one last move from every state, without storing where it leads."""
    return states * 1.5e-10 * (coordinates + primes) + sets_of_rooms * (3e-8 + 3e-9 * coordinates * primes)


States: TypeAlias = dict[tuple[int, ...], Any]


def count_walks(walk: Walk) -> Tally:
    """The number of walks that end at each value."""
    runs = [slice(*ends) for ends in pairwise(accumulate(walk.classes, initial=0)) if ends[1] - ends[0] > 1]
    states: States = {walk.start: 1}
    prices = plain_prices(len(walk.start), walk.total.bit_length())
    with progress("counting", len(walk.steps)) as advance:
        for moves in walk.steps:
            count_steps(
                len(states) * len(moves), prices.seconds_per_transition, len(states) * prices.bytes_per_state
            )
            states = _step(states, moves, runs)
            advance(1)
    count_steps(len(states), prices.seconds_per_state)
    counts: dict[int, Any] = defaultdict(int)
    for state, count in states.items():
        rooms, sums = zip(*(divmod(coordinate, walk.unit) for coordinate in state), strict=True)
        counts[walk.value(rooms, sums)] += count * multinomial(rooms)
    return Tally.of(counts)


def _step(states: States, moves: Sequence[Move], runs: list[slice]) -> States:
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
