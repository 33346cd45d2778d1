from fractions import Fraction

KEYWORDS = [{}, {"weights": "gehan"}]
EXAMPLES = [
    [[3, "3+", 5, "9+"], [1, 3, 3, "4+"]],
    [["1+", 7], [2, 2, "2+", 5, 7, "8+"]],
    [[4, 11, 6, 2, 9], [1, 3, 5]],
]


def statistic(x, y, weights="logrank", **_):
    """Mantel's form: over the times of events, the weighted expected less observed events in x."""
    x, y = ([(int(str(time).rstrip("+")), isinstance(time, int)) for time in sample] for sample in (x, y))
    total = 0
    for time in {time for time, is_event in x + y if is_event}:
        in_x, at_risk = (sum(own >= time for own, _ in sample) for sample in (x, x + y))
        expected = Fraction((x + y).count((time, True)) * in_x, at_risk)
        total += (at_risk if weights == "gehan" else 1) * (expected - x.count((time, True)))
    return total
