"""Exact null distributions, closed-form moments and tests for rank statistics."""

from nonpar_cas.catalogue.ansari_bradley import ansari_bradley
from nonpar_cas.catalogue.duncan import duncan
from nonpar_cas.catalogue.footrule import footrule
from nonpar_cas.catalogue.freund_ansari_bradley import freund_ansari_bradley
from nonpar_cas.catalogue.friedman import friedman, friedman_test
from nonpar_cas.catalogue.jonckheere import jonckheere
from nonpar_cas.catalogue.kendall import kendall
from nonpar_cas.catalogue.kruskal_wallis import kruskal_wallis, kruskal_wallis_test
from nonpar_cas.catalogue.linear_rank import linear_rank
from nonpar_cas.catalogue.mann_whitney import mann_whitney
from nonpar_cas.catalogue.mood import mood
from nonpar_cas.catalogue.newman_keuls import newman_keuls
from nonpar_cas.catalogue.page import page, page_test
from nonpar_cas.catalogue.rank_sum import rank_sum
from nonpar_cas.catalogue.siegel_tukey import siegel_tukey
from nonpar_cas.catalogue.sign import sign
from nonpar_cas.catalogue.signed_rank import signed_rank
from nonpar_cas.catalogue.signed_scores import signed_scores
from nonpar_cas.catalogue.spearman import spearman, spearman_test
from nonpar_cas.catalogue.steel_dwass import steel_dwass
from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.catalogue.tukey_hsd import tukey_hsd
from nonpar_cas.distribution import CriticalValue, Distribution
from nonpar_cas.errors import (
    ConvergenceError,
    InputError,
    MissingExtraError,
    NoClosedFormError,
    TooLargeError,
)
from nonpar_cas.render.formulas import to_code
from nonpar_cas.symbolic.custom_scores import polynomial_scores, power_sums, tied_ranks
from nonpar_cas.work import limits, workers

__all__ = [
    "ConvergenceError",
    "CriticalValue",
    "Distribution",
    "InputError",
    "MissingExtraError",
    "NoClosedFormError",
    "TooLargeError",
    "ansari_bradley",
    "duncan",
    "footrule",
    "freund_ansari_bradley",
    "friedman",
    "friedman_test",
    "jonckheere",
    "kendall",
    "kruskal_wallis",
    "kruskal_wallis_test",
    "limits",
    "linear_rank",
    "mann_whitney",
    "mood",
    "newman_keuls",
    "page",
    "page_test",
    "polynomial_scores",
    "power_sums",
    "rank_sum",
    "siegel_tukey",
    "sign",
    "signed_rank",
    "signed_scores",
    "spearman",
    "spearman_test",
    "steel_dwass",
    "studentized_range",
    "tied_ranks",
    "to_code",
    "tukey_hsd",
    "workers",
]
