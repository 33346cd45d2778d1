"""Statistics that are sums of scores. Ties change the scores and nothing else."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from operator import mul
from typing import NamedTuple

from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, ratio, tidy
from nonpar_cas.inference.design import Design, Evidence
from nonpar_cas.inference.ranks import Ranking
from nonpar_cas.inference.resampling import Array, Generator, Sampler, integers
from nonpar_cas.inference.samples import Key
from nonpar_cas.inference.strata import Stratum, stratified_sum
from nonpar_cas.symbolic.grid import scaled_to_integers
from nonpar_cas.symbolic.scores import ListedScores
from nonpar_cas.symbolic.signed import SignedSum
from nonpar_cas.symbolic.subsets import SubsetSum

_CELLS_PER_GROUP = 8
"""Drawing a count for a tie group takes about as long as drawing so many single values."""


@dataclass(frozen=True)
class Scoring:
    """A two-sample statistic: the sum of the first sample's scores, less an offset, times a weight."""

    scores: Callable[[int], tuple[Sequence[int], int]]
    """For a pooled size, the score of each rank: numerators, and their denominator."""
    untied: Callable[[int, int], Distribution] | None = None
    """For two sizes, the null distribution before weighting, if there is a faster way to it without ties."""
    evidence: Evidence = "rising"
    offset: Callable[[int], int] = lambda m: 0
    weight: Callable[[int], Rational] = lambda size: 1


class _Pattern(NamedTuple):
    """All that the null distribution in one stratum depends on."""

    m: int
    tie_sizes: tuple[int, ...]


class _Term(NamedTuple):
    """The sum of m of the scores, plus a shift."""

    scores: ListedScores
    m: int
    shift: Rational
    null: Distribution


def two_sample_design(strata: Sequence[Stratum], scoring: Scoring) -> Design:
    """The statistic, summed over the strata, when any m of a stratum's values may be the first sample's."""
    terms: dict[_Pattern, _Term] = {}
    times: Counter[_Pattern] = Counter()
    sums: Counter[_Pattern] = Counter()
    for x, y in strata:
        ranking = Ranking(x, y)
        if (pattern := _Pattern(len(x), tuple(ranking.tie_sizes))) not in terms:
            terms[pattern] = _term(ranking, len(x), scoring)
        times[pattern] += 1
        sums[pattern] += sum(map(mul, terms[pattern].scores.values, ranking.counts(x)))
    repeated = [(term, times[pattern]) for pattern, term in terms.items()]
    return Design(
        tidy(sum(sums[p] * term.scores.unit + times[p] * term.shift for p, term in terms.items())),
        stratified_sum([(term.null, count) for term, count in repeated]),
        partial(_subset_sampler, repeated),
        evidence=scoring.evidence,
        tied=any(max(pattern.tie_sizes) > 1 for pattern in terms),
    )


def _term(ranking: Ranking, m: int, scoring: Scoring) -> _Term:
    by_rank, denominator = scoring.scores(ranking.size)
    by_group, shared = ranking.mean_scores(by_rank)
    weight = scoring.weight(ranking.size)
    unit = tidy(ratio(weight.numerator, weight.denominator * denominator * shared))
    scores, shift = ListedScores(by_group, ranking.tie_sizes, unit), -weight * scoring.offset(m)
    if scoring.untied and not ranking.tied:
        null = scoring.untied(m, ranking.size - m)
        return _Term(scores, m, shift, null if weight == 1 else weight * null)
    name = f"the sum of {m} of {ranking.size} {'tied ' * ranking.tied}scores"
    return _Term(scores, m, shift, Distribution(SubsetSum(scores, m), name) + shift)


def _subset_sampler(repeated: Sequence[tuple[_Term, int]]) -> Sampler:
    factors, denominator = scaled_to_integers([term.scores.unit for term, _ in repeated])
    scaled = [
        [factor * v for v in term.scores.values] for (term, _), factor in zip(repeated, factors, strict=True)
    ]
    bound = sum(max(map(abs, s)) * term.m * times for s, (term, times) in zip(scaled, repeated, strict=True))
    arrays = [integers(scores, bound) for scores in scaled]

    def draw(generator: Generator, count: int) -> Array:
        return sum(
            (_group_counts(generator, term, (count, times)).sum(axis=1)) @ scores
            for scores, (term, times) in zip(arrays, repeated, strict=True)
        )

    cells = sum(times * min(t.scores.count, _CELLS_PER_GROUP * len(t.scores.values)) for t, times in repeated)
    return Sampler(draw, cells, ratio(1, denominator), sum(term.shift * times for term, times in repeated))


def _group_counts(generator: Generator, term: _Term, shape: tuple[int, int]) -> Array:
    """How many of each tie group fall to the first sample."""
    few_groups = _CELLS_PER_GROUP * len(term.scores.values) < term.scores.count
    method = "marginals" if few_groups else "count"
    return generator.multivariate_hypergeometric(term.scores.repeats, term.m, shape, method)


def signed_rank_design(
    values: Sequence[Key], untied: Callable[[int], Distribution], *, rank_zeros: bool
) -> tuple[Design, Rational]:
    """The sum of the positive values' ranks by size, when each sign is a fair coin; and the sum of all."""
    ranking = Ranking(map(abs, values if rank_zeros else filter(None, values)))
    doubled, repeats = (
        list(compress(s, ranking.levels)) for s in (ranking.doubled_midranks, ranking.tie_sizes)
    )
    statistic = tidy(
        ratio(sum(map(mul, ranking.doubled_midranks, ranking.counts(v for v in values if v > 0))), 2)
    )
    scores = ListedScores(doubled, repeats, ratio(1, 2))
    tied = len(doubled) < ranking.size
    null = (
        Distribution(SignedSum(scores), f"the signed sum of {sum(repeats)} tied ranks")
        if tied
        else untied(ranking.size)
    )
    design = Design(statistic, null, partial(sign_sampler, scores), tied=tied)
    return design, tidy(ratio(sum(map(mul, doubled, repeats)), 2))


def sign_sampler(scores: ListedScores) -> Sampler:
    """Sums of the scores that a fair coin picks."""
    array = integers(scores.values, sum(map(mul, scores.values, scores.repeats)))

    def draw(generator: Generator, count: int) -> Array:
        return generator.binomial(integers(scores.repeats, 0), 0.5, (count, len(array))) @ array

    return Sampler(draw, 2 * len(array), scores.unit)
