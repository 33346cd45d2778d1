"""Exact distributions past the published sizes: their critical values, checked by their totals and moments.

    python examples/records.py spearman 27
    python examples/records.py kruskal-wallis 50 50 50

docs/findings.md has the results, and the time and memory that each takes.
"""

import math
import sys
from fractions import Fraction

import sympy

import nonpar_cas as npc

LEVELS = "0.1", "0.05", "0.025", "0.01", "0.005", "0.001"
ORDERS = 1, 2, 3, 4


def record(name, sizes):
    """Count the distribution, check it, and print its critical values."""
    symbols = sympy.symbols(f"n:{len(sizes)}")
    if name == "spearman":
        counted, in_symbols, tail = npc.spearman(*sizes), npc.spearman(*symbols), "lower"
        arrangements = math.factorial(*sizes)
    else:
        counted, in_symbols, tail = npc.kruskal_wallis(sizes), npc.kruskal_wallis(symbols), "upper"
        arrangements = math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))

    counts = list(zip(counted.support, counted.counts, strict=True))
    print(f"{counted!r}: {len(counts):,} values")
    for level in LEVELS:
        if not (found := counted.critical_value(level, tail)):
            continue
        value, probability = found
        print(f"  α = {level}: {tail} critical value {value} ≈ {float(value):.4f}, tail {probability:.6f}")

    total = sum(count for _, count in counts)
    report("the total", total, arrangements)
    for order in ORDERS:
        from_counts = Fraction(sum(count * value**order for value, count in counts), total)
        formula = in_symbols.moment(order).subs(dict(zip(symbols, sizes, strict=True)))
        report(f"moment {order}", from_counts, Fraction(formula.p, formula.q))


def report(what, found, expected):
    if found != expected:
        sys.exit(f"{what} is {found}, but should be {expected}")
    print(f"  {what} agrees with its formula")


if __name__ == "__main__":
    with npc.limits(seconds=3600, gigabytes=16):
        record(sys.argv[1], [int(size) for size in sys.argv[2:]])
