from tests.definitions.signed_scores import signed_scores


def signed_rank(n):
    return signed_scores(range(1, n + 1))
