"""Evenly spaced rational values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nonpar_cas.exact import Rational, ratio, tidy


def scaled_to_integers(values: Sequence[Rational]) -> tuple[list[int], int]:
    """The numerators of the values over their least common denominator, and that denominator."""
    denominator = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


@dataclass(frozen=True)
class Grid(Sequence[Rational]):
    """origin + k·step for k = 0, …, degree, where step > 0."""

    origin: Rational
    step: Rational
    degree: int

    @staticmethod
    def through(values: Sequence[Rational]) -> "Grid":
        """The coarsest grid that holds some ascending values."""
        if isinstance(values, Grid):
            return values
        whole, denominator = scaled_to_integers(values)
        step = math.gcd(*(value - whole[0] for value in whole)) or denominator
        return Grid(values[0], tidy(ratio(step, denominator)), (whole[-1] - whole[0]) // step)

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
