"""Statistics of one table of counts in floating point, for simulation."""

import math

from nonpar_cas.kernels.floating.random_tables import Floats
from nonpar_cas.kernels.tuned.compiler import Indices, compiled


@compiled
def sum_of_squares(counts: Indices, terms: Floats, scores: Floats) -> float:
    """The terms are each cell's weight and centre, row by row, and last the multiple of earlier counts carried."""
    total, place = 0.0, 0
    for row in counts:
        carried = 0.0
        for count in row:
            total += terms[place] * (carried + count - terms[place + 1]) ** 2
            carried, place = carried + terms[-1] * count, place + 2
    return total


@compiled
def likelihood_ratio(counts: Indices, expected: Floats, scores: Floats) -> float:
    """G², from the expected counts row by row."""
    total, place = 0.0, 0
    for row in counts:
        for count in row:
            total, place = total + (count * math.log(count / expected[place]) if count else 0.0), place + 1
    return 2 * total


@compiled
def improbability(counts: Indices, constant: Floats, scores: Floats) -> float:
    """−2·log of the table's probability, which is exp(constant)/∏ count!."""
    total = 0.0
    for row in counts:
        for count in row:
            total += math.lgamma(count + 1.0) if count > 1 else 0.0
    return float(2 * (total - constant[0]))


@compiled
def studentized_placements(counts: Indices, sizes: Floats, scores: Floats) -> float:
    """Brunner and Munzel's T·|T|/(1 + T²), from the two sizes. With a third that is not 0, its absolute value."""
    variance = u = 0.0
    for own in (1, 0):
        below = u = squares = 0.0
        for j in range(counts.shape[1]):
            place = 2 * below + counts[1 - own, j] - sizes[1 - own]
            u, squares = u + counts[own, j] * place, squares + counts[own, j] * place * place
            below += counts[1 - own, j]
        variance += (sizes[own] * squares - u * u) / (sizes[own] - 1)
    return (u * u if sizes[2] else -u * abs(u)) / max(1.0, variance + u * u)
