"""The program: its commands, the limits and progress that they share, and its exit codes."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from nonpar_cas.cli.options import optional, with_parameters
from nonpar_cas.cli.progress import terminal_reporter
from nonpar_cas.errors import ConvergenceError, InputError, MissingExtraError, TooLargeError
from nonpar_cas.render.formats import printable
from nonpar_cas.work import limits, reporting
from nonpar_cas.work.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS

BAD_INPUT, TOO_LARGE, INTERRUPTED = 2, 3, 130

COMMANDS = {
    "list": "listing:listing",
    "dist": "dist:dist",
    "prob": "prob:prob",
    "pgf": "formulas:pgf",
    "moment": "formulas:moment",
    "table": "table:table",
    "test": "test:test",
    "audit": "audit.command:audit",
    "vectors": "audit.command:vectors",
    "study": "study:study",
    "guide": "guide.command:guide",
}
"""Each command's module and function. Only the one that runs is imported, but the guide runs others."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with its code."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output is a file, which a legacy code page would garble; a terminal shows what it can.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    wanted = arguments[:1] if arguments and arguments[0] in COMMANDS.keys() - {"guide"} else COMMANDS
    application(wanted)(arguments, prog_name="nonpar-cas")


def application(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The program with these commands."""
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_program)
    for name in names:
        module, _, function = COMMANDS[name].partition(":")
        command = _guarded(getattr(import_module(f"nonpar_cas.cli.{module}"), function))
        # Unknown options reach the command as arguments, so that a number can begin with a minus sign.
        settings = {"ignore_unknown_options": True, "help_option_names": ["--help"], "max_content_width": 110}
        app.command(name, context_settings=settings)(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"nonpar-cas {version('nonpar-cas')}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Exact null distributions, closed-form moments and tests for rank statistics.

    \b
    nonpar-cas prob mann-whitney 14 17 --at-most 119
    nonpar-cas moment mann-whitney m n --order 4 --kind central
    nonpar-cas table signed-rank 5..30 --alpha 0.01,0.05
    nonpar-cas test mann-whitney data.csv

    The exit code is 0 on success, 1 if an audit finds faults, 2 for bad input and 3 for a job that is too large.
    """


def _limit_option(unit: str, default: int) -> inspect.Parameter:
    option = typer.Option(help=f"Refuse a computation estimated to need more {unit} (default {default}).")
    return optional(f"max_{unit}", Annotated[float | None, option])


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command under the user's limits, with its errors as messages and exit codes."""

    @wraps(command)
    def run(*, max_seconds: float | None, max_gigabytes: float | None, **arguments: Any) -> None:
        try:
            with limits(seconds=max_seconds, gigabytes=max_gigabytes), reporting(terminal_reporter()):
                command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (InputError, MissingExtraError, ConvergenceError, OSError) as error:
            _stop(BAD_INPUT, f"error: {error}")
        except (TooLargeError, MemoryError) as error:
            _stop(TOO_LARGE, f"too large: {error or 'the memory ran out'}")
        except KeyboardInterrupt:
            _stop(INTERRUPTED, "interrupted")

    added = [_limit_option("seconds", DEFAULT_SECONDS), _limit_option("gigabytes", DEFAULT_GIGABYTES)]
    return with_parameters(run, [*inspect.signature(command).parameters.values(), *added])


def _stop(code: int, message: str) -> NoReturn:
    print("\n".join(map(printable, f"nonpar-cas: {message}".split("\n"))), file=sys.stderr)
    raise typer.Exit(code)
