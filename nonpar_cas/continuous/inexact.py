"""A decimal that is known to so many digits, and says so."""

from decimal import Decimal
from typing import Self

from nonpar_cas.render.json import Bare


class InexactDecimal(Decimal):
    """A `Decimal` with an estimate of its absolute `error`, which includes its own rounding.

    `str` gives the digits alone. Arithmetic gives a plain `Decimal`, at the precision of the
    `decimal` context.

    >>> third = InexactDecimal("0.33333", "3.4e-6")
    >>> third, str(third), float(third)
    (0.33333 ± 3.4e-6, '0.33333', 0.33333)
    """

    __slots__ = ("_error",)
    _error: Decimal

    def __new__(cls, value: str | Decimal, error: str | Decimal) -> Self:
        self = super().__new__(cls, value)
        self._error = Decimal(error)
        return self

    @property
    def error(self) -> Decimal:
        """An estimate, not a proven bound, of the distance from the true value."""
        return self._error

    @property
    def _error_text(self) -> str:
        return f"{self.error:e}" if self.error else "0"

    def __str__(self) -> str:
        return f"{self:g}" if self.is_finite() else str(float(self))

    def __repr__(self) -> str:
        return f"{self!s} ± {self._error_text}"

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:  # type: ignore[override]
        return type(self), (str(self), str(self.error))

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _json_(self) -> dict[str, object]:
        nearest = float(self)
        return {
            "exact": None,
            "float": Bare(nearest if abs(nearest) < float("inf") else None),
            "decimal": str(self),
            "error": self._error_text,
        }
