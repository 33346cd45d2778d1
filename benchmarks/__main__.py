"""Time nonpar-cas beside SciPy and R, check that the answers agree, and print a Markdown table.

Every contestant runs in a fresh process and builds its distribution anew at each call, so no cache helps it.
"""

import argparse
import math
import sys

from benchmarks.child import all_jobs
from benchmarks.harness import OURS, Job, Measurement, SkippedError, difference, measure

_HEADER = ["job", "who", "warm s", "cold s", "peak MB", "warm ratio", "cold ratio", "difference", "target"]


def main() -> int:
    """Run the chosen jobs. The exit code is 1 if an answer differs or one of ours fails."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the jobs whose names hold one of these")
    parser.add_argument("--all", action="store_true", help="run the slow jobs too")
    parser.add_argument("--list", action="store_true", help="list the jobs and stop")
    options = parser.parse_args()
    jobs = [
        job
        for job in all_jobs().values()
        if any(word.lower() in job.name.lower() for word in options.words or [""])
        and (options.all or options.list or not job.slow)
    ]
    if options.list:
        print("\n".join(job.name + " (slow)" * job.slow for job in jobs))
        return 0
    _print_row(_HEADER)
    print("|---|---|--:|--:|--:|--:|--:|--:|---|")
    return int(not all([_report(job) for job in jobs]))  # noqa: C419 (every job is run)


def _report(job: Job) -> bool:
    try:
        ours = measure(job, OURS)
    except SkippedError as error:
        _print_row([job.name, f"{OURS} FAILED: {error}"])
        return False
    _print_row([job.name, OURS, *_figures(ours), "", "", "", job.target])
    agreed = True
    for name in job.peers:
        try:
            theirs = measure(job, name)
        except SkippedError as error:
            _print_row(["", f"{name} skipped: {error}"])
            continue
        gap = difference(ours.answer, theirs.answer)
        agrees = gap <= job.tolerance
        ratios = [f"{_rounded(theirs.warm / ours.warm)}×", f"{_rounded(theirs.cold / ours.cold)}×"]
        _print_row(
            [
                "",
                name,
                *_figures(theirs),
                *ratios,
                f"{gap:.0e}" * bool(ours.answer) + " DIFFERS" * (not agrees),
            ]
        )
        agreed = agreed and agrees
    return agreed


def _figures(measurement: Measurement) -> list[str]:
    memory = "" if math.isnan(measurement.megabytes) else f"{measurement.megabytes:.0f}"
    return [_rounded(measurement.warm), _rounded(measurement.cold), memory]


def _rounded(x: float) -> str:
    return f"{x:.0f}" if x >= 10 else f"{x:.2g}"


def _print_row(cells: list[str]) -> None:
    print("|", " | ".join([*cells, *[""] * (len(_HEADER) - len(cells))]), "|", flush=True)


if __name__ == "__main__":
    sys.exit(main())
