"""The Steel–Dwass–Critchlow–Fligner comparisons."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from nonpar_cas.catalogue.registry import procedure
from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.data.containers import lent_names
from nonpar_cas.data.order_statistics import ordered_values, shifts
from nonpar_cas.data.ranks import Ranking
from nonpar_cas.data.samples import Data, read_groups
from nonpar_cas.errors import InputError
from nonpar_cas.exact import Real, as_level
from nonpar_cas.exact.arrays import Key
from nonpar_cas.inference.options import NanPolicy, Options
from nonpar_cas.posthoc.all_pairs import group_names
from nonpar_cas.posthoc.comparisons import Comparison, Comparisons, Group
from nonpar_cas.posthoc.group_means import GroupSummary, range_pvalues

_NOTES = (
    "The p-values and intervals are approximate, by the studentized range with infinite degrees of freedom.",
    "A difference is the median of the differences between the two groups' values.",
)
_CENSORED_NOTES = (
    "Differences and medians take the values beyond a limit as infinite, so rely only on the p-values.",
)


@procedure(
    "Steel–Dwass–Critchlow–Fligner comparisons",
    "groups",
    question="Which pairs of groups tend to have different values, judged by ranks?",
    assumes="The values are independent and the groups are not small, as the p-values are approximate; "
    "the intervals need the groups to differ only by a shift.",
)
def steel_dwass(
    *groups: Any,
    names: Any = None,
    alpha: Any = 0.05,
    confidence: Any = None,
    decimals: int | None = None,
    nan_policy: NanPolicy = "raise",
    levels: Any = None,
) -> Comparisons:
    """Compare every two groups by their rank sum, each pair ranked by itself. Approximate.

    q is √2 times the standardized rank sum, whose variance allows for ties. In large samples the
    greatest q is the range of k normal values. The differences are Hodges–Lehmann estimates, and
    their intervals hold together with about the given `confidence`, by default 1 − alpha.

    >>> result = steel_dwass(range(1, 9), range(3, 11), range(12, 20))
    >>> result.method, result.letters
    ('approximate', {'group 1': 'b', 'group 2': 'b', 'group 3': 'a'})
    """
    alpha = as_level(alpha)
    confidence = 1 - alpha if confidence is None else as_level(confidence, "confidence")
    if any(isinstance(group, GroupSummary) for group in groups):
        raise InputError("steel_dwass ranks the values, so it needs the groups and not a GroupSummary")
    labels = group_names(lent_names(groups) if names is None else names, len(groups))
    options = Options(decimals=decimals, nan_policy=nan_policy, levels=levels)
    data = read_groups(dict(zip(labels, groups, strict=True)), options)
    k, level, samples = len(labels), float(alpha), data.samples
    critical = studentized_range(k, math.inf).ppf(confidence)
    statistics = [_statistic(x, y) for x, y in combinations(samples, 2)]
    pvalues = range_pvalues(statistics, k, math.inf)
    pairs = []
    for (i, j), q, p in zip(combinations(range(k), 2), statistics, pvalues, strict=True):
        shift, interval = _shift(replace(data, samples=(samples[i], samples[j])), critical)
        pairs.append(Comparison(labels[i], labels[j], shift, q, k, p, level, p, p <= level, interval))
    return Comparisons(
        "Steel–Dwass–Critchlow–Fligner comparisons",
        "approximate",
        alpha,
        tuple(map(Group, labels, data.sizes, [ordered_values(data, i).quantile() for i in range(k)])),
        tuple(pairs),
        math.inf,
        confidence=confidence,
        dropped=data.dropped,
        notes=(*_NOTES, *data.notes, *_CENSORED_NOTES * data.scale.censored, *data.doubts),
        _centre="median",
    )


def _statistic(x: Sequence[Key], y: Sequence[Key]) -> float:
    """√2·|W − E W| / sd W, for the rank sum W of x among x and y. It is 0 if all their values are tied."""
    ranking = Ranking(x, y)
    size = ranking.size
    excess = ranking.doubled_rank_sum(x) - len(x) * (size + 1)
    spread = size**3 - sum(tie**3 for tie in ranking.tie_sizes)
    return math.sqrt(6 * excess**2 * size * (size - 1) / (len(x) * len(y) * spread)) if spread else 0.0


def _shift(pair: Data, critical: float) -> tuple[Real, tuple[Real, Real]]:
    """The median difference, and the shifts at which q would stay below its critical value without ties."""
    ordered = shifts(pair)
    count = len(ordered)
    beyond = math.floor(count / 2 - critical * math.sqrt(count * (sum(pair.sizes) + 1) / 24))
    ends = (ordered[beyond], ordered[count - 1 - beyond]) if beyond >= 0 else (-math.inf, math.inf)
    return ordered.quantile(), ends
