"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Words: TypeAlias = NDArray[np.uint64]
Indices: TypeAlias = NDArray[np.int64]


def compiled(function: Function) -> Function:
    """Compile at first call, release the interpreter's lock, and cache the code where that is possible.

    Numba caches beside the source, else in the user's cache folder. If neither can be written, the
    kernel is compiled once per process.
    """
    try:
        return cast("Function", numba.njit(nogil=True, error_model="numpy", cache=True)(function))
    except RuntimeError:
        return cast("Function", numba.njit(nogil=True, error_model="numpy")(function))
