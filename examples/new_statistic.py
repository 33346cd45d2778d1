"""Derive the moments of a statistic that is in no catalogue: the sum of the first sample's squared ranks."""

import sympy
from sympy.abc import N, g, i, m

import nonpar_cas as npc

T = npc.linear_rank(npc.polynomial_scores(i**2, i, N), m)
print("mean:          ", T.mean())
print("variance:      ", T.var())
print("third cumulant:", T.moment(3, "cumulant"))
print("variance in R: ", npc.to_code(T.var(), "r"))

# The same scores at whole sizes give the exact distribution, against which to try the approximation.
small = npc.linear_rank(npc.polynomial_scores(i**2, i, 30), 12)
assert small.var() == T.var().subs({N: 30, m: 12})
value, exact = small.critical_value(0.05, "upper")
print(f"\nAt N = 30 and m = 12, P(T ≥ {value}) = {exact:.6f}")
for order in (0, 2, 4):
    print(f"  Edgeworth series of order {order}: {small.edgeworth(order).at_least(value):.6f}")

print("\nThe rank sum's variance with g groups of ties:")
print(" ", npc.linear_rank(npc.tied_ranks(sympy.IndexedBase("t"), groups=g, count=N), m).var())
