from tests.enumeration import two_sample


@two_sample
def rank_sum(x, y):
    return sum(x)
