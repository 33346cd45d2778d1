"""How work is budgeted, shared out and watched."""

import time

from nonpar_cas.work.budget import (
    Cost,
    Limits,
    Plan,
    advising,
    cheapest,
    current_limits,
    limits,
    one_question,
    require,
)
from nonpar_cas.work.parallel import checkpoint, cores, count_steps, current_workers, spread, workers
from nonpar_cas.work.progress import Reporter, progress, reporting

IMPORTED_AT = time.time()
"""A source file that is newer than this may differ from the code that is running."""

__all__ = [
    "IMPORTED_AT",
    "Cost",
    "Limits",
    "Plan",
    "Reporter",
    "advising",
    "cheapest",
    "checkpoint",
    "cores",
    "count_steps",
    "current_limits",
    "current_workers",
    "limits",
    "one_question",
    "progress",
    "reporting",
    "require",
    "spread",
    "workers",
]
