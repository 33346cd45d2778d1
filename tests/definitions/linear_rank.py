from collections import Counter
from fractions import Fraction
from itertools import combinations


def linear_rank(scores, m):
    return Counter(map(sum, combinations(map(Fraction, scores), m)))
