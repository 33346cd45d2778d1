"""Multiple range tests: each pair is judged by the number of means that it spans, widest first."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence

from nonpar_cas.continuous.functions import values
from nonpar_cas.continuous.normal_range import LOWER
from nonpar_cas.exact import Rational, Real
from nonpar_cas.posthoc.comparisons import Comparison, Comparisons
from nonpar_cas.posthoc.group_means import Contrast, Means, range_pvalues

_STOPPED = '"Stopped" marks a pair that lies within a range that was not significant, so it is not tested.'


def multiple_range_test(
    title: str, means: Means, alpha: Rational, power: Callable[[int], int]
) -> Comparisons:
    """Test a span of r means at the level 1 − (1 − α)^power(r), unless a range around it is not significant.

    A span takes in every mean that ties with either end, so the order of the groups does not matter.
    """
    contrasts = means.contrasts()
    ordered = sorted(group.centre for group in means.groups)
    starts = [bisect_left(ordered, group.centre) for group in means.groups]
    ends = [bisect_right(ordered, group.centre) for group in means.groups]
    ranges = [(min(starts[c.i], starts[c.j]), max(ends[c.i], ends[c.j])) for c in contrasts]
    tails = _tails(contrasts, [end - start for start, end in ranges], means.df, power)
    adjusted = _step_down(ranges, [least_alpha for _, least_alpha in tails], len(ordered))
    nominal, pairs = float(alpha), []
    for contrast, (start, end), (pvalue, _), least in zip(contrasts, ranges, tails, adjusted, strict=True):
        first, second, span = means.groups[contrast.i].name, means.groups[contrast.j].name, end - start
        level = _compounded(nominal, power(span))
        pairs.append(
            Comparison(
                first, second, contrast.difference, contrast.q, span, pvalue, level, least, least <= nominal
            )
        )
    stopped = any(pair.pvalue < pair.level and not pair.significant for pair in pairs)
    return means.compared(title, alpha, pairs, notes=(_STOPPED,) if stopped else ())


def _tails(
    contrasts: Sequence[Contrast], spans: Sequence[int], df: Real, power: Callable[[int], int]
) -> list[tuple[float, float]]:
    """For each pair its p-value, and the α at which that equals the level of its span."""
    by_span: dict[int, list[float]] = defaultdict(list)
    for contrast, span in zip(contrasts, spans, strict=True):
        by_span[span].append(contrast.q)
    found = {span: iter(_tails_of_span(qs, span, df, power(span))) for span, qs in by_span.items()}
    return [next(found[span]) for span in spans]


def _tails_of_span(statistics: Sequence[float], span: int, df: Real, power: int) -> list[tuple[float, float]]:
    pvalues = range_pvalues(statistics, span, df)
    if power == 1:
        return [(p, p) for p in pvalues]
    # A wide span's level is so near 1 that only the lower tail can tell on which side of it p lies.
    lower = iter(values(LOWER, [q for q, p in zip(statistics, pvalues, strict=True) if p > 0.5], span, df))
    return [(p, 1 - next(lower) ** (1 / power) if p > 0.5 else _compounded(p, 1 / power)) for p in pvalues]


def _compounded(p: float, power: float) -> float:
    """1 − (1 − p)^power."""
    return p if power == 1 or p == 1 else -math.expm1(power * math.log1p(-p))


def _step_down(ranges: Sequence[tuple[int, int]], alphas: Sequence[float], k: int) -> list[float]:
    """The stopping rule: for each range, the largest α among it and the ranges that contain it."""
    worst = [[0.0] * (k + 2) for _ in range(k)]
    for (start, end), alpha in zip(ranges, alphas, strict=True):
        worst[start][end] = max(worst[start][end], alpha)
    for start, row in enumerate(worst):
        wider = worst[max(start - 1, 0)]
        for end in range(k, start, -1):
            row[end] = max(row[end], row[end + 1], wider[end])
    return [worst[start][end] for start, end in ranges]
