from tests.enumeration import two_sample


@two_sample
def rosenbaum(x, y):
    return sum(all(a > b for b in y) for a in x)
