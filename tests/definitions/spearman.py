from collections import Counter
from itertools import permutations


def spearman(n):
    return Counter(sum((i - r) ** 2 for i, r in enumerate(order)) for order in permutations(range(n)))
