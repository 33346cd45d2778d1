"""Exact null distributions, closed-form moments and tests for rank statistics.

The public names are listed in `__init__.pyi`. Each is imported at its first use, which keeps start-up short.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
