"""One critical value in a table."""

from typing import Any, NamedTuple

from nonpar_cas.catalogue.sizes import Sizes
from nonpar_cas.exact import Rational


class Cell(NamedTuple):
    """The probability is that of the one tail, even if the level α is two-sided. If certified, it is an `Enclosure`."""

    sizes: Sizes
    alpha: Rational
    tail: str
    value: Any = None
    probability: Any = None
    status: str = "none"
    """`ok`; `above-level`, for a best fit; `approximate`; or, with no value, `none` or `too-large`."""
