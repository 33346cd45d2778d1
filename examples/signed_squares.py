"""A piece of research from end to end, on a statistic that is in no catalogue.

Wilcoxon adds the ranks of the positive differences. What if their squares are added, to weigh the large ones more?
"""

from statistics import NormalDist

from sympy import Product, limit, oo
from sympy.abc import i, n, q

import nonpar_cas as npc


def signed_squares(n):
    """Each squared rank is in the sum or out of it, by a fair coin."""
    return npc.from_pgf(Product(1 + q ** (i**2), (i, 1, n)), q)


T = signed_squares(n)
print("mean:           ", T.mean())
print("variance:       ", T.var())
print("fourth cumulant:", T.moment(4, "cumulant"))
for name, X in {"squares": T, "Wilcoxon": npc.signed_rank(n)}.items():
    print(
        f"{name}: n times the excess kurtosis tends to",
        limit(n * X.moment(4, "cumulant") / X.var() ** 2, n, oo),
    )

print()
print(npc.table(signed_squares, range(6, 31, 4), alphas=[0.05, 0.01], tail="lower"))


def normal_cdf(x, size):
    """With the continuity correction."""
    return NormalDist(float(T.mean().subs(n, size)), float(T.var().subs(n, size)) ** 0.5).cdf(x + 0.5)


print(
    npc.audit(normal_cdf, signed_squares, [10, 20, 30], "cdf", absolute_tolerance=0.005, alphas=[0.05, 0.01])
)
