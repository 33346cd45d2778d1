"""Factories that a worker process can import."""

import multiprocessing
import os
from pathlib import Path

import nonpar_cas as npc


def fatal(n, marker=None):
    """The signed-rank sum, which ends the worker that meets n = 12: once if there is a marker file, else always."""
    if n == 12 and multiprocessing.parent_process() and not (marker and Path(marker).exists()):
        if marker:
            Path(marker).touch()
        os._exit(1)
    return npc.signed_rank(n)
