from tests.procedures import top_run

EVIDENCE = "large"


def statistic(x, y, alternative, **_):
    runs = {"greater": top_run(x, y), "less": top_run(y, x)}
    return runs.get(alternative, max(runs.values()))
