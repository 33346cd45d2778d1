"""Sums of squares over the cells of a table."""

from typing import Any

from nonpar_cas.certified.enclosure import Enclosure
from nonpar_cas.certified.proving import Tail, prover
from nonpar_cas.forms.cell_sums import SquaresForm
from nonpar_cas.kernels.cell_sums import CellSum
from nonpar_cas.work import Plan


@prover(SquaresForm)
def sum_of_squares(form: SquaresForm, tail: Tail, digits: int) -> Plan[Enclosure] | None:
    """By the rounded network."""
    return None if tail.x <= 0 else key_tail(form.cells, form.key(tail.x), tail, digits)


def key_tail(cells: CellSum, threshold: Any, tail: Tail, digits: int) -> Plan[Enclosure]:
    """The tail, where the threshold is the key that has its end's value."""
    from nonpar_cas.certified.rounded_network import upper_tail

    plan = upper_tail(cells, threshold, digits, strict=tail.strict == tail.upper)
    return plan if tail.upper else Plan(plan.cost, lambda: 1 - plan.compute())
