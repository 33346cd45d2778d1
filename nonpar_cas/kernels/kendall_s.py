"""Pairs that two orders agree and disagree on, without visiting the pairs."""

import math
from collections.abc import Sequence
from functools import partial

from nonpar_cas.kernels.plain import kendall_s as plain
from nonpar_cas.kernels.routes import choose
from nonpar_cas.work import Cost, Plan


def pair_score(rows: Sequence[int], columns: Sequence[int]) -> Plan[int]:
    """Σ sign(rows[j] − rows[i])·sign(columns[j] − columns[i]) over i < j, for small numbers from 0."""
    n = len(rows)
    return choose(
        "pair score",
        Plan(Cost(n * (1.5e-6 + 2e-11 * n), 100 * n), partial(plain.pair_score, rows, columns)),
        Plan(Cost(1e-4 + 1.5e-8 * n * math.log2(n + 1), 50 * n), partial(_tuned, rows, columns)),
    )


def _tuned(rows: Sequence[int], columns: Sequence[int]) -> int:
    from nonpar_cas.kernels.tuned import kendall_s as tuned

    return tuned.pair_score(rows, columns)
