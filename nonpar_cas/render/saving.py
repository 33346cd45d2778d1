"""Writing a file so that it is either whole or as it was before."""

import os
from contextlib import suppress
from pathlib import Path

from nonpar_cas.errors import InputError


def require_writable(path: Path) -> None:
    """Refuse, before any work, a path that could not be written at the end of it."""
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()
    except OSError as error:  # Such as a loop of links.
        raise InputError(f"cannot write to {path}: {error.strerror}") from None
    if path.is_dir():
        raise InputError(f"cannot write to {path}: it is a folder")
    folder = path.resolve().parent
    if not is_stream(path) and not folder.is_dir():
        raise InputError(f"cannot write to {path}: its folder does not exist")
    needed = [path] if is_stream(path) else [folder, *[path] * path.exists()]
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"cannot write to {path}: permission denied")


def is_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, which can be written to but must not be replaced."""
    return path.exists() and (not path.is_file() or path.absolute().parent in (Path("/dev"), Path("/dev/fd")))


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the path, and take its place only when all is on the disk."""
    require_writable(path)
    try:
        if is_stream(path):
            with path.open("ab") as stream:
                stream.write(content)
        else:
            _replace(path.resolve(), content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OSError(error.errno, f"cannot write to {path}: {error.strerror}") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
