"""Walks on tuples of running sums, in which tuples that differ only by an exchange are one state.

Rank sums of treatments, block by block, are such a walk, and so are the sums of groups while scores are
dealt to them. The count of a state is that of all the tuples it stands for, so it can be pushed along
every move from its sorted representative.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from nonpar_cas.kernels.costs import IMPOSSIBLE
from nonpar_cas.kernels.plain import multiset_walk as plain
from nonpar_cas.kernels.routes import choose
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import Cost, Plan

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


class Extent(NamedTuple):
    """An estimate of how large a walk is."""

    steps: float
    moves: float
    """The number of moves to be listed."""
    transitions: float
    states: float
    """The most after any step."""
    coordinates: int
    greatest_coordinate: int
    bits: float
    """The length of the total."""


def walk_plan(build: Callable[[], Walk], extent: Extent) -> Plan[Tally]:
    """The number of walks that end at each value."""

    def by_tuned_route() -> Tally:
        from nonpar_cas.kernels.tuned import multiset_walk as tuned

        return tuned.count_walks(build())

    return choose(
        "walk",
        Plan(_listing_cost(extent) + _plain_cost(extent), lambda: plain.count_walks(build())),
        Plan(tuned_cost(extent), by_tuned_route),
    )


def _listing_cost(extent: Extent) -> Cost:
    return Cost(
        extent.moves * (1e-6 + 6e-7 * extent.coordinates), extent.moves * (300 + 40 * extent.coordinates)
    )


def _plain_cost(extent: Extent) -> Cost:
    each = 7e-7 + 1.5e-7 * extent.coordinates + 3e-11 * extent.bits
    size = 200 + 40 * extent.coordinates + extent.bits / 8
    return Cost((extent.transitions + 3 * extent.states) * each, 2 * extent.states * size)


def tuned_cost(extent: Extent) -> Cost:
    """Of the tuned route."""
    if extent.greatest_coordinate >= 2**62:
        return IMPOSSIBLE
    words = extent.coordinates + extent.bits / 31 + 1
    seconds = (
        3e-4 * extent.steps + extent.transitions * (2.5e-8 + 1.5e-9 * words) + extent.states * 7e-8 * words
    )
    return _listing_cost(extent) + Cost(1e-3 + seconds, 30 * extent.states * (words + 1))
