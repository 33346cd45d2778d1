"""A distribution as SciPy's and as SymPy's."""

from typing import Any

from nonpar_cas.errors import InputError, import_extra
from nonpar_cas.forms.form import Form
from nonpar_cas.work import Cost, require


def to_scipy(form: Form) -> Any:
    """A `scipy.stats.rv_discrete` whose probabilities are correctly rounded."""
    stats = import_extra("scipy.stats", "scipy")
    values = [x if isinstance(x, int) and abs(x) < 2**53 else float(x) for x in form.table.values]
    if len(set(values)) < len(values):
        raise InputError("two values of this statistic round to the same float, so SciPy cannot hold it")
    return stats.rv_discrete(values=(values, [count / form.total for count in form.table.counts]))


def to_sympy(form: Form, name: str) -> Any:
    """A `sympy.stats.FiniteRV`."""
    from sympy import Rational, stats

    values, counts = form.table.values, form.table.counts
    require(Cost(3e-4 * len(values), 2000 * len(values)), "use support and counts")
    return stats.FiniteRV(
        name, {Rational(x): Rational(c, form.total) for x, c in zip(values, counts, strict=True)}
    )
