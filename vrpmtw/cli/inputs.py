"""The options that say how to read a problem, for every command that reads one."""

from __future__ import annotations

import argparse
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from vrpmtw.base.errors import InputError
from vrpmtw.cli import sheet_options
from vrpmtw.cli.console import tell

if TYPE_CHECKING:
    from vrpmtw.model.problem import Problem

EXAMPLE = Path(__file__).parent / "example.txt"
_MANY_TASKS = 2_000


def add_objective_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        choices=("distance", "duration"),
        default="distance",
        help="distance (the default) pays for vehicles and travel, duration for service and waiting too",
    )


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    """The command adds the argument `file` itself."""
    add = parser.add_argument_group("reading the problem").add_argument
    add(
        "--round",
        choices=("none", "nearest", "dimacs", "thousandths"),
        help="distances between coordinates: exact (the default), whole, cut to one decimal, or to three",
    )
    add("--fixed-cost", type=float, metavar="X", help="the cost of using a vehicle, in place of the file's")
    add(
        "--speed",
        type=float,
        metavar="X",
        help="km/h along straight lines (default: 30); in benchmark files, distance per time (default: 1)",
    )
    add("--finish-in-window", action="store_true", help="service must end inside the window, not only start")
    add(
        "--margin",
        type=float,
        metavar="MINUTES",
        help="start each stop at least so long before its window closes; in benchmark files, in their unit",
    )
    add("--osrm", metavar="URL", help="take road times and distances from this OSRM server")
    sheet_options.add_options(parser)


def load_problem(args: argparse.Namespace, with_roads: bool = True) -> Problem:
    """The problem in `args.file`, or the example if that is None."""
    from vrpmtw.base.memory import collector_paused
    from vrpmtw.files import read

    _refuse_overwriting(args)
    # Only a command that plans has the flag `quiet`.
    with _notes_shown(vars(args).get("quiet") is False), collector_paused():
        problem = read(
            EXAMPLE if args.file is None else args.file,
            rounding=args.round,
            fixed_cost=args.fixed_cost,
            speed=args.speed,
            finish_in_window=args.finish_in_window,
            osrm=args.osrm if with_roads else None,
            margin=args.margin,
            **sheet_options.read_options(args),
        )
        if len(problem.tasks) > _MANY_TASKS:
            gc.freeze()  # The problem stays until the command ends, so no collection need walk it.
    _refuse_forgotten_flags(args, problem)
    return problem


@contextmanager
def _notes_shown(wanted: bool) -> Iterator[None]:
    """Tell how a spreadsheet's columns were read."""
    import logging

    from vrpmtw.base.text import LOG

    class Teller(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(record.getMessage())

    teller, level = Teller(logging.INFO if wanted else logging.WARNING), LOG.level
    LOG.addHandler(teller)
    LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOG.removeHandler(teller)
        LOG.setLevel(level)


def _refuse_forgotten_flags(args: argparse.Namespace, problem: Problem) -> None:
    """A command that judges `args.plan` must do so with the fleet that it was made for."""
    from vrpmtw.base.text import decode, peek, read_bytes

    path = vars(args).get("plan")
    # A stream can be read only once. A sheet's reader warns in place of this.
    if problem.clock and path is not None and os.path.isfile(path):
        from vrpmtw.formats import sheet, sol
        from vrpmtw.formats.sheet.plan import options

        data = read_bytes(path)
        given = [key for key, value in vars(args).items() if value is not None and value is not False]
        flags = {"break" if key == "breaks" else key.replace("_", "-") for key in given}
        if sheet.looks_like_sheet(data) and not sol.recognises(peek(data)):
            sheet.refuse_forgotten_flags(data, path, problem, flags)
        else:
            options.refuse_forgotten(options.record_in(decode(data, path)), path, problem, flags)


def _refuse_overwriting(args: argparse.Namespace) -> None:
    """A plan may replace an earlier plan, but not what it was made from."""
    options = vars(args)
    inputs = [path for key in ("file", "fleet", "params") if (path := options.get(key)) and path != "-"]
    for output in options.get("output") or ():
        for path in inputs:
            if os.path.isfile(path) and os.path.isfile(output) and os.path.samefile(path, output):
                raise InputError(f"{output}: the output would replace the input. Choose another name.")


def refuse_second_stdin(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise InputError("standard input (-) can supply only one file.")
