from tests.procedures import exceedances


def statistic(x, y, **_):
    return exceedances(x, y)
