"""The choice between a kernel's plain route and its tuned one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeVar

from nonpar_cas.work import Plan, cheapest

T = TypeVar("T")

_SMALL_SECONDS = 0.01
"""A job this small never waits for Numba to load."""
_LOADING_SECONDS = 0.25
"""The plain work after which Numba is loaded. Importing it and reading its cache takes two or three times this."""

_forced: ContextVar[Literal["plain", "tuned"] | None] = ContextVar("route", default=None)
_plain_seconds: dict[str, float] = {}
"""For each kernel, the estimated time of the jobs so far that its tuned route would have done faster."""


def choose(kernel: str, plain: Plan[T], tuned: Plan[T]) -> Plan[T]:
    """The cheaper route, except that the tuned one is loaded only once it has something to repay.

    The plan's cost is always the cheaper one's, so what is admitted does not depend on earlier calls.
    """
    if forced := _forced.get():
        return plain if forced == "plain" else tuned
    if cheapest(plain, tuned) is plain:
        return plain

    def compute() -> T:
        return _worth_running(kernel, plain, tuned)()

    return Plan(tuned.cost, compute)


def _worth_running(kernel: str, plain: Plan[T], tuned: Plan[T]) -> Callable[[], T]:
    if plain.cost.seconds > _SMALL_SECONDS:
        spent = _plain_seconds.get(kernel, 0) + min(plain.cost.seconds, _LOADING_SECONDS)
        _plain_seconds[kernel] = spent
    return tuned.compute if _plain_seconds.get(kernel, 0) >= _LOADING_SECONDS else plain.compute


@contextmanager
def forcing(route: Literal["plain", "tuned"]) -> Iterator[None]:
    """Within the block every kernel takes this route, so that the two can be compared."""
    token = _forced.set(route)
    try:
        yield
    finally:
        _forced.reset(token)
