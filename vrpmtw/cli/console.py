"""How a command speaks to the person who ran it."""

from __future__ import annotations

import contextlib
import enum
import sys

from vrpmtw.model.words import safe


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
