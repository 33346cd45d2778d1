from tests.procedures import concordance


def statistic(x, y, **_):
    return concordance(x, y)
