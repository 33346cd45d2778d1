"""The exceptions, and the import of optional dependencies."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """An argument or a file is not what was expected. The message names the cause."""


class NoClosedFormError(InputError):
    """The question was asked with symbolic sizes, but has an answer only for integer ones."""


class TooLargeError(RuntimeError):
    """The work is past the limit: by its estimate before it began, or by the steps that it took."""


class ConvergenceError(ArithmeticError):
    """A numerical method did not reach the precision asked for."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


class DataWarning(UserWarning):
    """A doubt about the data that does not stop the test."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module that comes with the named extra."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f'this needs {package}: in the checkout of nonpar-cas, run pip install ".[{extra}]"'
        ) from error


def shown(value: object) -> str:
    """A user's value, quoted and cut short enough for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print very long integers.
        return "a number of thousands of digits"
    return text if len(text) <= 60 else f"{text[:57]}..."


def one_of(value: object, choices: tuple[str, ...], name: str) -> str:
    """The value, if it is among the choices."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {shown(value)}")
