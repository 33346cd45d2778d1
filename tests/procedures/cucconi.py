from tests.procedures.lepage import covariance, deviations, located

EVIDENCE = "large"
SCORES = (lambda rank, size: rank**2, lambda rank, size: (size + 1 - rank) ** 2)


def statistic(x, y, **_):
    pooled, places = located(x, y)
    u, v = (deviations(pooled, len(x), score)[places] for score in SCORES)
    (a, b), (_, c) = ([covariance(pooled, len(x), s, t) for t in SCORES] for s in SCORES)
    if a * c == b * b:
        return u * u / (a or 1) / 2
    return (c * u * u - 2 * b * u * v + a * v * v) / (a * c - b * b) / 2
