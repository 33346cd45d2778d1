"""The sum of the squares of two sums of scores, from the first sample's count in each tie group."""

from nonpar_cas.kernels.floating.random_tables import Floats
from nonpar_cas.kernels.tuned.compiler import Indices, compiled


@compiled
def two_squares(counts: Indices, weights: Floats, scores: Floats) -> float:
    """The scores are those of the first sum, and the weights those of the second."""
    first = second = 0.0
    for group in range(len(scores)):
        first += counts[0, group] * scores[group]
        second += counts[0, group] * weights[group]
    return first * first + second * second
