"""The tuned route: Numba, modulo word-sized primes. A module is imported when it is first used, and Numba with it."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nonpar_cas.kernels.tuned import (  # noqa: F401
        concordance,
        corridor,
        footrule,
        k_sample,
        last_ties,
        multiset_walk,
        permanent,
        q_factorial,
        q_product_chain,
        q_products,
        shift,
    )
else:

    def __getattr__(name):
        if not find_spec(f"{__name__}.{name}"):
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
