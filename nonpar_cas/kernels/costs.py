"""The prices and the sizes from which the kernels estimate their work.

Combinatorial sets are measured by natural logarithms, which no job is large enough to overflow.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from nonpar_cas.work import Cost, cores

IMPOSSIBLE = Cost(math.inf, math.inf)
_ASTRONOMICAL = 10**100


def price(
    *, launches: float = 0, calls: float = 0, python: float = 0, scalar: float = 0, vector: float = 0, bits: float = 0
) -> float:  # fmt: skip
    """The seconds that so many operations take on the reference machine. The kernels' counts are fitted to timings."""
    return (
        1e-3 * launches  # finding the primes and starting the threads of a tuned job
        + 1e-5 * calls  # setting up one pass over an array
        + 1e-7 * python  # an interpreted operation
        + 1e-9 * scalar  # a compiled operation on a word
        + 1e-10 * vector  # the same in a vectorised loop
        + 1e-11 * bits  # shifting or adding one bit of a long integer
    )


def capped(x: int | float) -> float:
    """A size as a float, small enough that a product of three cannot overflow."""
    return float(min(x, _ASTRONOMICAL))


def packed_cost(operations: float, touched: float, held: float, bits: int) -> Cost:
    """The plain route: so many shifts and additions, which touch and hold so many coefficients in all."""
    return Cost(2.5 * price(python=operations, bits=touched * bits), 5 * held * bits / 8)


def modular_cost(calls: float, touched: float, held: float, kept: float, bits: int) -> Cost:
    """The tuned route. For each modulus: compiled calls, words touched, words in use, and words returned."""
    moduli = bits // 61 + 1
    slowness = 3 if held < 200_000 else 4.5 if held < 2_000_000 else 10  # as the words outgrow each cache
    seconds = moduli * price(calls=2, python=20 * calls, scalar=2 * kept)
    seconds += price(calls=10, vector=(moduli + 1) // 2 * touched * slowness)
    return Cost(seconds, 8 * (min(moduli, cores()) * held + moduli * kept))


def reading_cost(count: float, bits: int) -> Cost:
    """Rebuilding so many counts as Python integers, with their values."""
    words = bits // 61 + 1
    return Cost(count * price(python=20 + 1.2 * words, scalar=words * words), count * (200 + bits / 2))


def antilog(x: float) -> float:
    """eˣ, capped so that a product of a few of them is still finite."""
    return math.exp(min(x, 230))


def log_multisets(kinds: float, size: float) -> float:
    """The log of the number of multisets of this size drawn from so many kinds."""
    if max(kinds, size) > 1e9:  # The difference of the log-gammas would be lost in their rounding.
        few, many = sorted((kinds - 1, size))
        return few * math.log(many + few / 2) - math.lgamma(few + 1)
    return math.lgamma(kinds + size) - math.lgamma(kinds) - math.lgamma(size + 1)


def log_multinomial(parts: Iterable[float]) -> float:
    """The log of the number of ways to deal distinct things into hands of these sizes."""
    total, logarithm = 0.0, 0.0
    for part in parts:
        logarithm += log_multisets(total + 1, part)
        total += part
    return logarithm


def log_tables(rows: Mapping[int, int], columns: Mapping[int, int]) -> float:
    """The log of the number of two-way tables with these margins, each with how many rows or columns have it.

    This is the estimate by effective columns of Jerdee, Kirkley and Newman (arXiv:2209.14869). It errs low, so the
    greater of its two forms is taken, after removing what a cell must hold in every table.
    """
    rows, columns = _unforced(rows, columns)
    columns, rows = _unforced(columns, rows)
    return max(_by_effective_columns(rows, columns), _by_effective_columns(columns, rows))


def _unforced(rows: Mapping[int, int], columns: Mapping[int, int]) -> tuple[Counter[int], Counter[int]]:
    """What a row has beyond the total of the other columns must lie in the largest."""
    largest = max(columns)
    others = sum(column * many for column, many in columns.items()) - largest
    clipped: Counter[int] = Counter()
    for row, many in rows.items():
        clipped[min(row, others)] += many
    left = sum(row * many for row, many in clipped.items()) - others
    return clipped, Counter(columns) - Counter([largest]) + Counter([left])


def _by_effective_columns(rows: Mapping[int, int], columns: Mapping[int, int]) -> float:
    m, total = sum(rows.values()), sum(row * many for row, many in rows.items())
    if total <= 1:
        return 0
    squares = sum(column * column * many for column, many in columns.items())
    effective = (total**2 - total + (total**2 - squares) / m) / max(squares - total, 1e-3)
    by_row = sum(log_multisets(effective, row) * many for row, many in rows.items())
    by_column = sum(log_multisets(m, column) * many for column, many in columns.items())
    return by_row + by_column - log_multisets(m * effective, total)


def log_splits(count: int, rooms: Mapping[int, int]) -> float:
    """The log of the number of `splits`, roughly. `rooms` says how many rooms there are of each size."""
    k, total = sum(rooms.values()), sum(room * many for room, many in rooms.items())
    variance = sum(room * (room + 2) / 12 * many for room, many in rooms.items())
    everything = sum(math.log(room + 1) * many for room, many in rooms.items())
    normal = everything - (count - total / 2) ** 2 / (2 * variance) - math.log(2 * math.pi * variance) / 2
    return max(0, min(normal, log_multisets(k, min(count, total - count))))


def log_unordered(log_ordered: float, classes: Iterable[int]) -> float:
    """The log of the number of tuples left when the order within classes of these sizes is forgotten."""
    classes = list(classes)
    choices = antilog(max(0, log_ordered) / sum(classes))
    return sum(log_multisets(choices, size) for size in classes)
