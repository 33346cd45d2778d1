def statistic(x, y, **_):
    return sum(x)
