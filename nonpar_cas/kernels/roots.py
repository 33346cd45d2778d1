"""Where a rising function of one float crosses 0.

Ridders's method: C. J. F. Ridders, IEEE Transactions on Circuits and Systems 26 (1979).
"""

import math
from collections.abc import Callable

_TOLERANCE = 1e-14


def crossing(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root between low and high, to about 14 digits or 14 decimals; or the nearer end, if there is none.

    >>> round(crossing(lambda x: x * x - 2, 0, 2), 12)
    1.414213562373
    """
    below, above = rising(low), rising(high)
    if below >= 0 or above <= 0:
        return low if below >= 0 else high
    root = math.inf
    while high - low > _TOLERANCE * max(1, abs(low)):
        middle = (low + high) / 2
        centre = rising(middle)
        step = (middle - low) * centre / math.hypot(centre, math.sqrt(-below) * math.sqrt(above))
        previous, root = root, middle - step
        if not centre or (abs(root - previous) < _TOLERANCE * max(1, abs(root)) and low < root < high):
            return root
        for point, value in ((middle, centre), (root, rising(root))):
            if not value:
                return point
            if low < point < high:
                low, below, high, above = (
                    (point, value, high, above) if value < 0 else (low, below, point, value)
                )
    return (low + high) / 2
