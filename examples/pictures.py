"""Draw a distribution with its rejection region, and the levels that a table attains. Needs the extra `plot`."""

import argparse
from pathlib import Path

import nonpar_cas as npc


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / "output")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    npc.mann_whitney(6, 7).plot(alpha=0.05).figure.savefig(folder / "distribution.png", dpi=90)
    levels = npc.table(npc.signed_rank, range(5, 51), [0.01, 0.025, 0.05], rule="best-fit")
    levels.plot().figure.savefig(folder / "levels.png", dpi=90)
    print(f"distribution.png and levels.png are in {folder}")


if __name__ == "__main__":
    main()
