from tests.enumeration import two_sample

LEAST_SIZE = 1


@two_sample
def tukey_quick(x, y):
    def end_count(high, low):
        top, bottom = sum(a > max(low) for a in high), sum(b < min(high) for b in low)
        return top + bottom if top and bottom else 0

    return end_count(x, y) - end_count(y, x)
