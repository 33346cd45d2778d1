from collections import Counter
from fractions import Fraction
from itertools import product


def signed_scores(scores):
    return Counter(map(sum, product(*[(0, Fraction(score)) for score in scores])))
