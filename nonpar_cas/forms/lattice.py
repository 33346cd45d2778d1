"""Evenly spaced rational values, and the spacing of sums of scores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nonpar_cas.errors import NoClosedFormError
from nonpar_cas.exact import Rational, as_rational, ratio, scaled_to_integers, tidy
from nonpar_cas.symbolic.sizes import Size, Value, is_symbolic


@dataclass(frozen=True)
class Lattice(Sequence[Rational]):
    """origin + k·step for k = 0, …, degree, where step > 0."""

    origin: Rational
    step: Rational
    degree: int

    @staticmethod
    def through(values: Sequence[Rational]) -> "Lattice":
        """The coarsest lattice that holds some ascending values."""
        if isinstance(values, Lattice):
            return values
        whole, denominator = scaled_to_integers(values)
        step = math.gcd(*(value - whole[0] for value in whole)) or denominator
        return Lattice(values[0], tidy(ratio(step, denominator)), (whole[-1] - whole[0]) // step)

    def __len__(self) -> int:
        return self.degree + 1

    def __getitem__(self, k: Any) -> Any:
        positions = range(self.degree + 1)[k]
        if isinstance(positions, range):
            return [self[position] for position in positions]
        return tidy(self.origin + positions * self.step)

    def floor(self, x: Rational) -> int:
        """The greatest k, in range or not, whose value is ≤ x."""
        return (x - self.origin) // self.step

    def ceiling(self, x: Rational) -> int:
        """The least k, in range or not, whose value is ≥ x."""
        return -((self.origin - x) // self.step)


def no_lattice() -> NoClosedFormError:
    """The error for a step that symbolic sizes or scores do not settle."""
    return NoClosedFormError(
        "the lattice of this statistic depends on the symbols; give whole numbers, or pass continuity=False"
    )


def spacing(weighted: list[tuple[Value, Size]], *, differences: bool) -> Value:
    """The greatest common divisor of the values that occur, or of their differences; 1 if it is 0."""

    def divisor(resolve: Callable[[Value], Value]) -> Value:
        values = [resolve(value) for value, times in weighted if resolve(times) != 0]
        gaps = [value - values[0] for value in values] if differences else values
        gaps = [gap.expand() if is_symbolic(gap) else gap for gap in gaps]
        if is_symbolic(*gaps):
            raise no_lattice()
        whole, denominator = scaled_to_integers([as_rational(gap, "a score") for gap in gaps])
        return tidy(ratio(math.gcd(*whole) or denominator, denominator))

    parameters = [x for pair in weighted for x in pair]
    if not is_symbolic(*parameters):
        return divisor(lambda value: value)
    from nonpar_cas.symbolic.parity import by_parity

    return by_parity(parameters, divisor)
