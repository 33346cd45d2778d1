from fractions import Fraction
from itertools import product

EVIDENCE = "large"
EXAMPLES = [[[1, 1, 3], ["1/2", "1/4", "1/4"]], [[5, 1], ["1/2", "1/2"]]]


def arrangements(counts, probabilities):
    quarters = [k for k, p in enumerate(probabilities) for _ in range(int(4 * Fraction(p)))]
    for draws in product(quarters, repeat=sum(counts)):
        yield [draws.count(k) for k in range(len(counts))], probabilities


def statistic(counts, probabilities, **_):
    expected = [sum(counts) * Fraction(p) for p in probabilities]
    return sum((count - mean) ** 2 / mean for count, mean in zip(counts, expected, strict=True))
