from tests.procedures import shared_scores

KEYWORDS = [{}, {"zeros": "pratt"}]


def statistic(x, zeros="wilcoxon", **_):
    ranked = [value for value in x if value or zeros == "pratt"]
    return sum(rank for rank, v in zip(shared_scores(list(map(abs, ranked))), ranked, strict=True) if v > 0)
