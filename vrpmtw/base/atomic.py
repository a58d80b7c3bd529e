"""Write a file whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import AnyPath, source_name


def write_atomic(path: AnyPath, content: str | bytes) -> None:
    """Replace the file in one step, keeping its permissions and any link to it. Text is written as UTF-8."""
    # JSON input can hold half a surrogate pair, which UTF-8 cannot.
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with _target(path) as target:
        if _is_stream(path):
            Path(path).write_bytes(data)
            return
        with _draft(target) as draft:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def require_writable(path: AnyPath) -> None:
    """Raise the InputError that `write_atomic` would, and leave nothing behind."""
    with _target(path) as target:
        if not _is_stream(path):
            with _draft(target):
                pass


def _is_stream(path: AnyPath) -> bool:
    """A device or a named pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _target(path: AnyPath) -> Iterator[Path]:
    """The file behind the path. Whatever goes wrong with it becomes an InputError."""
    name = source_name(path)
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir() or name.endswith(os.sep):
            raise OSError("it is a folder")
        if not target.parent.is_dir():
            raise OSError("its folder does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        yield target
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{name}: cannot be written: {cause}.") from None


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".vrpmtw-{os.urandom(6).hex()}.tmp")
    try:
        draft.touch(exist_ok=False)
        yield draft
    finally:
        draft.unlink(missing_ok=True)
