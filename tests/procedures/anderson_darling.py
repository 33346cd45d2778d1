from fractions import Fraction

from tests.procedures.brunner_munzel import below

EVIDENCE = "large"


def anderson_darling(*groups):
    pooled = [value for group in groups for value in group]
    n, total = len(pooled), 0
    for t in set(pooled):
        tied, b = pooled.count(t), below(t, pooled)
        gaps = sum((n * below(t, group) - len(group) * b) ** 2 / len(group) for group in groups)
        total += gaps and Fraction(tied, n) * gaps / (b * (n - b) - Fraction(n * tied, 4))
    return total * Fraction(n - 1, n)


def statistic(*groups, **_):
    return anderson_darling(*groups)
