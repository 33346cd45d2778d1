from collections import Counter
from itertools import permutations


def footrule(n):
    return Counter(sum(abs(i - r) for i, r in enumerate(order)) for order in permutations(range(n)))
