"""SymPy's printers, adjusted so that what they write is right when it is run."""

from typing import Any

import sympy
from sympy.printing.c import C99CodePrinter
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.pycode import PythonCodePrinter
from sympy.printing.rcode import RCodePrinter
from sympy.printing.str import StrPrinter

from nonpar_cas.exact import fraction_text
from nonpar_cas.symbolic.parity import with_plain_names

_MATHEMATICA_RESERVES = frozenset("CDEIKNO")


class _Text(StrPrinter):  # type: ignore[misc]
    """Integers of any length."""

    def _print_Rational(self, number: Any) -> str:
        return fraction_text(number)

    _print_Integer = _print_Rational


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Any) -> str:
        sign, above, below = "- " * (number.p < 0), fraction_text(abs(number.p)), fraction_text(number.q)
        return fraction_text(number) if number.q == 1 else rf"{sign}\frac{{{above}}}{{{below}}}"


class _Python(PythonCodePrinter):  # type: ignore[misc]
    """One division at the end of a product, so that fractions stay exact and integers are rounded once."""

    def _print_Mul(self, product: Any) -> str:
        return str(StrPrinter._print_Mul(self, product))


class _C(C99CodePrinter):  # type: ignore[misc]
    """Every constant is a double, since a long integer would overflow. The variables must be doubles too."""

    def _print_Integer(self, number: Any) -> str:
        return f"{number}.0"

    def _print_Mod(self, remainder: Any) -> str:
        return f"fmod({', '.join(map(self._print, remainder.args))})"


class _R(RCodePrinter):  # type: ignore[misc]
    def _print_Mod(self, remainder: Any) -> str:
        return "(({}) %% {})".format(*map(self._print, remainder.args))

    def _print_erfc(self, call: Any) -> str:
        return f"(2*pnorm(-sqrt(2)*({self._print(call.args[0])})))"

    def _print_erfinv(self, call: Any) -> str:
        return f"(qnorm((1 + {self._print(call.args[0])})/2)/sqrt(2))"


class _Mathematica(MCodePrinter):  # type: ignore[misc]
    """A name that Mathematica keeps for itself, such as N, is doubled, and underscores are dropped."""

    def _print_Symbol(self, symbol: Any) -> str:
        name = str(symbol.name).replace("_", "")
        return name * 2 if name in _MATHEMATICA_RESERVES else name

    def _print_Piecewise(self, piecewise: Any) -> str:
        cases = ", ".join(f"{{{self._print(value)}, {self._print(when)}}}" for value, when in piecewise.args)
        return f"Piecewise[{{{cases}}}]"

    def _print_Sum(self, total: Any) -> str:
        return self._iterated("Sum", total)

    def _print_Product(self, product: Any) -> str:
        return self._iterated("Product", product)

    def _iterated(self, head: str, operation: Any) -> str:
        return f"{head}[{', '.join(map(self._print, (operation.function, *reversed(operation.limits))))}]"

    def _print_Function(self, call: Any) -> str:
        if hasattr(call, "in_mathematica"):
            return str(call.in_mathematica(self._print))
        if call.func is sympy.binomial:
            return f"Binomial[{self.stringify(call.args, ', ')}]"
        return str(super()._print_Function(call))


def written(formula: Any, language: str) -> str:
    """The formula on one line. `NotImplementedError` if the language lacks one of its functions."""
    formula = with_plain_names(sympy.sympify(formula, strict=True))
    if language in ("text", "latex"):
        return str((_Text if language == "text" else _Latex)().doprint(formula))
    printer: Any = {"python": _Python, "c": _C, "r": _R, "mathematica": _Mathematica}[language]
    return " ".join(printer({"strict": True}).doprint(formula).split())
