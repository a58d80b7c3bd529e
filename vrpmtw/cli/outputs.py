"""`--output`, for every command that writes a plan."""

from __future__ import annotations

import argparse
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from vrpmtw.base.errors import InputError

if TYPE_CHECKING:
    from vrpmtw.model.plan import Plan


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="PATH",
        help="write the plan as .sol, .json, .csv, .xlsx or .html, or - for JSON on stdout; may be repeated",
    )


def refuse_unwritable(paths: Sequence[str]) -> None:
    """Fail now, and not after the search, on an output that cannot be written."""
    from vrpmtw.base.atomic import require_writable
    from vrpmtw.files import writer_for

    if list(paths).count("-") > 1:
        raise InputError("standard output (-) can take only one output.")
    for path in paths:
        if path != "-":
            require_writable(path)
            writer_for(path)


def write_outputs(plan: Plan, paths: Sequence[str]) -> None:
    """Files come before stdout, whose reader may leave. One that fails does not cost the others."""
    from vrpmtw.files import write

    faults = []
    with _ctrl_c_deferred():
        for path in paths:
            try:
                if path != "-":
                    write(plan, path)
            except InputError as fault:
                faults.append(str(fault))
    if "-" in paths:
        write(plan, "-")
    if faults:
        raise InputError("\n".join(faults))


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A first Ctrl-C waits until the plan is saved. A second does not."""
    previous = signal.getsignal(signal.SIGINT)
    if (
        threading.current_thread() is not threading.main_thread()
        or previous is not signal.default_int_handler
    ):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, previous))
    try:
        yield
    finally:
        was_pressed = signal.signal(signal.SIGINT, previous) is previous
    if was_pressed:
        raise KeyboardInterrupt
