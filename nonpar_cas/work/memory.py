"""How much memory this process may have: the machine's, or less in a Linux control group."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def available_bytes(root: Path = Path("/")) -> float:
    """The least of the machine's memory and the limits of every control group around this process."""
    memory = math.inf
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in _limit_files(root):
        with suppress(ValueError, OSError):  # A group without a limit says "max".
            memory = min(memory, int(path.read_text()))
    return memory if memory > 0 else math.inf


def _limit_files(root: Path) -> Iterator[Path]:
    """A limit binds all the groups below it. A container often sees its own group mounted as the top one."""
    memberships = ["0::/", "1:memory:/"]
    with suppress(ValueError, OSError):
        memberships += (root / "proc/self/cgroup").read_text().splitlines()
    for membership in memberships:
        controllers, _, name = membership.partition(":")[2].partition(":")
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            if not controllers:  # version 2
                yield root / "sys/fs/cgroup" / folder / "memory.max"
            elif "memory" in controllers.split(","):  # version 1
                yield root / "sys/fs/cgroup" / controllers / folder / "memory.limit_in_bytes"
