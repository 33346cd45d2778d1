"""Regenerate the tables of B. R. Fay's programs (Journal of Modern Applied Statistical Methods 1, 2002).

Each is written as CSV with exact probabilities, as a text grid, and as a LaTeX document.
"""

import argparse
from pathlib import Path

import nonpar_cas as npc

ONE_SIDED = ["0.05", "0.025", "0.01", "0.005"]
TWO_SIDED = ["0.1", "0.05", "0.02", "0.01"]
"""D looks in both directions, so its upper tail is a two-sided test."""


def up_to(size):
    """Every m and n from 1."""
    return range(1, size + 1), range(1, size + 1)


def fay_tables(tukey_size=30, size=50):
    """Rosenbaum's statistic alone changes when the samples are exchanged, so it needs m > n too."""
    for rule in ("conservative", "best-fit"):
        yield (
            f"tukey-quick-{rule}",
            npc.table(npc.tukey_quick, up_to(tukey_size), ONE_SIDED, ascending=True, tail="upper", rule=rule),
        )
    yield "rosenbaum", npc.table(npc.rosenbaum, up_to(size), ONE_SIDED, tail="upper")
    yield (
        "kolmogorov-smirnov",
        npc.table(npc.kolmogorov_smirnov, up_to(size), TWO_SIDED, ascending=True, tail="upper", times="m,n"),
    )
    yield "rank-sum", npc.table(npc.rank_sum, up_to(size), ONE_SIDED, ascending=True, tail="lower")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / "output")
    parser.add_argument("--quick", action="store_true", help="stop at sizes of 8")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, table in fay_tables(8, 8) if arguments.quick else fay_tables():
        table.save(arguments.folder / f"fay-{name}.csv")
        table.save(arguments.folder / f"fay-{name}.txt")
        table.save(arguments.folder / f"fay-{name}.tex", standalone=True)
        print(f"fay-{name}: {len(table.cells):,} cells")


if __name__ == "__main__":
    main()
