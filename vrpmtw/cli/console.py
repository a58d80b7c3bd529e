"""How a command speaks to the person who ran it."""

from __future__ import annotations

import contextlib
import enum
import select
import sys
from typing import Any

from vrpmtw.model.words import safe

PIPE_SECONDS = 0.5


class ExitCode(enum.IntEnum):
    OK = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    FAILED = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def tell(message: str) -> None:
    """A message on stderr, inert whatever it quotes. On a terminal it takes the progress bar's line."""
    if sys.stderr is None:
        return
    lines = "\n".join(map(safe, message.split("\n")))
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    with contextlib.suppress(OSError):
        print(f"{clear}vrpmtw: {lines}", file=sys.stderr, flush=True)


def stdin_has_data() -> bool:
    """Whether something was piped or redirected in. A pipe that stays silent is waited for only a moment."""
    try:
        stream: Any = sys.stdin.buffer
        if stream.isatty():
            return False
        if stream.seekable():
            position = stream.tell()
            first = stream.read(1)
            stream.seek(position)
            return bool(first)
        return bool(select.select([stream], [], [], PIPE_SECONDS)[0] and stream.peek(1))
    except (AttributeError, OSError, ValueError):  # it is closed, or a pipe on Windows
        return False
