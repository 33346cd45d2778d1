"""The steps from a generating function to one moment."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy

from nonpar_cas.errors import NoClosedFormError, TooLargeError
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.moments import moment
from nonpar_cas.render.formulas import to_code
from nonpar_cas.symbolic.moment_conversions import central_from_raw, cumulants_from_raw, surjections
from nonpar_cas.symbolic.parity import fresh_symbol
from nonpar_cas.symbolic.sizes import Formula


class Equation(NamedTuple):
    """A name, and the formulas that it equals: in terms of earlier names, then in full."""

    name: Formula
    formulas: tuple[Formula, ...]


class Step(NamedTuple):
    """A sentence and its equations."""

    text: str
    equations: tuple[Equation, ...]


@dataclass(frozen=True)
class Derivation:
    """The generating function, its derivatives at q = 1, and their conversion to the kind of moment asked for."""

    steps: tuple[Step, ...]

    def written(self, language: str = "text") -> str:
        """The steps, with the formulas in one of the languages of `to_code`."""
        lines = []
        for number, (text, equations) in enumerate(self.steps, 1):
            lines.append(f"{number}. {text}")
            for name, formulas in equations:
                line = " = ".join(to_code(formula, language) for formula in (name, *formulas))
                lines.append(rf"\[ {line} \]" if language == "latex" else f"   {line}")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.written()

    def _repr_markdown_(self) -> str:
        return self.written("latex").replace("\n", "\n\n").replace(r"\[ ", "$$").replace(r" \]", "$$")


def derive(form: Form, order: int, kind: str) -> Derivation:
    """Each value comes from the engine, and each conversion from the code that the engine converts with."""
    result = sympy.sympify(moment(form, order, kind))
    orders = range(min(order, 1), max(order, 2 * (kind == "standardized")) + 1)
    derivatives = {r: _name("G", r, form) for r in orders}
    raw = {r: _name("mu", r, form) for r in orders}

    def equation(name: Formula, r: int, of_kind: str, *conversion: Formula) -> Equation:
        return Equation(name, (*conversion, sympy.sympify(moment(form, r, of_kind))))

    def from_derivatives(r: int) -> Formula:
        return sympy.Add(*(surjections(r, j) / sympy.factorial(j) * derivatives[j] for j in orders))

    steps = [
        _generating_function(form),
        Step(
            "Its derivatives at q = 1 are the factorial moments, E X(X − 1)…(X − r + 1).",
            tuple(equation(derivatives[r], r, "factorial") for r in orders),
        ),
    ]
    if kind != "factorial":
        equations = tuple(equation(raw[r], r, "raw", from_derivatives(r)) for r in orders)
        steps.append(Step("Stirling's numbers of the second kind turn them into the raw moments.", equations))
    if kind in _CONVERSIONS:
        letter, text = _CONVERSIONS[kind]
        conversion = _from_raw([raw[r] for r in orders if r], order, kind)
        steps.append(Step(text, (Equation(_name(letter, order, form), (conversion, result)),)))
    return Derivation(tuple(steps))


_CONVERSIONS = {
    "central": ("c", "The binomial theorem moves the moment to the mean."),
    "cumulant": (
        "kappa",
        "The cumulant is a coefficient of the logarithm of the moment generating function.",
    ),
    "standardized": ("alpha", "The central moment is divided by that power of the standard deviation."),
}


def _name(letter: str, order: int, form: Form) -> Formula:
    return fresh_symbol(f"{letter}_{order}", *form.parameters)


def _generating_function(form: Form) -> Step:
    q = fresh_symbol("q", *form.parameters)
    for write in (form.closed_form, form.pgf):
        with suppress(NoClosedFormError, TooLargeError):
            equation = Equation(fresh_symbol("G", *form.parameters), (write(q),))
            return Step("The probability generating function.", (equation,))
    return Step(
        "The probability generating function G has no closed form; its derivatives come from the scores.", ()
    )


def _from_raw(raw: list[Formula], order: int, kind: str) -> Formula:
    ring, *variables = sympy.ring(raw or [sympy.Dummy()], sympy.QQ)
    moments = [ring(1), *variables]
    converted: list[Formula] = (cumulants_from_raw if kind == "cumulant" else central_from_raw)(moments)
    divisor = converted[2].as_expr() ** sympy.Rational(order, 2) if kind == "standardized" else 1
    return converted[order].as_expr() / divisor
