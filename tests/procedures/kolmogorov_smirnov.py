from fractions import Fraction

EVIDENCE = "large"


def statistic(x, y, alternative, **_):
    gaps = [
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in (*x, *y)
    ]
    return {"greater": max(gaps), "less": -min(gaps), "two-sided": max(map(abs, gaps))}[alternative]
