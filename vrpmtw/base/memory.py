"""Memory for large problems: whether a matrix fits, and making many objects at once."""

from __future__ import annotations

import gc
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.errors import InputError

_COPIES = 2  # the problem's, and the search's
_ALWAYS_FITS = 2**27
# Where Linux states what is free, the cap of a container (two versions), and that of `ulimit -v`.
_CAPS = (
    ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
    ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
    ("/proc/self/limits", r"Max address space\s*(\d+)", 1),
)


def empty_matrix(size: int, what: str) -> NDArray[np.float64]:
    """Room for `size` by `size` numbers, or an InputError that says how much that is."""
    needed = 8 * size * size
    if _fits(_COPIES * needed):
        with suppress(MemoryError):
            return np.empty((size, size))
    raise InputError(f"{_too_large(size, what, needed)}, and the search needs as much again.")


def require_room(size: int, what: str, bytes_each: int) -> None:
    """Refuse, before any work is done, tables that take so many bytes for each of `size` by `size` pairs."""
    if not _fits(needed := bytes_each * size * size):
        raise InputError(f"{_too_large(size, what, needed)}.")


def _fits(needed: int) -> bool:
    return needed <= _ALWAYS_FITS or needed <= available()


def _too_large(size: int, what: str, needed: int) -> str:
    return f"{what} would not fit in memory: {size:,} by {size:,} numbers take {needed / 1e9:,.1f} GB"


def available() -> float:
    """The most bytes that this process can expect to get. Infinite where the system does not say."""
    caps = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        caps.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in _CAPS:
        with suppress(OSError):
            caps += [int(figure) * unit for figure in re.findall(pattern, Path(path).read_text())]
    return min(caps)


@contextmanager
def collector_paused() -> Iterator[None]:
    """While many objects are made that all stay, the garbage collector would walk them again and again."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
