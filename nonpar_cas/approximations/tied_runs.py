"""The mean and variance of the most runs that tied values allow, approximately.

If each value joined the first sample independently, the tie groups would form a Markov chain, and the
joint cumulant generating function of the runs and of the sample's size would be a product of matrices.
Its derivatives at 0 give the moments conditional on that size, to the order of a saddlepoint.
"""

import math
from collections.abc import Sequence

import numpy as np

from nonpar_cas.exact.arrays import Array


def run_moments(m: int, n: int, ties: Sequence[int]) -> tuple[float, float]:
    """The mean and the variance."""
    p, size_variance = m / (m + n), m * n / (m + n)
    h = 0.02 / math.sqrt(size_variance)
    sizes, kinds = np.unique(ties, return_inverse=True)
    laws = [_binomial_law(size, p) for size in sizes.tolist()]
    k = np.array([[_generating(laws, kinds, s, t) for t in (-h, 0, h)] for s in (-h, 0, h)])
    slope, bend = np.array([-1, 0, 1]) / (2 * h), np.array([1, -2, 1]) / h**2
    regression = slope @ k @ slope / size_variance
    mean = slope @ k[:, 1] - (slope @ k @ bend / size_variance - regression * (1 - 2 * p)) / 2
    return float(mean), max(float(bend @ k[:, 1] - regression**2 * size_variance), 1e-6)


def _binomial_law(size: int, p: float) -> Array:
    """The chance of each number from the first sample."""
    a = np.arange(size)
    logs = np.r_[0, np.cumsum(np.log((size - a) * p / ((a + 1) * (1 - p))))]
    law = np.exp(logs - logs.max())
    chances: Array = law / law.sum()
    return chances


def _generating(laws: list[Array], kinds: Array, s: float, t: float) -> float:
    """log E exp(s·runs + t·size). The states say whose was the last unpaired value: nobody's, x's or y's."""
    matrices = np.array([_transitions(law, s, t) for law in laws])[kinds]
    logarithm = 0.0
    while len(matrices) > 1:
        scales = matrices[:, 0].sum(axis=1)
        logarithm += np.log(scales).sum()
        matrices /= scales[:, np.newaxis, np.newaxis]
        even = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[:even:2] @ matrices[1:even:2], matrices[even:]])
    return logarithm + math.log(matrices[0, 0].sum())


def _transitions(law: Array, s: float, t: float) -> list[list[float]]:
    a, b = np.arange(len(law)), np.arange(len(law))[::-1]
    weights = law * np.exp(2 * s * np.minimum(a, b) + t * a)
    paired, first, second, new = (
        weights[a == b].sum(),
        weights[a > b].sum(),
        weights[a < b].sum(),
        math.exp(s),
    )
    return [
        [paired, new * first, new * second],
        [0, paired + first, new * second],
        [0, new * first, paired + second],
    ]
