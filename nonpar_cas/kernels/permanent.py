"""Sums of products Σ aᵢ·b_π(i) over all permutations π: the permanent of the matrix of q^(aᵢ·bⱼ)."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from operator import mul
from typing import Any

from nonpar_cas.kernels.costs import IMPOSSIBLE, PLANNING_SECONDS, antilog, log_multinomial, log_splits
from nonpar_cas.kernels.k_sample_schedule import Deal
from nonpar_cas.kernels.multiset import Multiset, multinomial
from nonpar_cas.kernels.multiset_walk import walk_plan
from nonpar_cas.kernels.plain import permanent as plain
from nonpar_cas.kernels.plain.multiset_walk import Walk
from nonpar_cas.kernels.routes import choose
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import Cost, Plan, cheapest

_MOST_RESIDUES = 2**24
"""Up to this many points times primes, there are enough half-word primes with the roots of unity needed."""


def product_sums(a: Multiset, b: Multiset) -> Plan[Tally]:
    """Counts of the sum, in proportion to those of the n! permutations.

    Each side has two levels or more, and starts at 0.
    """
    small = cheapest(by_halves(a, b), by_halves(b, a))
    if small.cost.seconds > PLANNING_SECONDS:
        small = cheapest(small, by_walk(a, b), by_walk(b, a))
    return choose("permanent", small, cheapest(by_values(a, b), by_values(b, a)))


def extremes(a: Multiset, b: Multiset) -> tuple[int, int]:
    """The least sum and the greatest, by the rearrangement inequality."""
    least = greatest = done = 0
    for value, repeat in a:
        greatest += value * (b.least_sum(done + repeat) - b.least_sum(done))
        least += value * (b.least_sum(b.size - done) - b.least_sum(b.size - done - repeat))
        done += repeat
    return least, greatest


def by_halves(a: Multiset, b: Multiset) -> Plan[Tally]:
    """Meet in the middle, with a polynomial for each part of b that half of a can be matched with."""
    parts = antilog(sum(math.log(repeat + 1) for repeat in b.repeats))
    middle = antilog(log_splits(b.size // 2, Counter(b.repeats)))
    words = (
        antilog(math.log(a.values[-1] * b.total + 1)) * (log_multinomial(b.repeats) / math.log(2) + 1) / 64
    )
    seconds = parts * len(b) * (3e-7 + 3e-10 * words) + middle * words * 2e-9 * min(words**0.5, 60)
    return Plan(
        Cost(seconds + 1e-7 * words, 16 * (middle + 8) * (words + 16)), partial(plain.product_sums, a, b)
    )


def by_values(a: Multiset, b: Multiset) -> Plan[Tally]:
    """Evaluate the permanent at roots of unity by Glynn's formula, and interpolate."""
    log_terms = sum(math.log(repeat + 1) for repeat in b.repeats)
    least, greatest = extremes(a, b) if log_terms < 100 else (0, _MOST_RESIDUES)

    def compute() -> Tally:
        from nonpar_cas.kernels.tuned import permanent as tuned

        return tuned.product_sums(a, b, least, greatest)

    primes = int(log_multinomial(b.repeats) / math.log(2)) // 31 + 1
    residues = (greatest - least + 1) * primes
    if residues > _MOST_RESIDUES:
        return Plan(IMPOSSIBLE, compute)
    points = residues / (2 if a.is_symmetric or b.is_symmetric else 1)
    terms = antilog(log_terms) / (4 if a.is_symmetric and b.is_symmetric else 2)
    table = antilog(log_terms / 2) * math.sqrt(max(b.repeats) + 1)
    seconds = 2e-3 + 3e-6 * residues + points * (3e-5 + a.size * (1.3e-10 * terms + 3e-9 * table))
    return Plan(Cost(seconds, 400 * residues + 32 * len(a) * table), compute)


def by_walk(a: Multiset, b: Multiset) -> Plan[Tally]:
    """Deal a to the tie groups of b, keeping only the sums that occur: best for very few levels."""
    unit = a.values[-1] * b.total + 1
    deal = Deal(a, b.repeats, (1,) * len(b), partial(_log_range, b))

    def move(score: int, parts: tuple[int, ...]) -> tuple[int, ...]:
        return *(-part * unit for part in parts), score * sum(map(mul, parts, b.values))

    def value(rooms: Sequence[Any], sums: Sequence[Any]) -> Any:
        return sums[-1] + deal.fillers.values[0] * sum(map(mul, rooms, b.values))

    def build() -> Walk:
        return Walk(
            start=(*(repeat * unit for repeat in b.repeats), 0),
            classes=(1,) * (len(b) + 1),
            steps=deal.steps(move),
            unit=unit,
            value=value,
            greatest_value=unit,
            total=multinomial(b.repeats),
        )

    return walk_plan(build, deal.extent(len(b) + 1, (max(b.repeats) + 1) * unit))


def _log_range(b: Multiset, dealt: Multiset, done: int) -> float:
    """Of the range of the sum over the first scores dealt, roughly."""
    spread = dealt.span(done // 2, done) * b.span(b.size // 2, b.size) * 3 // b.size
    return math.log(spread + 1)
