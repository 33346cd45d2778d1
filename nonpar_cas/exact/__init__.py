"""Read and print numbers exactly."""

from nonpar_cas.exact.numbers import Exact, Rational, Real, as_mpq, ratio, scaled_to_integers, tidy, whole
from nonpar_cas.exact.printing import fixed, fraction_text, scientific, significant
from nonpar_cas.exact.reading import (
    as_count,
    as_level,
    as_list,
    as_rational,
    as_real,
    is_collection,
    parse_number,
)

__all__ = [
    "Exact",
    "Rational",
    "Real",
    "as_count",
    "as_level",
    "as_list",
    "as_mpq",
    "as_rational",
    "as_real",
    "fixed",
    "fraction_text",
    "is_collection",
    "parse_number",
    "ratio",
    "scaled_to_integers",
    "scientific",
    "significant",
    "tidy",
    "whole",
]
