"""Walks on tuples of running sums, in which tuples that differ only by an exchange are one state.

Rank sums of treatments, block by block, are such a walk, and so are the sums of groups while scores are
dealt to them. The count of a state is that of all the tuples it stands for, so it can be pushed along
every move from its sorted representative.
"""

from collections.abc import Callable
from typing import NamedTuple

from nonpar_cas.kernels.costs import IMPOSSIBLE
from nonpar_cas.kernels.plain import multiset_walk as plain
from nonpar_cas.kernels.plain.multiset_walk import Prices, Walk, plain_prices, tuned_prices
from nonpar_cas.kernels.routes import choose
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import Cost, Plan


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
        Plan(
            _cost(extent, plain_prices(extent.coordinates, extent.bits)), lambda: plain.count_walks(build())
        ),
        Plan(tuned_cost(extent), by_tuned_route),
    )


def tuned_cost(extent: Extent) -> Cost:
    """The cost of the tuned route, whose coordinates must fit in words."""
    if extent.greatest_coordinate >= 2**62:
        return IMPOSSIBLE
    return Cost(1e-3 + 3e-4 * extent.steps) + _cost(extent, tuned_prices(extent.coordinates, extent.bits))


def _cost(extent: Extent, prices: Prices) -> Cost:
    listing = Cost(
        extent.moves * (1e-6 + 6e-7 * extent.coordinates), extent.moves * (300 + 40 * extent.coordinates)
    )
    seconds = extent.transitions * prices.seconds_per_transition + extent.states * prices.seconds_per_state
    return listing + Cost(seconds, extent.states * prices.bytes_per_state)
