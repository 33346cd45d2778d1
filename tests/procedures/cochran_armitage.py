from fractions import Fraction
from itertools import combinations

KEYWORDS = [{}, {"scores": [0, Fraction(1, 2), 10, 3]}]
EXAMPLES = [[[0, 1, 2, 2], [3, 2, 3, 2]], [[3, 0, 1, 0], [4, 0, 3, 2]]]


def arrangements(events, totals):
    subjects = [group for group, total in enumerate(totals) for _ in range(total)]
    for chosen in combinations(subjects, sum(events)):
        yield [chosen.count(group) for group in range(len(totals))], totals


def statistic(events, totals, scores=(1, 2, 3, 4), **_):
    return sum(count * score for count, score in zip(events, scores, strict=True))
