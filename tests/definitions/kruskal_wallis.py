from collections import Counter
from fractions import Fraction

from tests.enumeration import groupings


def kruskal_wallis(sizes):
    n = sum(sizes)
    return Counter(
        Fraction(12, n * (n + 1)) * sum(Fraction(sum(group) ** 2, len(group)) for group in groups)
        - 3 * (n + 1)
        for groups in groupings(range(1, n + 1), sizes)
    )
