"""Tests between each two of several samples, with Holm's adjustment for their number."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.data.doubts import silenced
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, Real, tidy
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.result import Result
from nonpar_cas.posthoc.comparisons import group_names
from nonpar_cas.render.formats import Printable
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
class PairTests(Printable):
    """All `pairs` of the samples, in the order given: (1, 2), (1, 3), …, (2, 3), …

    Iterating gives the pairs, and `tests[a, b]` gives one, by names or by positions from 0, in either order.
    """

    test: str
    alpha: Rational
    names: tuple[str, ...]
    pairs: tuple[PairTest, ...]

    def __iter__(self) -> Iterator[PairTest]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, key: tuple[str | int, str | int]) -> PairTest:
        return self.pairs[pair_position(self.names, key)]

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


def pair_position(names: Sequence[str], key: Any) -> int:
    """Where the pair with these two names, or positions, stands among all the pairs."""
    places = {_place(names, sample) for sample in key} if isinstance(key, tuple) and len(key) == 2 else set()
    if len(places) != 2:
        raise InputError(f"a pair is looked up by two different samples, not {shown(key)}")
    i, j = sorted(places)
    return i * (2 * len(names) - i - 1) // 2 + j - i - 1


def _place(names: Sequence[str], sample: Any) -> int:
    if isinstance(sample, str) and sample in names:
        return names.index(sample)
    if hasattr(sample, "__index__") and 0 <= sample < len(names):
        return int(sample)
    raise InputError(f"there is no sample {shown(sample)}; give a name, or a position from 0")
