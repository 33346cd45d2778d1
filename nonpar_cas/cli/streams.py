"""Standard output and standard error, made safe to write to whatever is at their other end.

A reader that leaves early, as `head` does, must not change what a command does or the code that it exits with.
"""

import codecs
import errno
import io
import os
import sys
from typing import Any, TextIO

from nonpar_cas.render.formats import printable
from nonpar_cas.render.spelling import ascii_spelling

_SPELT_OUT = "nonpar-cas-spelt-out"


class _Outlet(io.RawIOBase):
    """It discards all that follows its first failure. If it has a name, it reports any but a broken pipe."""

    def __init__(self, file: Any, name: str | None) -> None:
        self._file, self._name, self._has_failed = file, name, False

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._file is not None and bool(self._file.isatty())

    def fileno(self) -> int:
        return super().fileno() if self._file is None else int(self._file.fileno())

    def write(self, data: Any) -> int | None:
        try:
            if self._has_failed:
                return len(data)
            if self._file is None:
                raise OSError(errno.EBADF, os.strerror(errno.EBADF))
            written: int | None = self._file.write(data)
            return written
        except OSError as error:
            self._has_failed = True
            if self._name is None or isinstance(error, BrokenPipeError):
                return len(data)
            cause = "it is closed" if error.errno == errno.EBADF else error.strerror
            raise OSError(f"cannot write to {self._name}: {cause}") from None


def guard_streams() -> None:
    """Put guarded streams in the place of the process's own. Any that a caller has substituted are left alone."""
    codecs.register_error(_SPELT_OUT, _spell_out)
    if sys.stdout is sys.__stdout__:
        sys.stdout = _guarded(sys.__stdout__, "standard output")
    if sys.stderr is sys.__stderr__:
        sys.stderr = _guarded(sys.__stderr__, None)


def _guarded(stream: io.TextIOWrapper | None, name: str | None) -> TextIO:
    outlet = _Outlet(stream and getattr(stream.buffer, "raw", stream.buffer), name)
    # Redirected output is a file, which a legacy code page would garble; a terminal shows what it can.
    encoding = stream.encoding if stream and outlet.isatty() else "utf-8"
    at_once = stream is not None and (stream.line_buffering or stream.write_through)
    return io.TextIOWrapper(io.BufferedWriter(outlet), encoding, _SPELT_OUT, line_buffering=at_once)


def say(message: str) -> None:
    """Tell the user something, on standard error."""
    print("\n".join(map(printable, f"nonpar-cas: {message}".split("\n"))), file=sys.stderr)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(ascii_spelling, error.object[error.start : error.end])), error.end
