"""Write the page of formulas: `python examples/formula_sheet.py > docs/formulas.md`."""

import sympy
from sympy.abc import N, a, b, c, g, k, m, n, p

import nonpar_cas as npc

INTRODUCTION = """# Formulas

The mean, the variance and the third and fourth cumulants, as the engine derives them. N is the total size.
A formula holds at all whole sizes, unless a range follows it.
[Moments in symbols](moments.md) shows how to get any other.
This page is written by `python examples/formula_sheet.py > docs/formulas.md`, and a test keeps it current.
"""
NAMES = [r"\operatorname{E} X", r"\operatorname{Var} X", r"\kappa_3", r"\kappa_4"]
POWER_SUMS = npc.power_sums(N, sympy.symbols("P1:5"))
TIES = npc.tied_ranks(sympy.IndexedBase("t"), groups=g, count=N)
SUMS_OVER_GROUPS = [*((a**-r + b**-r + c**-r, sympy.Symbol(f"R_{r}")) for r in (1, 2, 3)), (a + b + c, N)]
UNDERSTOOD = {sympy.true, N - m >= 0, *(sympy.Eq(sympy.Mod(N, 2), bit) for bit in (0, 1))}
SECTIONS = [
    ("Sign", npc.sign(n, p), 4),
    ("Signed rank", npc.signed_rank(n), 4),
    ("Mann–Whitney", npc.mann_whitney(m, n), 4),
    ("Rank sum and Siegel–Tukey", npc.rank_sum(m, n), 4),
    ("Freund–Ansari–Bradley, even N", npc.freund_ansari_bradley(m, N - m, parity="even"), 4),
    ("Freund–Ansari–Bradley, odd N", npc.freund_ansari_bradley(m, N - m, parity="odd"), 4),
    ("Ansari–Bradley, even N", npc.ansari_bradley(m, N - m, parity="even"), 2),
    ("Ansari–Bradley, odd N", npc.ansari_bradley(m, N - m, parity="odd"), 2),
    ("Mood", npc.mood(m, N - m), 4),
    ("Kendall", npc.kendall(n), 4),
    ("Jonckheere, three groups of n", npc.jonckheere([n, n, n]), 4),
    ("Spearman", npc.spearman(n), 4),
    ("Page, k treatments in b blocks", npc.page(k, b), 4),
    ("Footrule", npc.footrule(n), 4),
    ("Friedman, k treatments in b blocks", npc.friedman(k, b), 4),
    ("Kruskal–Wallis, groups of a, b and c, with Rᵣ = Σ 1/nⱼʳ", npc.kruskal_wallis([a, b, c]), 4),
    ("Runs", npc.runs(m, n), 2),
    ("Rosenbaum", npc.rosenbaum(m, n), 2),
    ("Tukey's quick test", npc.tukey_quick(m, n), 2),
    ("Any two-sample scores, with Pᵣ = Σ sʳ", npc.linear_rank(POWER_SUMS, m), 3),
    ("Any signed scores, with Pᵣ = Σ sʳ", npc.signed_scores(POWER_SUMS), 4),
    ("Rank sum with g groups of ties", npc.linear_rank(TIES, m), 2),
    ("Signed rank with g groups of ties", npc.signed_scores(TIES), 2),
]

print(INTRODUCTION, end="")
for title, null, orders in SECTIONS:
    print(f"\n## {title}\n\n```math\n\\begin{{aligned}}")
    for order, name in enumerate(NAMES[:orders], 1):
        formula, holds = (
            null.moment(order, "cumulant").subs(SUMS_OVER_GROUPS),
            null.moment_range(order, "cumulant"),
        )
        parts = set(sympy.And.make_args(holds)) - UNDERSTOOD
        where = r",\ ".join(sorted(npc.to_code(part, "latex") for part in parts))
        print(rf"{name} &= {npc.to_code(formula, 'latex')}{where and ' && ' + where} \\")
    print("\\end{aligned}\n```")
