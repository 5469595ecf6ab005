"""Naming a file, and writing it: never half-written, and never over a command's own input."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from amlib.errors import ModelError

PARTIAL_SUFFIX = ".partial"

_inputs: set[Path] | None = None  # what the running command has read; None outside a command


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this block, `write_atomically` refuses a file that `read_bytes` has read."""
    global _inputs
    _inputs = set()
    try:
        yield
    finally:
        _inputs = None


def note_input(path: Path) -> None:
    """Record that the running command, if there is one, has read this file."""
    if _inputs is not None:
        _inputs.add(path.resolve())


def allow_update(path: Path) -> None:
    """Let a file that has been read be replaced, because the user asked to update it."""
    if _inputs is not None:
        _inputs.discard(path.resolve())


def check_target(path: Path, *, replace: bool) -> None:
    """Refuse to write over an input, by whatever name; or over any file, unless `replace`."""
    target = path.resolve()
    if not target.exists():
        return
    if any(file.exists() and file.samefile(target) for file in _inputs or ()):
        raise ModelError(
            f"{path} is a file that this command reads, and what it holds would be lost. "
            "Choose another name to write to."
        )
    if not replace:
        raise ModelError(f"{path} exists. Choose another name, or give --force to replace it.")


def as_path(value: object, name: str) -> Path:
    """The argument called `name`, which must say where a file or folder is."""
    if not isinstance(value, str | os.PathLike):
        raise ModelError(
            f"{name} must be the name of a file or folder, but got {type(value).__name__}."
        )
    return Path(value)


def write_atomically(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Put `data` (text as UTF-8) at `path` whole, or leave what was there."""
    check_target(Path(path), replace=True)
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        with partial.open("wb") as file:
            file.write(data.encode() if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        # Name the file that the user asked for, not the scratch one.
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
