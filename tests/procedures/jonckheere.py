from itertools import combinations

from tests.procedures import exceedances


def statistic(*groups, **_):
    return sum(exceedances(later, earlier) for earlier, later in combinations(groups, 2))
