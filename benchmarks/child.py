"""Measure one Python contestant in this fresh process: `python -m benchmarks.child JOB CONTESTANT`."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from benchmarks import jobs
from benchmarks.harness import ENOUGH_SECONDS, MAX_REPEATS, Command, Job, Measurement, Python


def all_jobs() -> dict[str, Job]:
    """Every job, by name."""
    modules = (import_module(f"{jobs.__name__}.{module.name}") for module in iter_modules(jobs.__path__))
    return {job.name: job for module in modules for job in module.JOBS}


def measured(contestant: Python | Command) -> Measurement:
    """Its times, peak memory and answer."""
    if isinstance(contestant, Command):
        command = [sys.executable, *contestant.arguments]
        times, _ = _timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))
        return Measurement(times[0], min(times[1:] or times), peak_megabytes(resource.RUSAGE_CHILDREN), [])
    arguments = contestant.prepare()
    times, answer = _timed(lambda: contestant.run(*arguments))
    is_list = isinstance(answer, Iterable) and getattr(answer, "shape", None) != ()
    numbers = [float(x) for x in (answer if is_list else [answer])]
    return Measurement(times[0], min(times[1:] or times), peak_megabytes(resource.RUSAGE_SELF), numbers)


def _timed(run: Callable[[], Any]) -> tuple[list[float], Any]:
    times: list[float] = []
    while len(times) <= MAX_REPEATS and (
        sum(times[1:]) < ENOUGH_SECONDS and sum(times) < 10 * ENOUGH_SECONDS
    ):
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
    return times, answer


def peak_megabytes(who: int) -> float:
    """The most memory that this process, or its children, has held."""
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    chosen = all_jobs()[sys.argv[1]].contestants[sys.argv[2]]
    assert isinstance(chosen, Python | Command)
    print(json.dumps(measured(chosen)))
