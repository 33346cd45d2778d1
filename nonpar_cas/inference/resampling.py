"""Monte Carlo: a null distribution made of random arrangements and the observed one."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from nonpar_cas.data.ranks import BlockRanking
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, ratio
from nonpar_cas.exact.arrays import Array, Generator
from nonpar_cas.forms.form import Form, FrequencyTable
from nonpar_cas.inference.options import Options
from nonpar_cas.work import Cost, checkpoint, progress, require

_BATCH_CELLS = 2**20
_SECONDS_PER_CELL = 2e-8
_BYTES_PER_VALUE = 300


@dataclass(frozen=True)
class Sampler:
    """Random values of a statistic, as origin + unit·k for whole k, so that no float compares them."""

    draw: Callable[[Generator, int], Array]
    """So many values of k."""
    cells: int
    """The array cells that one draw takes. This sets the size of a batch and the estimate of the work."""
    unit: Rational = 1
    origin: Rational = 0


@dataclass(frozen=True)
class _Drawn(Form):
    counts: Mapping[Rational, int]

    def tabulate(self) -> FrequencyTable:
        return FrequencyTable.of(self.counts)


def resample(sampler: Sampler, observed: Rational, options: Options) -> Distribution:
    """The distribution of the draws. The observed value counts as one of them, so no p-value is 0."""
    import numpy as np

    resamples = min(options.resamples, 10**18)
    seconds = resamples * (sampler.cells + 10) * _SECONDS_PER_CELL
    memory = min(resamples, 10**7) * _BYTES_PER_VALUE
    require(Cost(seconds, memory), 'ask for fewer resamples, or use method="approximate"')
    generator = np.random.default_rng(options.seed)
    batch = max(1, _BATCH_CELLS // (sampler.cells + 1))
    drawn: Counter[int] = Counter()
    with progress("Resampling", resamples) as advance:
        for done in range(0, resamples, batch):
            checkpoint()
            drawn.update(sampler.draw(generator, min(batch, resamples - done)).tolist())
            advance(min(batch, resamples - done))
    unit = ratio(sampler.unit.numerator, sampler.unit.denominator)
    counts: Counter[Rational] = Counter({sampler.origin + unit * k: count for k, count in drawn.items()})
    counts[observed] += 1
    return Distribution(_Drawn(counts))


def integers(values: Sequence[int], bound: int) -> Array:
    """The values in an array whose arithmetic is exact for results up to ±bound."""
    import numpy as np

    return np.array(values, dtype=np.int64 if bound < 2**63 else object)


def shuffles(generator: Generator, values: Array, count: int) -> Array:
    """So many rows, each a random permutation of the values."""
    import numpy as np

    return generator.permuted(np.tile(values, (count, 1)), axis=1)


def random_totals(ranking: BlockRanking, generator: Generator, count: int) -> Array:
    """Draw `count` rows of doubled rank totals, with every block shuffled."""
    return sum(
        shuffles(generator, pattern, count * blocks).reshape(blocks, count, ranking.k).sum(axis=0)
        for pattern, blocks in sorted(ranking.patterns.items())
    )


def tie_table_sampler(
    m: int, n: int, ties: Sequence[int], statistic: Callable[[Array, Array], Array], unit: Rational = 1
) -> Sampler:
    """Draw a statistic of the two samples' counts in each tie group: arrays with a row for each arrangement."""

    sizes = integers(ties or [1] * (m + n), 0)

    def draw(generator: Generator, count: int) -> Array:
        method = "count" if sizes.mean() < 8 else "marginals"
        first = generator.multivariate_hypergeometric(sizes, m, count, method=method)
        return statistic(first, sizes - first)

    return Sampler(draw, 4 * len(sizes), unit)
