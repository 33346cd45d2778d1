"""Statistics that are sums of scores. Ties change the scores and nothing else.

A test of two independent samples, from its scores alone.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, compress
from operator import mul
from typing import Any, NamedTuple

from nonpar_cas.approximations.base import Approximation, Edgeworth
from nonpar_cas.approximations.guarded_edgeworth import refined
from nonpar_cas.data.ranks import Ranking, mean_scores
from nonpar_cas.data.strata import Stratum, StratumScores, read_two_samples, stratified_sum
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, as_rational, ratio, tidy
from nonpar_cas.exact.arrays import Array, Generator, Key
from nonpar_cas.forms.lattice import scaled_to_integers
from nonpar_cas.forms.scores import ListedScores
from nonpar_cas.forms.signed_sums import SignedSum
from nonpar_cas.forms.subset_sums import SubsetSum
from nonpar_cas.inference.methods import Evidence, PermutationTest
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.resampling import Sampler, integers
from nonpar_cas.inference.result import Result, Wording
from nonpar_cas.render.sheet import plain
from nonpar_cas.work import Limits, current_limits

_CELLS_PER_GROUP = 8
"""Drawing a count for a tie group takes about as long as drawing so many single values."""
_LARGEST_KEPT = 50
"""Untied null distributions are kept up to this pooled size, for runs of many small tests."""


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


def two_sample_design(strata: Sequence[Stratum], scoring: Scoring) -> PermutationTest:
    """The statistic, summed over the strata, when any m of a stratum's values may be the first sample's."""
    terms: dict[_Pattern, StratumScores] = {}
    times: Counter[_Pattern] = Counter()
    sums: Counter[_Pattern] = Counter()
    for x, y in strata:
        ranking = Ranking(x, y)
        if (pattern := _Pattern(len(x), tuple(ranking.tie_sizes))) not in terms:
            keep = ranking.size <= _LARGEST_KEPT and not ranking.tied
            terms[pattern] = (
                _kept_term(pattern, scoring, current_limits()) if keep else _term(pattern, scoring)
            )
        times[pattern] += 1
        sums[pattern] += sum(map(mul, terms[pattern].scores.values, ranking.counts(x)))
    repeated = [(term, times[pattern]) for pattern, term in terms.items()]
    statistic = tidy(sum(sums[p] * term.scores.unit + times[p] * term.shift for p, term in terms.items()))
    tied = any(len(term.scores.values) < term.scores.count for term in terms.values())
    return _design(statistic, repeated, scoring.evidence, tied)


@lru_cache(maxsize=256)
def _kept_term(pattern: _Pattern, scoring: Scoring, limits: Limits) -> StratumScores:
    """The limits are in the key so that what `auto` does never depends on earlier calls."""
    return _term(pattern, scoring)


def _term(pattern: _Pattern, scoring: Scoring) -> StratumScores:
    m, size = pattern.m, sum(pattern.tie_sizes)
    tied, weight = len(pattern.tie_sizes) < size, scoring.weight(size)
    by_rank, denominator = scoring.scores(size)
    by_group, shared = mean_scores(by_rank, pattern.tie_sizes) if tied else (by_rank, 1)
    unit = tidy(ratio(weight.numerator, weight.denominator * denominator * shared))
    scores, shift = ListedScores(by_group, pattern.tie_sizes, unit), -weight * scoring.offset(m)
    if scoring.untied and not tied:
        null = scoring.untied(m, size - m)
        return StratumScores(scores, m, shift, null if weight == 1 else weight * null)
    name = f"the sum of {m} of {size} {'tied ' * tied}scores"
    return StratumScores(scores, m, shift, Distribution(SubsetSum(scores, m), name) + shift)


def signed_ranks(values: Sequence[Key], *, rank_zeros: bool) -> tuple[Rational, ListedScores, bool]:
    """The sum of the positive values' ranks by size, the ranks of all but zeros, and whether any tie."""
    ranking = Ranking(map(abs, values if rank_zeros else filter(None, values)))
    positive = sum(map(mul, ranking.doubled_midranks, ranking.counts(v for v in values if v > 0)))
    doubled, repeats = (
        list(compress(s, ranking.levels)) for s in (ranking.doubled_midranks, ranking.tie_sizes)
    )
    return tidy(ratio(positive, 2)), ListedScores(doubled, repeats, ratio(1, 2)), len(doubled) < ranking.size


def signed_design(
    statistic: Rational, scores: ListedScores, null: Distribution | None, *, tied: bool
) -> PermutationTest:
    """The sum of the scores with a positive sign, each sign a fair coin. `null` is a faster way, if any."""
    null = null or Distribution(
        SignedSum(scores), f"the sum of a random subset of {scores.count} tied scores"
    )
    return _design(statistic, [(StratumScores(scores, None, 0, null), 1)], "rising", tied)


def _design(
    statistic: Rational, repeated: Sequence[tuple[StratumScores, int]], evidence: Evidence, tied: bool
) -> PermutationTest:
    null = stratified_sum([(term.null, times) for term, times in repeated])
    approximation = partial(refined, null, statistic, partial(_saddlepoint, repeated))
    return PermutationTest(statistic, null, partial(_sampler, repeated), approximation, evidence, tied=tied)


def _saddlepoint(repeated: Sequence[tuple[StratumScores, int]], series: Edgeworth) -> Approximation:
    from nonpar_cas.approximations.saddlepoint import Saddlepoint

    return Saddlepoint(repeated, series)


def _sampler(repeated: Sequence[tuple[StratumScores, int]]) -> Sampler:
    factors, denominator = scaled_to_integers([term.scores.unit for term, _ in repeated])
    scaled = [
        [k * value for value in term.scores.values] for (term, _), k in zip(repeated, factors, strict=True)
    ]
    size = sum(term.scores.count * times for term, times in repeated)
    bound = size * max(map(abs, chain([0], *scaled)))
    arrays = [integers(scores, bound) for scores in scaled]

    def draw(generator: Generator, count: int) -> Array:
        return sum(
            _group_counts(generator, term, (count, times)).sum(axis=1) @ scores
            for scores, (term, times) in zip(arrays, repeated, strict=True)
        )

    cells = sum(times * min(t.scores.count, _CELLS_PER_GROUP * len(t.scores.values)) for t, times in repeated)
    return Sampler(draw, cells, ratio(1, denominator), sum(term.shift * times for term, times in repeated))


def _group_counts(generator: Generator, term: StratumScores, shape: tuple[int, int]) -> Array:
    """How many of each tie group are chosen."""
    repeats = integers(term.scores.repeats, 0)
    if term.m is None:
        return generator.binomial(repeats, 0.5, (*shape, len(repeats)))
    method = "marginals" if _CELLS_PER_GROUP * len(repeats) < repeats.sum() else "count"
    return generator.multivariate_hypergeometric(repeats, term.m, shape, method)


SPREAD = ("less spread out than", "more spread out than", "spread differently from")
"""The directions of a test for spread."""
ABOUT_SPREAD = {
    "question": "Is one of two independent samples more spread out than the other?",
    "assumes": "The observations are independent, and the medians are equal (or differ by mu).",
}


def score_test(
    wording: Wording, scoring: Scoring, x: Any, y: Any, mu: Any, strata: Any, options: Options
) -> Result:
    """Compare x − mu with y, within the strata if there are any."""
    data, layout = read_two_samples(x, y, strata, options)
    shift = as_rational(mu, "mu")
    design = two_sample_design(layout.split(data.shifted(shift)), scoring)
    notes = [f"{plain(shift)} was subtracted from x."] if shift else []
    return Result(wording, design, data, options, notes=notes + layout.notes)
