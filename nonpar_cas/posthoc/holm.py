"""Tests between each two of several samples, with Holm's (1979) adjustment for their number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.data.doubts import silenced
from nonpar_cas.exact import Rational, Real, tidy
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.result import Result
from nonpar_cas.posthoc.all_pairs import AllPairs, group_names
from nonpar_cas.render.sheet import Entry, Numeral, Sheet, decimal, plain
from nonpar_cas.work import Cost, progress, require


@dataclass(frozen=True, slots=True)
class PairTest:
    """The two-sided test of one pair. `statistic` and `effect_size` are for the first against the second.

    `adjusted_pvalue` is the least alpha at which Holm's procedure finds the pair `significant`.
    """

    first: str
    second: str
    statistic: Rational
    effect_size: Real | None
    pvalue: Real
    adjusted_pvalue: Real
    method: str
    significant: bool


@dataclass(frozen=True)
class PairTests(AllPairs[PairTest]):
    """The test of each pair of samples. `tests[a, b]` and `tests[b, a]` are the same."""

    test: str
    alpha: Rational
    names: tuple[str, ...]
    pairs: tuple[PairTest, ...]

    @property
    def _names(self) -> tuple[str, ...]:
        return self.names

    def _sheets_(self) -> list[Sheet]:
        header = ["first", "second", "statistic", "effect size", "p-value", "adjusted", "method", "differ"]
        title = f"{self.test} of each pair, with Holm's adjustment, α = {decimal(self.alpha)}"
        return [Sheet(list(map(_row, self.pairs)), header, title)]


def _row(pair: PairTest) -> list[Entry]:
    effect = None if pair.effect_size is None else decimal(pair.effect_size)
    if pair.pvalue == LEAST_FLOAT:
        pvalues = [Numeral(f"< {10 * p:.0e}") for p in (pair.pvalue, float(pair.adjusted_pvalue))]
    else:
        pvalues = [decimal(pair.pvalue), decimal(pair.adjusted_pvalue)]
    return [pair.first, pair.second, plain(pair.statistic), effect, *pvalues, pair.method, pair.significant]


def holm(pvalues: Sequence[Real]) -> list[Real]:
    """The ith least of m p-values is multiplied by m − i + 1, but falls below none before it.

    >>> holm([0.25, 0.0625, 0.125])
    [0.25, 0.1875, 0.25]
    """
    adjusted, floor = list(pvalues), pvalues[0] * 0
    for done, i in enumerate(sorted(range(len(pvalues)), key=pvalues.__getitem__)):
        floor = max(floor, min(1, (len(pvalues) - done) * pvalues[i]))
        adjusted[i] = floor if isinstance(floor, float) else tidy(floor)
    return adjusted


def pair_tests(
    test: Callable[..., Result], samples: Sequence[Any], names: Any, options: Options
) -> Callable[[], PairTests]:
    """Check the names now, and run the tests when called. Each is exact if that is quick or was asked."""
    given = None if names is None else group_names(names, len(samples))
    method = "exact" if options.method == "exact" else "auto"

    def run() -> PairTests:
        count = len(samples) * (len(samples) - 1) // 2
        stored = sum(len(getattr(sample, "counts", None) or sample) for sample in samples)
        cost = Cost(3e-4 * count + 1e-6 * len(samples) * stored, 1000 * count)
        require(cost, "test only the pairs that matter")
        labels = given or [str(i + 1) for i in range(len(samples))]
        found = []
        with progress("Comparing pairs", count) as advance, silenced():
            for pair in combinations(samples, 2):
                result = test(*pair, method=method, two_sided=options.two_sided)
                found.append((result.statistic, result.effect_size, result.pvalue, result.method))
                advance(1)
        alpha = tidy(1 - options.confidence)
        rows = zip(combinations(labels, 2), found, holm([p for _, _, p, _ in found]), strict=True)
        pairs = (
            PairTest(first, second, statistic, effect, p, adjusted, how, adjusted <= alpha)
            for (first, second), (statistic, effect, p, how), adjusted in rows
        )
        return PairTests(result.test, alpha, tuple(labels), tuple(pairs))

    return run
