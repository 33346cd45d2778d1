from tests.enumeration import two_sample


@two_sample
def mann_whitney(x, y):
    return sum(a > b for a in x for b in y)
