"""Exact null distributions, closed-form moments and tests for rank statistics."""

from nonpar_cas.catalogue.ansari_bradley import ansari_bradley, ansari_bradley_test
from nonpar_cas.catalogue.duncan import duncan
from nonpar_cas.catalogue.footrule import footrule
from nonpar_cas.catalogue.freund_ansari_bradley import freund_ansari_bradley
from nonpar_cas.catalogue.friedman import friedman, friedman_test
from nonpar_cas.catalogue.jonckheere import jonckheere, jonckheere_test
from nonpar_cas.catalogue.kendall import kendall, kendall_test
from nonpar_cas.catalogue.kolmogorov_smirnov import kolmogorov_smirnov, kolmogorov_smirnov_test
from nonpar_cas.catalogue.kruskal_wallis import kruskal_wallis, kruskal_wallis_test
from nonpar_cas.catalogue.linear_rank import linear_rank, linear_rank_test
from nonpar_cas.catalogue.mann_whitney import mann_whitney, mann_whitney_test
from nonpar_cas.catalogue.mood import mood, mood_test
from nonpar_cas.catalogue.newman_keuls import newman_keuls
from nonpar_cas.catalogue.page import page, page_test
from nonpar_cas.catalogue.quantile_interval import quantile_interval
from nonpar_cas.catalogue.rank_regression import rank_regression
from nonpar_cas.catalogue.rank_sum import rank_sum
from nonpar_cas.catalogue.rosenbaum import rosenbaum, rosenbaum_test
from nonpar_cas.catalogue.runs import runs, runs_test
from nonpar_cas.catalogue.siegel_tukey import siegel_tukey, siegel_tukey_test
from nonpar_cas.catalogue.sign import sign, sign_test
from nonpar_cas.catalogue.signed_rank import signed_rank, signed_rank_test
from nonpar_cas.catalogue.signed_scores import signed_scores
from nonpar_cas.catalogue.spearman import spearman, spearman_test
from nonpar_cas.catalogue.steel_dwass import steel_dwass
from nonpar_cas.catalogue.studentized_range import studentized_range
from nonpar_cas.catalogue.tukey_hsd import tukey_hsd
from nonpar_cas.catalogue.tukey_quick import tukey_quick, tukey_quick_test
from nonpar_cas.catalogue.wilcoxon_white import wilcoxon_white
from nonpar_cas.distribution import CriticalValue, Distribution
from nonpar_cas.errors import (
    ConvergenceError,
    InputError,
    MissingExtraError,
    NoClosedFormError,
    TooLargeError,
)
from nonpar_cas.inference.intervals import Interval
from nonpar_cas.inference.means import GroupSummary
from nonpar_cas.inference.result import Result
from nonpar_cas.render.formulas import to_code
from nonpar_cas.symbolic.custom_scores import polynomial_scores, power_sums, tied_ranks
from nonpar_cas.tables import probability_table, table
from nonpar_cas.work import limits, workers

__all__ = [
    "ConvergenceError",
    "CriticalValue",
    "Distribution",
    "GroupSummary",
    "InputError",
    "Interval",
    "MissingExtraError",
    "NoClosedFormError",
    "Result",
    "TooLargeError",
    "ansari_bradley",
    "ansari_bradley_test",
    "duncan",
    "footrule",
    "freund_ansari_bradley",
    "friedman",
    "friedman_test",
    "jonckheere",
    "jonckheere_test",
    "kendall",
    "kendall_test",
    "kolmogorov_smirnov",
    "kolmogorov_smirnov_test",
    "kruskal_wallis",
    "kruskal_wallis_test",
    "limits",
    "linear_rank",
    "linear_rank_test",
    "mann_whitney",
    "mann_whitney_test",
    "mood",
    "mood_test",
    "newman_keuls",
    "page",
    "page_test",
    "polynomial_scores",
    "power_sums",
    "probability_table",
    "quantile_interval",
    "rank_regression",
    "rank_sum",
    "rosenbaum",
    "rosenbaum_test",
    "runs",
    "runs_test",
    "siegel_tukey",
    "siegel_tukey_test",
    "sign",
    "sign_test",
    "signed_rank",
    "signed_rank_test",
    "signed_scores",
    "spearman",
    "spearman_test",
    "steel_dwass",
    "studentized_range",
    "table",
    "tied_ranks",
    "to_code",
    "tukey_hsd",
    "tukey_quick",
    "tukey_quick_test",
    "wilcoxon_white",
    "workers",
]
