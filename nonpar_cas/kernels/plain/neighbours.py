"""A chain of products, on one packed integer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import gmpy2

from nonpar_cas.kernels.plain.packed import running_sums_of
from nonpar_cas.kernels.plain.ratios import _times_ratio


class Link(NamedTuple):
    """Multiply the running product by these (a, b), then give so many of its running sums."""

    steps: Sequence[tuple[int, int]]
    length: int


def running_sums(links: Sequence[Link], width: int) -> Iterator[list[int]]:
    """The running sums after each link."""
    product, degree = gmpy2.mpz(1), 0
    for link in links:
        for a, b in link.steps:
            degree += a - b
            product = _times_ratio(product, a, b, min(links[-1].length, degree + 1), width)
        yield running_sums_of(product, link.length, width)
