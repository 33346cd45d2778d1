from tests.definitions.cramer_von_mises import squared_gaps

EVIDENCE = "large"


def statistic(x, y, **_):
    return squared_gaps(x, y)
