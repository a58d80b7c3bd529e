"""The command-line options that the experiments share."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bench import instances, peers
from bench.results import Run
from vrpmtw.base.errors import InputError
from vrpmtw.model.problem import OBJECTIVES


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return float(text)


def settings(text: str) -> dict[str, Any]:
    """`a=1,b=false` as parameters. Values are JSON, and `x+y` is the list of those names."""
    found = {}
    for item in text.split(","):
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{item!r} is not a setting of the form name=value.")
        try:
            found[name] = json.loads(value)
        except json.JSONDecodeError:
            found[name] = value.strip("+").split("+") if "+" in value else value
    return found


def add_selection(parser: argparse.ArgumentParser, sets: Sequence[str] = ("belhaiza",)) -> None:
    parser.add_argument(
        "--instances",
        nargs="+",
        default=sets,
        metavar="PATTERN",
        help=f"sets ({', '.join(instances.SETS)}) or names such as 'cm1*' (default: {' '.join(sets)})",
    )
    add_objectives(parser)


def add_results(parser: argparse.ArgumentParser) -> None:
    folder = instances.ROOT / "bench" / "runs"
    parser.add_argument("--results", type=Path, default=folder, metavar="DIR", help="default: bench/runs")


def add_objectives(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--objective", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)


def add_workers(parser: argparse.ArgumentParser, *, clock: bool = True) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=count, default=1, help="processes, of one thread each (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    if clock:
        add_clock(parser)


def add_clock(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--clock",
        choices=("wall", "processor"),
        default="wall",
        help="what --seconds counts; processor suits a busy machine (VROOM and OR-Tools only have wall)",
    )


def add_running(parser: argparse.ArgumentParser, seeds: int = 1) -> None:
    """What `grid` and `runner.complete` read."""
    add_selection(parser)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument(
        "--seconds", nargs="+", type=seconds, default=[10.0], help="a run's time (default: 10)"
    )
    budget.add_argument("--iterations", type=count, help="a repeatable budget instead")
    add_workers(parser)
    add_records(parser, seeds)


def add_records(parser: argparse.ArgumentParser, seeds: int) -> None:
    """Which runs are made, and where they are kept."""
    add_results(parser)
    parser.add_argument("--seeds", type=count, default=seeds, metavar="N", help=f"1 to N (default: {seeds})")
    parser.add_argument("--label", default="", help="a name for this variant of the code or the parameters")
    parser.add_argument(
        "--again", action="store_true", help="repeat finished runs, and replace their results"
    )
    parser.add_argument("--quiet", action="store_true", help="print no line for each run")


def grid(args: argparse.Namespace, variants: Sequence[tuple[str, str, Mapping[str, Any]]]) -> list[Run]:
    """The runs that the options ask of each (solver, label, parameters by objective), seed after seed."""
    return [
        Run(
            solver=solver,
            label=label,
            instance=instance,
            objective=objective,
            seconds=limit,
            iterations=args.iterations,
            seed=seed,
            params=params[objective],
            clock="wall" if solver in peers.WALL_CLOCK_ONLY else args.clock,
        )
        for seed in range(1, args.seeds + 1)
        for limit in ([None] if args.iterations else args.seconds)
        for solver, label, params in variants
        for objective in args.objective
        for instance in instances.select(args.instances)
    ]
