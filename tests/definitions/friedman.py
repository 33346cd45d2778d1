from collections import Counter
from fractions import Fraction

from tests.enumeration import rank_totals


def friedman(k, blocks):
    return Counter(
        Fraction(12, blocks * k * (k + 1)) * sum(t * t for t in totals) - 3 * blocks * (k + 1)
        for totals in rank_totals(k, blocks)
    )
