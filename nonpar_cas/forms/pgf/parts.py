"""The parts of a written generating function: its ranges, its factors, and its powers of q."""

from collections.abc import Iterator

import sympy

from nonpar_cas.errors import InputError, shown
from nonpar_cas.symbolic.sizes import Formula
from nonpar_cas.symbolic.summation import IndexRange
from nonpar_cas.work import Cost, require

_SECONDS_PER_TERM, _BYTES_PER_TERM = 3e-4, 1000  # to write it out in SymPy


def outermost(iterated: Formula) -> tuple[Formula, IndexRange]:
    """The term and the range of a `Sum` or a `Product`. If it has several ranges, the term keeps the others."""
    *inner, last = iterated.limits
    kind = sympy.Sum if isinstance(iterated, sympy.Sum) else sympy.Product
    over = IndexRange(*last)
    if over.length.is_infinite or (
        over.length.is_number and not (over.length.is_Integer and over.length >= 0)
    ):
        raise InputError(
            f"{over.variable} must run upward between whole numbers, not from {over.low} to {over.high}"
        )
    return kind(iterated.function, *inner) if inner else iterated.function, over


def written_out(term: Formula, over: IndexRange) -> Iterator[Formula]:
    """The term at each index of a range of known length."""
    length = int(over.length)
    require(
        Cost(_SECONDS_PER_TERM * length, _BYTES_PER_TERM * length), "ask for moments, which need no counts"
    )
    binds = term.has(sympy.Sum, sympy.Product)
    for k in range(length):
        yield (
            term.subs(over.variable, over.low + k) if binds else term.xreplace({over.variable: over.low + k})
        )


def exponent_of(power: Formula, q: Formula) -> Formula | None:
    """The s of qˢ, however that is written; None for anything else."""
    if power in (1, q):
        return sympy.Integer(int(power == q))
    if power.is_Pow and not power.exp.has(q):
        inner = exponent_of(power.base, q)
        return None if inner is None else inner * power.exp
    exponents = [exponent_of(factor, q) for factor in power.args] if power.is_Mul else [None]
    return None if None in exponents else sympy.Add(*exponents)


def subset_score(factor: Formula, z: Formula, q: Formula) -> Formula | None:
    """The s of 1 + z·qˢ."""
    return exponent_of((factor - 1) / z, q) if factor.is_Add and len(factor.args) == 2 else None


def not_understood(part: Formula, q: Formula) -> str:
    """The start of a message."""
    return f"{shown(part)} is not built of powers of {q}, sums, products and q-functions"
