"""Long computations say how far they are; whoever is watching shows it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Advance: TypeAlias = Callable[[float], None]
Reporter: TypeAlias = Callable[[str, float], AbstractContextManager[Advance]]

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)


def progress(description: str, total: float) -> AbstractContextManager[Advance]:
    """Open a task of `total` units. The block gets a function to call with each amount done."""
    reporter = _reporter.get()
    return reporter(description, total) if reporter else nullcontext(lambda _: None)


@contextmanager
def reporting(reporter: Reporter | None) -> Iterator[None]:
    """Within the block, tasks are opened with this reporter, or not shown if it is None."""
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)
