from collections import Counter
from itertools import combinations

from tests.enumeration import groupings


def jonckheere(sizes):
    return Counter(
        sum(a < b for earlier, later in combinations(groups, 2) for a in earlier for b in later)
        for groups in groupings(range(sum(sizes)), sizes)
    )
