"""What a notebook shows: a formula, or a small table. Showing never starts long work."""

from nonpar_cas.errors import NoClosedFormError, TooLargeError
from nonpar_cas.exact import ratio
from nonpar_cas.forms.form import Form
from nonpar_cas.render.formats import render
from nonpar_cas.render.sheet import Entry, Sheet, decimal, plain
from nonpar_cas.work import limits

_SECONDS = 0.1
_ROWS_AT_EACH_END = 8


def notebook_html(form: Form, name: str) -> str | None:
    """The ends of the table of probabilities, if it is quick to compute."""
    if form.is_symbolic:
        return None
    try:
        with limits(seconds=_SECONDS):
            table = form.table
    except TooLargeError:
        return None

    def row(k: int) -> list[Entry]:
        probabilities = ratio(table.counts[k], form.total), ratio(table.below[k + 1], form.total)
        return [plain(table.values[k]), *map(decimal, probabilities)]

    positions = range(len(table.values))
    if len(positions) <= 3 * _ROWS_AT_EACH_END:
        rows = list(map(row, positions))
    else:
        rows = [
            *map(row, positions[:_ROWS_AT_EACH_END]),
            ["⋮"] * 3,
            *map(row, positions[-_ROWS_AT_EACH_END:]),
        ]
    return render(Sheet(rows, ["x", "P(X = x)", "P(X ≤ x)"], name), "html")


def notebook_latex(form: Form) -> str | None:
    """The generating function of a symbolic form, if it has a closed one."""
    if not form.is_symbolic:
        return None
    from sympy import latex

    from nonpar_cas.symbolic.parity import fresh_symbol

    q = fresh_symbol("q", *form.parameters)
    try:
        return rf"$\displaystyle G({q}) = {latex(form.closed_form(q))}$"
    except NoClosedFormError:
        return None
