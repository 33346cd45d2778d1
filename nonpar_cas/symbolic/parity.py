"""Small operations on SymPy formulas: parity, and symbols that clash with none of the user's."""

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


def modulo_two(size: Formula) -> Value:
    """0 or 1 if that holds for all whole values of the symbols, else Mod(size, 2)."""
    plain = {symbol: sympy.Dummy(integer=True) for symbol in size.free_symbols if not symbol.is_integer}
    whole = size.expand().xreplace(plain)
    if whole.is_even or whole.is_odd:
        return int(bool(whole.is_odd))
    return sympy.Mod(size, 2, evaluate=False)


def by_parity(parameters: Iterable[Value], compute: Callable[[Callable[[Value], Value]], Value]) -> Value:
    """The result for each value of the remainders Mod(·, 2) in the parameters, as one `Piecewise` if they differ.

    `compute` is given the function that puts one choice of remainders into a value.
    """
    found = {mod for x in parameters if is_symbolic(x) for mod in x.atoms(sympy.Mod) if mod.args[1] == 2}
    remainders = sorted(found, key=sympy.default_sort_key)
    cases = []
    for choice in product(map(sympy.Integer, (0, 1)), repeat=len(remainders)):
        chosen = dict(zip(remainders, choice, strict=True))
        condition = sympy.And(*(sympy.Eq(mod, bit) for mod, bit in chosen.items()))
        cases.append((compute(_replacing(chosen)), condition))
    if all(result == cases[0][0] for result, _ in cases):
        return cases[0][0]
    return sympy.Piecewise(*cases[:-1], (cases[-1][0], True))


def _replacing(chosen: dict[Formula, Formula]) -> Callable[[Value], Value]:
    return lambda value: value.xreplace(chosen) if chosen and is_symbolic(value) else value
