"""Estimates of work, and the limits that refuse a job before it starts.

An estimate is a formula in the sizes, in seconds on the reference machine of docs/performance.md.
It reads no clock, so whether a job is admitted is the same on every run.
"""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.exact import as_real

T_co = TypeVar("T_co", covariant=True)

DEFAULT_SECONDS = 300
DEFAULT_GIGABYTES = 8
_GIGABYTE = 2**30


class Limits(NamedTuple):
    """The most that one computation may be estimated to take."""

    seconds: float
    gigabytes: float


@dataclass(frozen=True, order=True)
class Cost:
    """Estimated seconds, and peak memory in bytes."""

    seconds: float
    memory: float = 0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, self.memory + other.memory)

    @property
    def allowed(self) -> bool:
        """Whether the current limits admit this."""
        limit = current_limits()
        return self.seconds <= limit.seconds and self.memory <= limit.gigabytes * _GIGABYTE


@dataclass(frozen=True)
class Plan(Generic[T_co]):
    """One way to compute something, not yet started."""

    cost: Cost
    compute: Callable[[], T_co]

    def run(self) -> T_co:
        """The result, or `TooLargeError` at once."""
        require(self.cost)
        return self.compute()


def cheapest(*plans: Plan[T_co]) -> Plan[T_co]:
    """The fastest plan among those that the limits admit, else the fastest of all."""
    return min(plans, key=lambda plan: (not plan.cost.allowed, plan.cost))


def require(
    cost: Cost,
    instead: str = 'use an approximation (Distribution.edgeworth, or method="approximate" in a test)',
) -> None:
    """Raise `TooLargeError` unless the current limits admit the cost."""
    if cost.allowed:
        return
    limit = current_limits()
    raise TooLargeError(
        f"this would take about {_figure(cost.seconds)} s and {_figure(cost.memory / _GIGABYTE)} GB; "
        f"the limit is {limit.seconds:.3g} s and {limit.gigabytes:.3g} GB. Raise it with "
        "`with npc.limits(seconds=..., gigabytes=...)` or with --max-seconds and --max-gigabytes, "
        f"or {instead}"
    )


def _figure(x: float) -> str:
    return f"{x:.2g}" if x < 1e300 else "1e+300 or more"


_limits: ContextVar[Limits | None] = ContextVar("limits", default=None)


def current_limits() -> Limits:
    """The limits in force in this thread or task."""
    return _limits.get() or _default_limits()


@contextmanager
def limits(*, seconds: float | None = None, gigabytes: float | None = None) -> Iterator[Limits]:
    """Within the block, admit work up to these estimates. `math.inf` lifts a limit.

    >>> with limits(seconds=3600) as now:
    ...     now.seconds
    3600.0
    """
    before = current_limits()
    now = Limits(
        before.seconds if seconds is None else _positive(seconds, "seconds"),
        before.gigabytes if gigabytes is None else _positive(gigabytes, "gigabytes"),
    )
    token = _limits.set(now)
    try:
        yield now
    finally:
        _limits.reset(token)


def _positive(value: Any, name: str) -> float:
    number = as_real(value, f"the limit in {name}")
    if number <= 0:
        raise InputError(f"the limit in {name} must be positive, not {shown(value)}")
    return float(number) if number < 1e300 else math.inf


@cache
def _default_limits() -> Limits:
    """The defaults, within three quarters of the memory of the machine or its container."""
    memory = math.inf
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return Limits(DEFAULT_SECONDS, min(DEFAULT_GIGABYTES, 0.75 * memory / _GIGABYTE))
