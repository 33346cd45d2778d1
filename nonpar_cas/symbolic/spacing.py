"""The spacing of the lattice on which sums of scores lie."""

import math
from collections.abc import Callable

from nonpar_cas.errors import NoClosedFormError
from nonpar_cas.exact import as_rational, ratio, tidy
from nonpar_cas.symbolic.grid import scaled_to_integers
from nonpar_cas.symbolic.sizes import Size, Value, is_symbolic


def spacing(weighted: list[tuple[Value, Size]], *, differences: bool) -> Value:
    """The greatest common divisor of the values that occur, or of their differences; 1 if it is 0."""

    def divisor(resolve: Callable[[Value], Value]) -> Value:
        values = [resolve(value) for value, times in weighted if resolve(times) != 0]
        gaps = [value - values[0] for value in values] if differences else values
        gaps = [gap.expand() if is_symbolic(gap) else gap for gap in gaps]
        if is_symbolic(*gaps):
            raise NoClosedFormError(
                "the lattice of these scores depends on the symbols; pass continuity=False"
            )
        whole, denominator = scaled_to_integers([as_rational(gap, "a score") for gap in gaps])
        return tidy(ratio(math.gcd(*whole) or denominator, denominator))

    parameters = [x for pair in weighted for x in pair]
    if not is_symbolic(*parameters):
        return divisor(lambda value: value)
    from nonpar_cas.symbolic.formulas import by_parity

    return by_parity(parameters, divisor)
