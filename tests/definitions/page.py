from collections import Counter

from tests.enumeration import rank_totals


def page(k, blocks):
    return Counter(sum(j * t for j, t in enumerate(totals, 1)) for totals in rank_totals(k, blocks))
