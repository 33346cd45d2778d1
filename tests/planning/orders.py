"""The yardstick for power: every order of the values, or every pair of samples of ratings, with its probability."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product


def orders(m, n, theta, hazards=False):
    """The ranks of each sample, and their probability: the extreme value is taken away, again and again."""
    ranks = range(1, m + n + 1)
    for x in combinations(ranks, m):
        chance, i, j = Fraction(1), m, n
        for rank in ranks if hazards else reversed(ranks):
            chance *= Fraction(i * theta if rank in x else j) / (i * theta + j)
            i, j = i - (rank in x), j - (rank not in x)
        yield list(x), [rank for rank in ranks if rank not in x], chance


def ratings(size, chances):
    for sample in combinations_with_replacement(range(len(chances)), size):
        ways = math.factorial(size) // math.prod(map(math.factorial, Counter(sample).values()))
        yield list(sample), ways * math.prod(chances[level] for level in sample)


def pairs_of_ratings(m, n, p, q):
    for (x, of_x), (y, of_y) in product(ratings(m, p), ratings(n, q)):
        yield x, y, of_x * of_y


def rejected_share(test, samples, alpha, alternative):
    """The power, by running the real test on everything that can happen."""
    return sum(
        chance
        for x, y, chance in samples
        if chance and test(x, y, alternative=alternative, method="exact").pvalue <= alpha
    )
