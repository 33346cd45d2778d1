"""The two executors that the command line offers: local processes, and a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from nonpar_cas.errors import InputError, import_extra, shown

MAX_JOBS = 256
_CONNECT_SECONDS = 10


class Processes(Executor):
    """A pool that is renewed when a worker is lost, and whose workers end with it even if it is killed."""

    def __init__(self, jobs: int) -> None:
        if not 1 <= jobs <= MAX_JOBS:
            raise InputError(f"the number of jobs must be from 1 to {MAX_JOBS}, not {shown(jobs)}")
        self._jobs = jobs
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held = self._context.Pipe(duplex=False)
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._jobs, self._context, initializer=_serve, initargs=(self._lifeline,))

    def submit(self, fn: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        try:
            return self._pool.submit(fn, *arguments, **keywords)
        except BrokenExecutor:
            self._pool.shutdown()
            self._pool = self._new_pool()
            return self._pool.submit(fn, *arguments, **keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the workers at once: nobody is left to want their work."""
        self._held.close()
        self._pool.shutdown(wait, cancel_futures=cancel_futures)
        self._lifeline.close()


def _serve(lifeline: Any) -> None:
    """In a worker: leave Ctrl-C to the parent, and end when its end of the pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, say: Callable[[str], None]) -> Iterator[Executor]:
    """The workers of the Dask scheduler at this address."""
    distributed = import_extra("distributed", "dask")
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {error}") from None
    with _quiet_logs(), client:
        if not client.nthreads():
            say("waiting for a worker to join the scheduler; start one with `dask worker ADDRESS`")
        ours = version("nonpar-cas")
        for worker, theirs in client.run(version, "nonpar-cas", on_error="return").items():
            if theirs != ours:
                raise InputError(f"the Dask worker at {worker} needs nonpar-cas {ours} installed")
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, CancelledError) as error:
            raise BrokenExecutor from error


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask logs a traceback for each broken connection. What matters of it is raised too."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)
