"""The form of a generating function that the user has written."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import sympy

from nonpar_cas.errors import InputError, NoClosedFormError, TooLargeError
from nonpar_cas.exact import as_mpq
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.listed import Listed
from nonpar_cas.forms.pgf.parts import exponent_of, outermost
from nonpar_cas.forms.pgf.polynomial import InfiniteSupportError, coefficient_table
from nonpar_cas.forms.pgf.series import total_weight, written_cumulants
from nonpar_cas.forms.pgf.shapes import known_shape
from nonpar_cas.forms.reducible import Reducible
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.analytic import ByParity
from nonpar_cas.symbolic.fields import Element, Lift
from nonpar_cas.symbolic.moment_conversions import raw_from_cumulants
from nonpar_cas.symbolic.parity import bound_symbol, remainders
from nonpar_cas.symbolic.sizes import Formula, SizeBound, Value, is_symbolic
from nonpar_cas.work import current_limits, limits, one_question

_SECONDS_AT_ONCE = 0.5
"""The counting that `from_pgf` may do before any question, so that a mistake is reported where it was made."""
_TRIAL_SIZE = 3


def written_form(pgf: Formula, q: Formula) -> Form:
    """The kernels' own form, if the sizes are numbers and it is quickly found; else one that waits for a question."""
    form = WrittenPgf(pgf, q)
    if not form.is_symbolic:
        seconds = min(_SECONDS_AT_ONCE, current_limits().seconds)
        with suppress(TooLargeError, InfiniteSupportError), limits(seconds=seconds), one_question():
            return form.simplify()
    return form


@dataclass(frozen=True, eq=False)
class WrittenPgf(Reducible):
    """Its moments come from its series at q = 1, and its counts from its shape or by multiplying it out."""

    formula: Formula
    q: Formula

    uncounted_order = math.inf

    @lazy
    def parameters(self) -> tuple[Value, ...]:
        symbols = self.formula.free_symbols - {self.q}
        return *sorted(symbols, key=sympy.default_sort_key), *self._remainders

    @lazy
    def _remainders(self) -> list[Formula]:
        free = self.formula.free_symbols - {self.q}
        return [remainder for remainder in remainders([self.formula]) if remainder.free_symbols <= free]

    def simplify(self) -> Form:
        return known_shape(self.formula, self.q) or Listed(coefficient_table(self.formula, self.q))

    @lazy
    def total(self) -> int:
        return self._simpler.total

    @lazy
    def origin(self) -> Value:
        return self._simpler.origin

    @lazy
    def step(self) -> Value:
        """That at some small sizes, if it is seen to divide every exponent at all sizes."""
        if not self.is_symbolic:
            return self._simpler.step
        factors = sympy.Mul.make_args(self.formula)
        unshifted = sympy.Mul(*(factor for factor in factors if exponent_of(factor, self.q) is None))
        exponents = _exponents(unshifted, self.q)
        symbols = unshifted.free_symbols - {self.q}
        sizes = {x for x in symbols if x.is_integer or any(over.has(x) for over in _lengths(unshifted))}
        # A symbol in an exponent is whole too if a fraction there leaves no polynomial, as in (1 − qⁿ)/(1 − q).
        for whole in (sizes, sizes | {x for x in symbols if any(e.has(x) for e in exponents)}):
            trial = {x: _TRIAL_SIZE if x in whole else sympy.Rational(1, _TRIAL_SIZE) for x in symbols}
            with suppress(InputError):
                step = WrittenPgf(unshifted.subs(trial), self.q).step
                if all(_is_whole(exponent / step, symbols - whole) for exponent in exponents):
                    return step
                break
        raise NoClosedFormError(
            "the lattice of this generating function was not found; pass continuity=False"
        )

    def size_bounds(self, order: int) -> list[SizeBound]:
        free = self.formula.free_symbols
        return [SizeBound(size) for size in _lengths(self.formula) if size.free_symbols <= free]

    def moments(self, order: int, lift: Lift) -> list[Element]:
        return raw_from_cumulants(self.cumulants(order, lift))

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        parities = {remainder: sympy.Integer(lift(remainder) == 1) for remainder in self._remainders}
        try:
            cumulants = written_cumulants(self.formula.xreplace(parities), self.q, order)
        except NoClosedFormError:
            if self.is_symbolic:
                raise
            return self._simpler.cumulants(order, lift)
        if self.is_symbolic:
            return list(map(lift, cumulants))
        if not all(kappa.is_Rational for kappa in cumulants):
            raise InputError(
                "these moments are not rational; put a symbol for a constant, and substitute it after"
            )
        return [lift(as_mpq(kappa)) for kappa in cumulants]

    def pgf(self, q: Formula) -> Formula:
        with suppress(InfiniteSupportError):
            return super().pgf(q)
        return self.closed_form(q)

    def closed_form(self, q: Formula) -> Formula:
        def normalised(formula: Formula) -> Formula:
            for remainder in set(self._remainders) & formula.atoms(sympy.Mod):
                even, odd = (normalised(formula.xreplace({remainder: sympy.Integer(bit)})) for bit in (0, 1))
                return ByParity(remainder, even, odd)
            return _with_own_indices(formula).subs(self.q, q) / total_weight(formula, self.q)

        return normalised(self.formula)


def _with_own_indices(formula: Formula) -> Formula:
    """So that no symbol that is put for q is caught by a sum or a product."""
    indices = {index for part in formula.atoms(sympy.Sum, sympy.Product) for index in part.variables}
    plain = (index for index in indices - formula.free_symbols if not index.is_Dummy)
    return formula.xreplace({index: bound_symbol(index.name) for index in plain})


def _lengths(formula: Formula) -> list[Formula]:
    """The numbers of factors or terms in its parts. Each must be a whole number, and not negative."""
    found = []
    for part in sympy.preorder_traversal(formula):
        if isinstance(part, sympy.Sum | sympy.Product):
            found.append(outermost(part)[1].length)
        elif hasattr(part, "arity"):
            sizes = part.args[: part.arity]
            found += [sizes[-1], sizes[0] - sizes[-1]]
        elif part.is_Pow and part.base.is_Add and not part.exp.could_extract_minus_sign():
            found.append(part.exp)
    return [length for length in dict.fromkeys(found) if is_symbolic(length)]


def _exponents(part: Formula, q: Formula) -> list[Formula]:
    exponent = exponent_of(part, q) if part.has(q) else sympy.S.Zero
    return [exponent] if exponent is not None else [e for inner in part.args for e in _exponents(inner, q)]


def _is_whole(exponent: Formula, unknown: set[Formula]) -> bool:
    """A polynomial is whole at all integers if it is at those from 0 to its degree."""
    symbols = list(exponent.free_symbols)
    if exponent.free_symbols & unknown or not exponent.is_polynomial(*symbols):
        return False
    grid = product(*(range(sympy.degree(exponent, x) + 1) for x in symbols))
    return all(exponent.subs(dict(zip(symbols, point, strict=True))).is_Integer for point in grid)
