from importlib import import_module
from itertools import accumulate

import pytest

import nonpar_cas as npc


@pytest.mark.parametrize("name", ["mann_whitney", "mood", "ansari_bradley", "siegel_tukey"])
def test_running_sums_add_up_the_scores_and_let_a_tally_cost_by_its_levels(name):
    scores = import_module(f"nonpar_cas.catalogue.{name}").SCORES
    for size in range(1, 14):
        numerators, denominator = scores.by_rank(size)
        assert [scores.running_sum(size, k) for k in range(size + 1)] == list(
            accumulate(numerators, initial=0)
        )
        assert denominator == scores.denominator
    x = npc.tally([1, 2, 3], [10**8, 2 * 10**8, 10**8])
    assert getattr(npc, f"{name}_test")(x, x, method="approximate").pvalue > 0.99
