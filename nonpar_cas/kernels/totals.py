"""The former names of some of `binomials`."""

from nonpar_cas.kernels.binomials import arithmetic_cost, binomial_bits, factorial_bits
from nonpar_cas.kernels.binomials import checked_binomial as binomial
from nonpar_cas.kernels.binomials import checked_factorial as factorial
from nonpar_cas.kernels.binomials import checked_power as power

__all__ = ["arithmetic_cost", "binomial", "binomial_bits", "factorial", "factorial_bits", "power"]
