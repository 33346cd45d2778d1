"""Regenerate the error tables of Vagts's thesis (1987), compare them with its figures, and check its claims.

python examples/thesis_error_tables.py [--quick] [--output FOLDER]
"""

import argparse
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

import nonpar_cas as npc

LEVELS = [Fraction(k, 100) for k in (1, 2, 3, 5, 8, 13, 18)]
SIGN_LEVELS = [Fraction(k, 100) for k in (1, 3, 6, 12, 22, 35, 50)]
ROUND_DIGITS = set("0235689")
"""The digits that the scan takes for one another."""


class Table(NamedTuple):
    number: int
    statistic: str
    size: tuple[int, ...]
    rows: dict[str, list[str]]


def scanned_tables() -> Iterator[Table]:
    text = Path(__file__).with_name("thesis_figures.txt").read_text(encoding="utf-8")
    for block in text.split("\n\n")[1:]:
        (_, number, statistic, *size), *rows = (line.split() for line in block.splitlines() if line[0] != "#")
        yield Table(int(number), statistic, tuple(map(int, size)), {name: cells for name, *cells in rows})


def pitman(inversions: int, n: int) -> float:
    """The thesis corrects Kendall's τ by Pitman's 6/(n³ − n), which was meant for Spearman's ρ."""
    tau = 1 - 4 * inversions / (n * (n - 1))
    return NormalDist().cdf((6 / (n**3 - n) - tau) / math.sqrt((4 * n + 10) / (9 * n * (n - 1))))


def law(name: str) -> Any:
    return pitman if name == "pitman-cc" else name


def agreement(scanned: str, ours: float, slack: float = 0) -> str:
    digits = f"{abs(ours) * 1e5:05.0f}"
    if scanned == digits or abs(int(scanned) - abs(ours) * 1e5) <= slack * 1e5:
        return "agree"
    differing = {digit for a, b in zip(scanned, digits, strict=True) if a != b for digit in (a, b)}
    return "differ in look-alike digits" if differing <= ROUND_DIGITS else "differ"


def show(name: str, scanned: list[str], ours: list[float], slack: list[float] | None = None) -> list[str]:
    """Print a row, with a star where the scan differs, and return the verdict on each entry that it has."""
    verdicts = [
        None if cell == "-" else agreement(cell, value, room)
        for cell, value, room in zip(scanned, ours, slack or [0] * len(ours), strict=True)
    ]
    stars = (" " if verdict in (None, "agree") else "*" for verdict in verdicts)
    print(f"{name:12}", *(f"{value:8.5f}{star}" for value, star in zip(ours, stars, strict=True)))
    return [verdict for verdict in verdicts if verdict]


def exact_table(table: Table) -> list[str]:
    """The thesis takes, for each level, the largest tail that does not exceed it."""
    names = {name: law(name) for name in table.rows if name != "exact"}
    tail = "upper" if table.statistic == "kruskal-wallis" else "lower"
    study = npc.error_study(table.statistic, [table.size], names, tail=tail)
    verdicts = []
    for k, curve in enumerate(study.curves):
        levels = SIGN_LEVELS if table.statistic == "sign" else LEVELS
        points = [[point for point in curve.points if point.exact <= level][-1] for level in levels]
        if k == 0:
            print(f"{'x':12}", *(f"{float(point.x):8.5g} " for point in points))
            verdicts += show("exact", table.rows["exact"], [float(point.exact) for point in points])
        verdicts += show(curve.approximation, table.rows[curve.approximation], [-p.error for p in points])
    return verdicts


