"""The local processes or the cluster that a command works on."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

from nonpar_cas.cli.streams import say
from nonpar_cas.errors import InputError


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None = None, *, advice: str) -> Iterator[Executor | None]:
    """None if neither is given. The advice is for a user whose workers are lost."""
    if jobs is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both")
    if jobs is None and scheduler is None:
        yield None
        return
    from nonpar_cas.tables.executors import Processes, cluster

    try:
        with Processes(jobs or 0) if scheduler is None else cluster(scheduler, say) as executor:
            yield executor
    except BrokenExecutor:
        raise ChildProcessError(
            f"the scheduler was lost, or workers again and again, perhaps for want of memory. {advice}"
        ) from None
