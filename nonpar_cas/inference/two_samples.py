"""A test of two independent samples, from its scores alone."""

from typing import Any

from nonpar_cas.data.strata import read_two_samples
from nonpar_cas.exact import as_rational
from nonpar_cas.inference.linear import Scoring, two_sample_design
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.result import Result, Wording
from nonpar_cas.render.sheet import plain

SPREAD = ("less spread out than", "more spread out than", "spread differently from")
"""The directions of a test for spread."""
ABOUT_SPREAD = {
    "question": "Is one of two independent samples more spread out than the other?",
    "assumes": "The observations are independent, and the medians are equal (or differ by mu).",
}


def score_test(
    wording: Wording, scoring: Scoring, x: Any, y: Any, mu: Any, strata: Any, options: Options
) -> Result:
    """Compare x − mu with y, within the strata if there are any."""
    data, layout = read_two_samples(x, y, strata, options)
    shift = as_rational(mu, "mu")
    design = two_sample_design(layout.split(data.shifted(shift)), scoring)
    notes = [f"{plain(shift)} was subtracted from x."] if shift else []
    return Result(wording, design, data, options, notes=notes + layout.notes)
