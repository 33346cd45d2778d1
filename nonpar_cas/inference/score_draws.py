"""Random sums of scores, stratum by stratum."""

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from itertools import chain, pairwise
from operator import add
from typing import Literal, NamedTuple, TypeAlias

from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, ratio, scaled_to_integers
from nonpar_cas.exact.arrays import Array, Generator, integers
from nonpar_cas.forms.scores import ListedScores
from nonpar_cas.inference.random_table import Layer, RandomTable
from nonpar_cas.inference.resampling import Sampler

_CELLS_PER_GROUP = 8
"""Drawing a count for a tie group takes about as long as drawing so many single values."""
_MOST_SIGNS = 5000
"""With more, a table of a layer for each sign reaches no further than draws by tie groups."""
_FINEST_GAP = 10**8
"""Floats tell sums apart if no score is more than so many times the least gap between two."""


class StratumScores(NamedTuple):
    """One stratum's part: a shift, plus m of the scores or, if m is None, those that a fair coin picks."""

    scores: ListedScores
    m: int | None
    shift: Rational
    null: Distribution


Terms: TypeAlias = Sequence[tuple[StratumScores, int]]
"""Each kind of stratum, and how many there are of it."""


def sum_sampler(terms: Terms) -> Sampler:
    """Draws in whole numbers, however long the scores are."""
    factors, denominator = scaled_to_integers([term.scores.unit for term, _ in terms])

    @cache
    def arrays() -> list[Array]:
        scaled = [
            [k * value for value in term.scores.values] for (term, _), k in zip(terms, factors, strict=True)
        ]
        size = sum(term.scores.count * times for term, times in terms)
        bound = size * max(map(abs, chain([0], *scaled)))
        return [integers(scores, bound) for scores in scaled]

    def draw(generator: Generator, count: int) -> Array:
        sums: Iterable[Array] = (
            _group_counts(generator, term, (count, times)).sum(axis=1) @ scores
            for scores, (term, times) in zip(arrays(), terms, strict=True)
        )
        return reduce(add, sums)

    cells = sum(times * min(t.scores.count, _CELLS_PER_GROUP * len(t.scores.values)) for t, times in terms)
    return Sampler(draw, cells, ratio(1, denominator), sum(term.shift * times for term, times in terms))


def _group_counts(generator: Generator, term: StratumScores, shape: tuple[int, int]) -> Array:
    """How many of each tie group are chosen."""
    repeats = integers(term.scores.repeats, 0)
    if term.m is None:
        return generator.binomial(repeats, 0.5, (*shape, len(repeats)))
    method: Literal["marginals", "count"] = (
        "marginals" if _CELLS_PER_GROUP * len(repeats) < repeats.sum() else "count"
    )
    return generator.multivariate_hypergeometric(repeats, term.m, shape, method)


def sum_table(terms: Terms) -> RandomTable | None:
    """The sum as that of the first row of a table. A sign is the choice of one score from a pair with 0."""
    if terms[0][0].m is None and not 0 < terms[0][0].scores.count <= _MOST_SIGNS:
        return None
    factors, denominator = scaled_to_integers([term.scores.unit for term, _ in terms])
    layers, origin = [], sum(term.shift * times for term, times in terms)
    for (term, times), factor in zip(terms, factors, strict=True):
        values, repeats, m = (
            [factor * v for v in term.scores.levels.values],
            term.scores.levels.repeats,
            term.m,
        )
        if m is None:
            layers += [
                Layer([1, 1], [1, 1], [0, v], count) for v, count in zip(values, repeats, strict=True) if v
            ]
        else:
            middle = values[len(values) // 2]
            layers.append(Layer([m, sum(repeats) - m], repeats, [value - middle for value in values], times))
            origin += ratio(times * m * middle, denominator)
    largest = int(max((abs(score) for layer in layers for score in layer.scores), default=0))
    if not largest:
        return None
    if largest * sum(sum(layer.rows) * layer.copies for layer in layers) < 2**52:
        return RandomTable(layers, "linear", [1, 0], ratio(1, denominator), origin, is_whole=True)
    gaps = [b - a for layer in layers for a, b in pairwise(layer.scores)]
    if largest > _FINEST_GAP * min(map(abs, gaps)):
        return None
    layers = [layer._replace(scores=[score / largest for score in layer.scores]) for layer in layers]
    return RandomTable(layers, "linear", [1, 0], ratio(largest, denominator), origin)