def simulate(size: tuple[int, ...], count: int) -> np.ndarray:
    """So many values of H for groups of equal size."""
    generator, n, found = np.random.default_rng(1987), sum(size), []
    for _ in range(count // 10_000):
        ranks = generator.permuted(np.tile(np.arange(1, n + 1), (10_000, 1)), axis=1)
        squares = (ranks.reshape(-1, len(size), size[0]).sum(axis=2) ** 2).sum(axis=1)
        found.append(12 * squares / (n * (n + 1) * size[0]) - 3 * (n + 1))
    return np.concatenate(found)


def upper_tail(name: str, size: tuple[int, ...]) -> Callable[[float], float]:
    return npc.approximation(name, "kruskal-wallis", *size).at_least


def simulated_table(table: Table, draws: int, simulated: np.ndarray) -> list[str]:
    """At the thesis's own percentiles, which are rounded; and how far its levels are from our simulation's."""
    points, verdicts = [int(cell) / 1000 for cell in table.rows["h"]], []
    print(f"{'h':12}", *(f"{h:8.3f} " for h in points))
    for name in ("chi-squared", "f-1"):
        tail = upper_tail(name, table.size)
        errors = [level - tail(h) for level, h in zip(LEVELS, points, strict=True)]
        verdicts += show(name, table.rows[name], errors, [1e-5 + tail(h) - tail(h + 0.001) for h in points])
    ours = [np.mean(simulated >= h) for h in points]
    print(f"{'simulated':12}", *(f"{p:8.5f} " for p in ours))
    spread = math.sqrt(1 / draws + 1 / len(simulated))
    worst = max(abs(p - a) / math.sqrt(a * (1 - a)) / spread for p, a in zip(ours, LEVELS, strict=True))
    print(f"The thesis's levels, from {draws:,} draws, are within {worst:.1f} standard errors of ours.")
    return verdicts


def check_claims(quick: bool, folder: Path | None) -> None:
    """Three decimals are read in two ways: an error below 0.001, and below 0.0005."""
    top = 70 if quick else 200
    claims = [
        ("sign", "normal-cc", "26", range(5, top + 1)),
        ("signed-rank", "average-cc", "10", range(5, 31 if quick else 61)),
        ("mann-whitney", "average-cc", "9×9", [(n, n) for n in range(4, 16 if quick else 31)]),
        ("mann-whitney", "average-cc", "5×17", [(5, n) for n in range(5, 41 if quick else 101)]),
        ("mann-whitney", "average-cc", "3×27", [(3, n) for n in range(5, 41 if quick else 101)]),
        ("kendall", "pitman-cc", "14", range(5, 31 if quick else 101)),
        ("kendall", "normal-cc", "14", range(5, 51 if quick else 101)),
        ("spearman", "t-cc", "11", range(5, 13 if quick else 19)),
    ]
    print(
        "\nstatistic     approximation  claimed from  error there  < 0.001 from  < 0.0005 from  searched to"
    )
    for statistic, name, claimed, sizes in claims:
        between = (0.005, 0.5 if statistic == "sign" else 0.18)
        study = npc.error_study(statistic, sizes, {name: law(name)}, between=between)
        error = abs(study.curve(name, tuple(map(int, claimed.split("×")))).worst.error)
        found = [study.size_for(name, within=0.001), study.size_for(name, 3), study.curves[-1].size]
        loose, strict, last = ("×".join(map(str, size)) if size else "none" for size in found)
        print(f"{statistic:14}{name:15}{claimed:>12}{error:13.5f}{loose:>14}{strict:>15}{last:>13}")
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        study = npc.error_study("signed-rank", range(8, 15 if quick else 41), between=(0.005, 0.18))
        study.plot().figure.savefig(folder / "signed_rank_errors.png", dpi=150)


def check_kruskal_wallis(size: tuple[int, ...], simulated: np.ndarray) -> None:
    points = np.quantile(simulated, [1 - float(level) for level in LEVELS], method="higher")
    error = math.sqrt(0.18 * 0.82 / len(simulated))
    print(f"\nKruskal–Wallis, 5 groups of 8, by {len(simulated):,} draws (standard error up to {error:.5f}):")
    for name in ("chi-squared", "f-1", "beta"):
        worst = max(abs(upper_tail(name, size)(h) - np.mean(simulated >= h)) for h in points)
        print(f"{name:12} worst error {worst:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="search fewer sizes, and simulate less")
    parser.add_argument("--output", type=Path, help="draw the errors for the signed-rank sum, in this folder")
    arguments = parser.parse_args()
    five_by_eight = (8,) * 5
    simulated = simulate(five_by_eight, 200_000 if arguments.quick else 4_000_000)
    verdicts, draws = Counter(), iter((10_000, 20_000, 30_000))
    print("Errors are exact − approximate. A star marks an entry that the scan of the thesis has otherwise.")
    for table in scanned_tables():
        print(f"\nTable {table.number}: {table.statistic}", "×".join(map(str, table.size)))
        verdicts.update(
            simulated_table(table, next(draws), simulated) if "h" in table.rows else exact_table(table)
        )
    kinds = ("agree", "differ in look-alike digits", "differ")
    print(f"\nOf {verdicts.total()} entries,", ", ".join(f"{verdicts[kind]} {kind}" for kind in kinds))
    check_claims(arguments.quick, arguments.output)
    check_kruskal_wallis(five_by_eight, simulated)


if __name__ == "__main__":
    main()
