# The public names. Everything else in the package is internal.

from .accuracy.approximations import approximation
from .accuracy.auditing import assert_accurate, audit
from .accuracy.golden import golden_vectors
from .accuracy.proofreading import proofread
from .accuracy.study import error_study
from .catalogue.ansari_bradley import ansari_bradley, ansari_bradley_test
from .catalogue.duncan import duncan
from .catalogue.footrule import footrule
from .catalogue.freund_ansari_bradley import freund_ansari_bradley
from .catalogue.friedman import friedman, friedman_test
from .catalogue.jonckheere import jonckheere, jonckheere_test
from .catalogue.kendall import kendall, kendall_test
from .catalogue.kolmogorov_smirnov import kolmogorov_smirnov, kolmogorov_smirnov_test
from .catalogue.kruskal_wallis import kruskal_wallis, kruskal_wallis_test
from .catalogue.linear_rank import linear_rank, linear_rank_test
from .catalogue.mann_whitney import mann_whitney, mann_whitney_test
from .catalogue.mood import mood, mood_test
from .catalogue.newman_keuls import newman_keuls
from .catalogue.page import page, page_test
from .catalogue.quantile_interval import quantile_interval
from .catalogue.rank_regression import rank_regression
from .catalogue.rank_sum import rank_sum
from .catalogue.rosenbaum import rosenbaum, rosenbaum_test
from .catalogue.runs import runs, runs_test
from .catalogue.siegel_tukey import siegel_tukey, siegel_tukey_test
from .catalogue.sign import sign, sign_test
from .catalogue.signed_rank import signed_rank, signed_rank_test
from .catalogue.signed_scores import signed_scores
from .catalogue.spearman import spearman, spearman_test
from .catalogue.steel_dwass import steel_dwass
from .catalogue.studentized_range import studentized_range
from .catalogue.tukey_hsd import tukey_hsd
from .catalogue.tukey_quick import tukey_quick, tukey_quick_test
from .catalogue.wilcoxon_white import wilcoxon_white
from .distribution import CriticalValue, Distribution
from .errors import ConvergenceError, InputError, MissingExtraError, NoClosedFormError, TooLargeError
from .forms.tied_ranks import polynomial_scores, power_sums, tied_ranks
from .inference.intervals import Interval
from .inference.result import Result
from .posthoc.group_means import GroupSummary
from .render.formulas import to_code
from .tables import probability_table, table
from .work import limits, workers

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
    "approximation",
    "assert_accurate",
    "audit",
    "duncan",
    "error_study",
    "footrule",
    "freund_ansari_bradley",
    "friedman",
    "friedman_test",
    "golden_vectors",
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
    "proofread",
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
