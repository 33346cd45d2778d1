"""Two-sample statistics with any scores."""

from typing import Any

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError
from nonpar_cas.symbolic.scores import as_scores
from nonpar_cas.symbolic.sizes import Size, as_size, is_symbolic
from nonpar_cas.symbolic.subsets import SubsetSum


@statistic("Linear rank statistic")
def linear_rank(scores: Any, m: Size) -> Distribution:
    """Sum of m of the scores, drawn without replacement.

    The generating function is the coefficient of zᵐ in ∏ (1 + z·qˢ). Scores may be negative, repeated,
    rational or symbolic.

    >>> linear_rank([1, 2.5, 2.5, 4], 2).counts
    (2, 2, 2)
    """
    pooled, m = as_scores(scores), as_size(m, "m")
    if not is_symbolic(m, pooled.count) and m > pooled.count:
        raise InputError(f"m must be at most the number of scores, {pooled.count}, not {m}")
    return Distribution(SubsetSum(pooled, m))
