from collections import Counter
from itertools import combinations, permutations


def kendall(n):
    return Counter(sum(a > b for a, b in combinations(order, 2)) for order in permutations(range(n)))
