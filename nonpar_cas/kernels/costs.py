"""What a pass over an array of big integers costs on each route."""

from nonpar_cas.work import Cost, cores

_ASTRONOMICAL = 10**100


def capped(x: int | float) -> float:
    """A size as a float, small enough that a product of three cannot overflow."""
    return float(min(x, _ASTRONOMICAL))


def packed_cost(operations: float, touched: float, held: float, bits: int) -> Cost:
    """The plain route: so many shifts and additions, which touch and hold so many coefficients in all."""
    return Cost(2.5e-7 * operations + 2.5e-11 * touched * bits, 5 * held * bits / 8)


def modular_cost(calls: float, touched: float, held: float, kept: float, bits: int) -> Cost:
    """The tuned route. For each modulus: compiled calls, words touched, words in use, and words returned."""
    moduli = bits // 61 + 1
    per_word = 3e-10 if held < 200_000 else 4.5e-10 if held < 2_000_000 else 1e-9
    seconds = 1e-4 + moduli * (2e-5 + 2e-6 * calls + 2e-9 * kept) + (moduli + 1) // 2 * touched * per_word
    return Cost(seconds, 8 * (min(moduli, cores()) * held + moduli * kept))


def reading_cost(count: float, bits: int) -> Cost:
    """Rebuilding so many counts as Python integers, with their values."""
    words = bits // 61 + 1
    return Cost(count * (2e-6 + 1.2e-7 * words + 1e-9 * words * words), count * (200 + bits / 2))
