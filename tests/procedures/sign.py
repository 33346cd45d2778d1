def statistic(x, **_):
    return sum(value > 0 for value in x)
