"""Scores dealt into groups one at a time, with a packed polynomial in the groups' sums for each set of holdings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, product
from operator import mul

import gmpy2

from nonpar_cas.kernels.costs import price
from nonpar_cas.kernels.cumulative import CumulativeCounts
from nonpar_cas.kernels.multiset import Multiset, multinomial
from nonpar_cas.work import count_steps


def layers_seconds(groups: int, boxes: float, cells: float) -> float:
    """The time that the tuned route takes, for each prime, to fill so many boxes with so many cells in all."""
    return groups * price(calls=2 * boxes, vector=1.5 * groups * cells)


def count_deals(
    scores: Multiset, sizes: tuple[int, ...], value: Callable[[Sequence[int]], int]
) -> CumulativeCounts:
    """The number of deals for each value of the groups' sums. The last sum follows from the others."""
    width = multinomial(sizes).bit_length()
    sums = [range(scores.least_sum(size) + scores.span(size, scores.size) + 1) for size in sizes[:-1]]
    strides = [0, *accumulate(map(len, sums[:0:-1]), mul, initial=width)][::-1]
    layer: dict[tuple[int, ...], int] = {(0,) * len(sizes): gmpy2.mpz(1)}
    for score in scores.listed():
        following: dict[tuple[int, ...], int] = defaultdict(int)
        for held, polynomial in layer.items():
            count_steps(len(sizes), price(python=10, bits=0.8 * polynomial.bit_length()))
            for j, size in enumerate(sizes):
                if held[j] < size:
                    following[(*held[:j], held[j] + 1, *held[j + 1 :])] += polynomial << score * strides[j]
        layer = following
    counts: dict[int, int] = defaultdict(int)
    for cell, count in zip(product(*sums), gmpy2.unpack(layer[sizes], width), strict=False):
        if count:
            counts[value((*cell, scores.total - sum(cell)))] += count
    return CumulativeCounts.of(counts)
