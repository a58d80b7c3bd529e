"""`--runs`, and the options that say where the runs are made."""

from __future__ import annotations

import argparse
import contextlib
import os
from typing import TYPE_CHECKING

from vrpmtw.base.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

MAX_WORKERS = 1_024


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("many runs").add_argument
    add(
        "--runs",
        type=_count,
        default=1,
        metavar="N",
        help="keep the best of N seeds, each with the whole budget",
    )
    add("--workers", type=_count, metavar="W", help="processes for the runs (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="make the runs on this Dask cluster instead")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and int(text)):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def executor(args: argparse.Namespace) -> contextlib.AbstractContextManager[Executor | None]:
    """Where the runs are made: None for this process."""
    if args.scheduler is not None and args.workers is not None:
        raise InputError("--workers and --scheduler exclude each other: a cluster has its own workers.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(args.workers or cores, args.runs)
    if args.scheduler is None and workers == 1:
        return contextlib.nullcontext()
    if workers > MAX_WORKERS:
        raise InputError(f"--workers is {workers:,}, and the limit is {MAX_WORKERS:,}.")
    from vrpmtw.solving import executors

    return executors.pool(workers) if args.scheduler is None else executors.cluster(args.scheduler)
