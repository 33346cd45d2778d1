from fractions import Fraction

from tests.procedures import score_sum


def statistic(x, y, **_):
    return score_sum(x, y, lambda rank, size: (rank - Fraction(size + 1, 2)) ** 2)
