"""What a benchmark is, and how one contestant is measured in a process of its own."""

import json
import math
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

OURS = "nonpar-cas"
TIME_LIMIT_SECONDS = 600
MAX_REPEATS = 5
ENOUGH_SECONDS = 3
"""A contestant is run again until it has had this long, or MAX_REPEATS warm runs."""


@dataclass(frozen=True)
class Python:
    """A function, timed at each call. It must build everything afresh, and return a number or a list of them.

    If there is a `prepare`, it makes the function's arguments and is not timed. Import peers in it.
    """

    run: Callable[..., Any]
    prepare: Callable[[], Sequence[Any]] = tuple


@dataclass(frozen=True)
class R:
    """An R expression with a numeric value, after code that is not timed. It is skipped without R or the packages."""

    expression: str
    prepare: str | Callable[[], str] = ""
    packages: tuple[str, ...] = ()


@dataclass(frozen=True)
class Command:
    """Arguments to a fresh Python interpreter, timed from start to exit. Its output is not compared."""

    arguments: Sequence[str]


@dataclass(frozen=True)
class Job:
    """One question, put to us and to each peer."""

    name: str
    ours: Python | Command
    peers: dict[str, Python | R | Command] = field(default_factory=dict)
    target: str = ""
    tolerance: float = 1e-9
    """The relative difference within which answers agree; `math.inf` only reports the difference."""
    slow: bool = False
    """Run only with --all."""

    @property
    def contestants(self) -> dict[str, Python | R | Command]:
        """Ours first, then the peers."""
        return {OURS: self.ours, **self.peers}


class Measurement(NamedTuple):
    """Cold is the first call in a fresh process; warm is the best of the later ones."""

    cold: float
    warm: float
    megabytes: float
    answer: list[float]


class SkippedError(Exception):
    """The contestant is not installed, or gave no answer."""


def measure(job: Job, name: str) -> Measurement:
    """Time one contestant."""
    contestant = job.contestants[name]
    if isinstance(contestant, R):
        return _measure_r(contestant)
    cold, warm, megabytes, answer = json.loads(
        _output([sys.executable, "-m", "benchmarks.child", job.name, name])
    )
    return Measurement(cold, warm, megabytes, answer)


def difference(ours: list[float], theirs: list[float]) -> float:
    """The largest relative difference between two answers."""
    if len(ours) != len(theirs):
        return math.inf
    gaps = [0 if a == b else abs(a - b) / max(abs(a), abs(b)) for a, b in zip(ours, theirs, strict=True)]
    return max((math.inf if math.isnan(gap) else gap for gap in gaps), default=0)


def r_vector(values: Sequence[Any]) -> str:
    """The numbers as R code."""
    return "c(" + ",\n".join(map(str, values)) + ")"


def _measure_r(contestant: R) -> Measurement:
    if not shutil.which("Rscript"):
        raise SkippedError("R is not installed")
    libraries = "".join(f"suppressMessages(library({package}))\n" for package in contestant.packages)
    prepare = contestant.prepare if isinstance(contestant.prepare, str) else contestant.prepare()
    script = f"""{libraries}{prepare}
        .times <- c()
        while (length(.times) <= {MAX_REPEATS} && sum(.times) < {ENOUGH_SECONDS}) {{
            .start <- Sys.time()
            .answer <- as.numeric({contestant.expression})
            .times <- c(.times, as.numeric(Sys.time() - .start, units = "secs"))
        }}
        .status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM"
        .peak <- as.numeric(gsub("[^0-9]", "", grep("VmHWM", .status, value = TRUE))) / 1024
        cat("\\n", sprintf("%.17g", c(.times[1], min(tail(.times, max(1, length(.times) - 1))), .peak, .answer)))
    """
    numbers = _output(["Rscript", "-"], script).replace("NA", "nan").split()
    cold, warm, megabytes, *answer = map(float, numbers)
    return Measurement(cold, warm, megabytes, answer)


def _output(command: list[str], script: str = "") -> str:
    """The last line that the command prints."""
    try:
        done = subprocess.run(
            command, input=script, capture_output=True, text=True, timeout=TIME_LIMIT_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise SkippedError(f"over {TIME_LIMIT_SECONDS} s") from None
    if done.returncode:
        lines = [line for line in done.stderr.splitlines() if line.strip() and "halted" not in line]
        raise SkippedError(lines[-1][:100] if lines else f"exit code {done.returncode}")
    return done.stdout.splitlines()[-1]
