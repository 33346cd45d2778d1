"""Regenerate M. A. van de Wiel's table for the Freund–Ansari–Bradley statistic, then extend it.

His table has m = n from 4 to 40. The extensions go on to n = 100, and add the unbalanced sizes m < n.
"""

import argparse
from pathlib import Path

import nonpar_cas as npc

LEVELS = ["0.005", "0.01", "0.025", "0.05", "0.1"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / "output")
    parser.add_argument("--quick", action="store_true", help="extend only to n = 10")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    sizes = range(2, 11 if arguments.quick else 101)

    def write(name, table, **style):
        table.save(arguments.folder / f"{name}.csv")
        table.save(arguments.folder / f"{name}.tex", standalone=True, **style)
        print(f"{name}: {len(table.cells):,} cells")

    statistic = npc.freund_ansari_bradley
    write("van-de-wiel", npc.table(statistic, range(4, 41), LEVELS, equal=True), show="none")
    write("van-de-wiel-equal", npc.table(statistic, sizes, LEVELS, equal=True))
    write("van-de-wiel-unbalanced", npc.table(statistic, (sizes, sizes), LEVELS, ascending=True), show="none")


if __name__ == "__main__":
    main()
