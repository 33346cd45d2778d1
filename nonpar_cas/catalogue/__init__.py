"""One file for each statistic: its definition, its generating function and its test.

Importing this package imports every one of them, which fills the registry.
"""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
