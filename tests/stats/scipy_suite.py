"""Run the installed SciPy's own tests against `nonpar_cas.stats`: `python -m tests.stats.scipy_suite`.

Further arguments go to pytest. docs/scipy.md accounts for the failures.
"""

import sys
from pathlib import Path

import pytest
import scipy.stats
from scipy._lib._array_api import xp_capabilities_table as capabilities

from nonpar_cas import stats

MODULES = ["test_hypotests", "test_morestats", "test_stats", "test_axis_nan_policy"]
SELECTED = (
    "MannWhitney or TestWilcoxon or Kruskal or Friedman or KendallTau or Spearman or KSTwoSamples or Ansari "
    "or TestMood or PageTrend or BrunnerMunzel or CvM_2samp or TukeyHSD or GamesHowell"
)

if __name__ == "__main__":
    for name in stats.__all__:
        capabilities[getattr(stats, name)] = capabilities[getattr(scipy.stats, name)]
        for module in (scipy.stats, scipy.stats._hypotests, scipy.stats._mannwhitneyu):
            if hasattr(module, name):
                setattr(module, name, getattr(stats, name))
    targets = [f"scipy.stats.tests.{module}" for module in MODULES]
    settings = [
        "-c",
        "/dev/null",
        "--rootdir",
        str(Path(scipy.__file__).parent),
        "--confcutdir",
        str(Path(scipy.__file__).parent),
        "-p",
        "no:cacheprovider",
        "-p",
        "scipy.conftest",
        "-q",
    ]
    sys.exit(pytest.main([*settings, "-k", SELECTED, "--pyargs", *targets, *sys.argv[1:]]))
