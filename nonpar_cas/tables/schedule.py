"""The grid of a table's sizes, shared out among the workers of an executor.

Neighbouring sizes travel together, since they share work. A worker reports back soon, and what it has left is
halved and sent out again. It declines a heavy distribution, which is then split among all the workers.
"""

import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing

from nonpar_cas.catalogue.sizes import Sizes
from nonpar_cas.tables.question import Outcome, Question
from nonpar_cas.work import Limits, current_limits, current_workers, limits, reporting, workers

_HEAVY_SECONDS = 3
_REPORT_SECONDS = 0.5
_LONGEST_BATCH = 100
_MOST_IN_FLIGHT = 1000
_ATTEMPTS = 3


def outcomes(question: Question, grid: Sequence[Sizes]) -> Generator[tuple[Sizes, Outcome], None, None]:
    """Sizes with their outcome, as they arrive from the workers in force. Lost work is sent out again."""
    executor = current_workers()
    if executor is None:
        yield from zip(grid, question.outcomes(grid), strict=True)
        return
    left, losses = dict.fromkeys(grid), 0
    while left:
        try:
            with closing(_shared_out(question, list(left), executor)) as arrivals:
                for sizes, outcome in arrivals:
                    del left[sizes]
                    losses = 0
                    yield sizes, outcome
        except BrokenExecutor:
            if (losses := losses + 1) == _ATTEMPTS:
                raise


def _shared_out(
    question: Question, grid: list[Sizes], executor: Executor
) -> Generator[tuple[Sizes, Outcome], None, None]:
    declined = set()
    with closing(_light(question, grid, executor)) as arrivals:
        for sizes, outcome in arrivals:
            if isinstance(outcome, str):
                declined.add(sizes)
            else:
                yield sizes, outcome
    heavy = [sizes for sizes in grid if sizes in declined]
    yield from zip(heavy, question.outcomes(heavy), strict=True)


def _light(
    question: Question, grid: list[Sizes], executor: Executor
) -> Generator[tuple[Sizes, Outcome], None, None]:
    limit = current_limits()
    # Only an exact distribution can be split.
    light = limit._replace(seconds=min(limit.seconds, _HEAVY_SECONDS)) if question.exact else limit
    length = min(_LONGEST_BATCH, len(grid) // 32 + 1)
    waiting = deque(grid[k : k + length] for k in range(0, len(grid), length))
    running: dict[Future[list[Outcome]], list[Sizes]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < _MOST_IN_FLIGHT:
                batch = waiting.popleft()
                running[executor.submit(_answer_some, question, batch, light)] = batch
            done = wait(running, return_when=FIRST_COMPLETED).done
            # What has been finished is passed on before any failure is raised.
            for future in sorted(done, key=lambda future: future.cancelled() or bool(future.exception())):
                batch, found = running.pop(future), future.result()
                yield from zip(batch, found, strict=False)
                middle = (len(found) + len(batch)) // 2
                waiting.extend(filter(None, (batch[len(found) : middle], batch[middle:])))
    finally:
        for future in running:
            future.cancel()


def _answer_some(question: Question, grid: list[Sizes], limit: Limits) -> list[Outcome]:
    """On a worker: the outcomes for the first sizes. The clock starts after the first, which begins a chain."""
    found: list[Outcome] = []
    with limits(seconds=limit.seconds, gigabytes=limit.gigabytes), workers(None), reporting(None):
        for outcome in question.outcomes(grid):
            if not found:
                deadline = time.monotonic() + _REPORT_SECONDS
            found.append(outcome)
            if time.monotonic() > deadline:
                break
    return found
