from tests.procedures import shared_scores, squares

EVIDENCE = "large"


def statistic(*groups, **_):
    pooled = [value for group in groups for value in group]
    rank = dict(zip(pooled, shared_scores(pooled), strict=True))
    total, within = squares([rank[v] for v in pooled]), sum(squares([rank[v] for v in g]) for g in groups)
    return total and (len(pooled) - 1) * (1 - within / total)
