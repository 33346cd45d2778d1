"""How work is budgeted, shared out and watched."""

from nonpar_cas.work.budget import Cost, Limits, Plan, cheapest, current_limits, limits, one_question, require
from nonpar_cas.work.parallel import checkpoint, cores, count_steps, current_workers, spread, workers
from nonpar_cas.work.progress import Reporter, progress, reporting

__all__ = [
    "Cost",
    "Limits",
    "Plan",
    "Reporter",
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
