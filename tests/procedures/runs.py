from functools import cache
from itertools import combinations, groupby, product


@cache
def most_runs(x, y):
    def orders(value):
        size = (x + y).count(value)
        return [[i in chosen for i in range(size)] for chosen in combinations(range(size), x.count(value))]

    choices = product(*map(orders, sorted({*x, *y})))
    return max(len(list(groupby(label for group in choice for label in group))) for choice in choices)


def statistic(x, y, **_):
    return most_runs(tuple(sorted(x)), tuple(sorted(y)))
