"""Symbols that clash with none of the user's, and formulas that depend on the parity of a size."""

from collections.abc import Callable, Iterable
from itertools import product

import sympy

from nonpar_cas.symbolic.sizes import Formula, Value, is_symbolic


def fresh_symbol(name: str, *others: Value) -> Formula:
    """A symbol of this name, lengthened if one in the other formulas has it."""
    taken = {str(symbol) for other in others if is_symbolic(other) for symbol in other.free_symbols}
    while name in taken:
        name += name[0]
    return sympy.Symbol(name)


def bound_symbol(name: str) -> Formula:
    """The index of a sum or a product. No symbol of the user's equals it, and it is the same at every call."""
    return sympy.Dummy(name, dummy_index=0)


def with_plain_names(formula: Formula) -> Formula:
    """The formula with an ordinary symbol, of a name that it does not use, for each bound one."""
    names: dict[Formula, Formula] = {}
    for dummy in sorted(formula.atoms(sympy.Dummy) - formula.free_symbols, key=sympy.default_sort_key):
        names[dummy] = fresh_symbol(dummy.name, *formula.atoms(sympy.Symbol), *names.values())
    return formula.xreplace(names)


def modulo_two(size: Formula) -> Value:
    """0 or 1 if that holds for all whole values of the symbols, else Mod(size, 2)."""
    plain = {symbol: sympy.Dummy(integer=True) for symbol in size.free_symbols if not symbol.is_integer}
    whole = size.expand().xreplace(plain)
    if whole.is_even or whole.is_odd:
        return int(bool(whole.is_odd))
    return sympy.Mod(size, 2, evaluate=False)


def remainders(values: Iterable[Value]) -> list[Formula]:
    """Each Mod(·, 2) in the values."""
    found = {mod for x in values if is_symbolic(x) for mod in x.atoms(sympy.Mod) if mod.args[1] == 2}
    return sorted(found, key=sympy.default_sort_key)


def by_parity(parameters: Iterable[Value], compute: Callable[[Callable[[Value], Value]], Value]) -> Value:
    """The result for each value of the remainders Mod(·, 2) in the parameters, as one `Piecewise` if they differ.

    `compute` is given the function that puts one choice of remainders into a value.
    """
    found = remainders(parameters)
    cases = []
    for choice in product(map(sympy.Integer, (0, 1)), repeat=len(found)):
        chosen = dict(zip(found, choice, strict=True))
        condition = sympy.And(*(sympy.Eq(mod, bit) for mod, bit in chosen.items()))
        cases.append((compute(_replacing(chosen)), condition))
    if all(result == cases[0][0] for result, _ in cases):
        return cases[0][0]
    return sympy.Piecewise(*cases[:-1], (cases[-1][0], True))


def _replacing(chosen: dict[Formula, Formula]) -> Callable[[Value], Value]:
    return lambda value: value.xreplace(chosen) if chosen and is_symbolic(value) else value
