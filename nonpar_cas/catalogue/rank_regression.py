"""Simple linear regression with rank inference on the slope (Vagts 1987, section VII)."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

from nonpar_cas.catalogue.registry import procedure
from nonpar_cas.catalogue.spearman import spearman_test
from nonpar_cas.data.samples import read_blocks
from nonpar_cas.errors import InputError
from nonpar_cas.exact import as_list, as_rational
from nonpar_cas.inference.options import Keywords, Options, shared_keywords
from nonpar_cas.inference.regression import Regression


@procedure(
    "Rank regression",
    "paired",
    question="Which straight line predicts y from x, and how well is its slope known?",
    assumes="y is a straight line in x plus independent errors that all have one distribution.",
)
@shared_keywords
def rank_regression(
    x: Any, y: Any, *, slope: Any = 0, predict: Iterable[Any] = (), **keywords: Unpack[Keywords]
) -> Regression:
    """Fit y to x, test a `slope` by Spearman's test between x and y − slope·x, and give Theil's interval.

    "greater" says that the true slope is greater. The printed result has predictions at each x in `predict`.

    >>> fit = rank_regression([1, 2, 3, 4, 5, 6], [2.1, 3.9, 6.2, 7.8, 10.1, 30], confidence=0.9)
    >>> print(fit.least_squares, "and", fit.median_line)
    y = -5.95333 + 4.56286·x and y = -0.233333 + 2.06667·x
    >>> fit.pvalue, tuple(fit.interval)
    (1/360, (19/10, 119/15))
    """
    options, null_slope = Options(**keywords), as_rational(slope, "slope")
    at = [as_rational(value, f"predict[{i}]") for i, value in enumerate(as_list(predict, "predict"))]
    data = read_blocks({"x": x, "y": y}, options)
    for name, sample in zip("xy", data.samples, strict=True):
        if math.inf in sample or -math.inf in sample:
            raise InputError(f"{name} holds an infinity, and a line can be fitted only to finite values")
    xs, ys = data.samples
    if min(xs) == max(xs):
        raise InputError("x must hold at least two different values for a line to have a slope")
    rise, run = null_slope.numerator, null_slope.denominator
    residuals = [run * b - rise * a for a, b in zip(*data.whole.samples, strict=True)] if rise else ys
    keywords["decimals"] = None
    return Regression(data.whole, options, spearman_test(xs, residuals, **keywords), null_slope, at)
