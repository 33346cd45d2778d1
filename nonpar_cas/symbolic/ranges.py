"""Where a formula holds: within its form's bounds on the sizes, and where its denominators are not 0."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import sympy

from nonpar_cas.symbolic.sizes import Formula, SizeBound, is_symbolic


@dataclass
class _WholeRange:
    """The values that a whole combination of the symbols may take."""

    least: int
    parity: int | None = None
    excluded: set[Formula] = field(default_factory=set)

    def conditions(self, size: Formula, implied: Formula) -> Iterator[Formula]:
        """Given the least value that the size has anyway."""

        def is_possible(value: Formula) -> bool:
            return bool(value % 1 == 0 and self.parity in (None, value % 2))

        least = self.least
        while least in self.excluded and is_possible(least):
            least += 1 if self.parity is None else 2
        if not _has_no_minus(size) or least > implied:
            yield sympy.Ge(size, least)
        yield from (sympy.Ne(size, value) for value in self.excluded if value > least and is_possible(value))


def holds_where(formula: Formula, bounds: Iterable[SizeBound]) -> Formula:
    """A condition that is enough for the formula to hold. Symbols in sizes are taken to be whole, and not negative."""
    bounds = [bound for bound in bounds if is_symbolic(bound.size)]
    parities = [sympy.Eq(sympy.Mod(size, 2), parity) for size, _, parity in bounds if parity is not None]
    if (
        formula.is_Piecewise
    ):  # The even case and the odd: each has only denominators that the other parity makes 0.
        (even, when), *others = formula.args
        if len(others) == 1 and when.is_Equality and isinstance(when.lhs, sympy.Mod):
            size, cases = when.lhs.args[0], (even, others[0].expr)
            return sympy.And(
                *(
                    sympy.And(*_conditions(f, [*bounds, SizeBound(size, 0, bit)]))
                    for bit, f in enumerate(cases)
                ),
                *parities,
            )
    return sympy.And(*_conditions(formula, bounds), *parities)


def _conditions(formula: Formula, bounds: list[SizeBound]) -> Iterator[Formula]:
    ranges: dict[Formula, _WholeRange] = {}
    for size, least, parity in bounds:
        scale, whole, shift = _linear(size)
        lowest = int(sympy.ceiling((least - shift) / scale))
        known = ranges.setdefault(whole, _WholeRange(lowest))
        known.least = max(known.least, lowest)
        if parity is not None and scale == 1:
            known.parity = (parity - shift) % 2
    for factor in _denominators(formula):
        for signed in (factor, -factor):
            scale, whole, shift = _linear(signed)
            if whole in ranges:
                ranges[whole].excluded.add(-shift / scale)
                break
        else:
            if not (
                _has_no_minus(factor) and factor.as_coeff_Add()[0] and factor.free_symbols <= set(ranges)
            ):
                yield sympy.Ne(factor, 0)
    for size, values in ranges.items():
        leasts = {x: ranges[x].least if x in ranges and x != size else 0 for x in size.free_symbols}
        yield from values.conditions(size, size.xreplace(leasts) if size.is_polynomial() else 0)


def _linear(size: Formula) -> tuple[Formula, Formula, Formula]:
    """The size as scale·whole + shift, where the scale is positive and `whole` has no common factor."""
    shift, rest = sympy.expand(size).as_coeff_Add()
    scale, whole = rest.as_content_primitive()
    return scale, whole, shift


def _has_no_minus(formula: Formula) -> bool:
    return all(term.as_coeff_Mul()[0] > 0 for term in sympy.Add.make_args(formula))


def _denominators(formula: Formula) -> set[Formula]:
    """Those of a factored formula that can be 0."""
    powers = (power for power in formula.atoms(sympy.Pow) if power.exp.is_negative)
    return {
        power.base
        for power in powers
        if is_symbolic(power.base) and not isinstance(power.base, sympy.binomial)
    }
