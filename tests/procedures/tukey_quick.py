from tests.procedures import top_run


def end_count(x, y):
    top, bottom = top_run(x, y), top_run([-b for b in y], [-a for a in x])
    return top + bottom if top and bottom else 0


def statistic(x, y, **_):
    return end_count(x, y) - end_count(y, x)
