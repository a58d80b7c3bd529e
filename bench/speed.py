"""`bench speed`: the core's speed against its targets, in processor time."""

from __future__ import annotations

import argparse
import dataclasses
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

from bench.tables import Table
from vrpmtw.formats.generate import generate
from vrpmtw.model.problem import Problem


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("speed", help="time insertions, iterations, large problems and offers")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)")
    parser.set_defaults(handler=lambda args: _speed(parser, args))


def _speed(parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    for name in set(args.parts) - set(PARTS):
        parser.error(f"unknown part {name}")
    for name in args.parts or PARTS:
        PARTS[name]().show()
        print()
    return 0


def _least_seconds(work: Callable[[], object], times: int = 5) -> float:
    least = math.inf
    for _ in range(times):
        began = time.process_time()
        work()
        least = min(least, time.process_time() - began)
    return least


def _insertion() -> Table:
    from bench.kernels import route_of

    def nanoseconds(
        evaluate: Callable[[int, int], object], loose: list[int], length: int, repeats: int
    ) -> float:
        seconds = _least_seconds(lambda: [evaluate(visit, repeats) for visit in loose])
        return 1e9 * seconds / (len(loose) * repeats * (length + 1))

    table = Table(["visits", "windows", "feasible", "labels, ns", "re-timing, ns", "ratio"])
    for windows in (1, 5, 50):
        for length in (10, 50, 200):
            route, loose = route_of(length, windows)
            durations = [duration for visit in loose for duration in route.durations_by_labels(visit)]
            feasible = sum(map(math.isfinite, durations)) / len(durations)
            quick = nanoseconds(route.durations_by_labels, loose, length, 40_000 // length)
            slow = nanoseconds(route.durations_by_retiming, loose, length, 1 + 40_000 // length**2)
            table.add(
                length, windows, f"{feasible:.0%}", f"{quick:.1f}", f"{slow:.0f}", f"{slow / quick:.0f}"
            )
    return table


def _iterations() -> Table:
    from bench.kernels import generated

    table = Table(["visits", "route length", "windows", "distance, µs", "duration, µs"])
    for size in ((500, 10, None), (5000, 10, None), (500, 10, 50), (2000, 500, None)):
        row = []
        for objective in ("distance", "duration"):
            _, compiled = _search_seconds(generated(*size), objective=objective, iterations=150_000)
            row.append(f"{1e6 * compiled / 150_000:.1f}")
        table.add(size[0], size[1], size[2] or "2 to 6", *row)
    return table


def _search_seconds(problem: Problem, **options: Any) -> tuple[float, float]:
    """The time from the first compiled segment to the last, and the time inside them."""
    from vrpmtw.bridge import core
    from vrpmtw.search.run import solve_once

    spans = []

    class Timed:
        def __init__(self, solution: core.Solution, real: Any = core.Annealer) -> None:
            self.real = real(solution)

        def __getattr__(self, name: str) -> Any:
            return getattr(self.real, name)

        def run(self, *arguments: object) -> Any:
            began = time.process_time()
            outcome = self.real.run(*arguments)
            spans.append((began, time.process_time()))
            return outcome

    with mock.patch.object(core, "Annealer", Timed):
        solve_once(problem, **options)
    return spans[-1][1] - spans[0][0], sum(end - began for began, end in spans)


def _commands() -> Table:
    table = Table(["command", "wall s", "processor s", "MB", "unassigned"])
    with tempfile.TemporaryDirectory() as folder:
        problem, plan = Path(folder, "problem.txt"), Path(folder, "plan.json")
        table.add("--version", *_run("--version"), "")
        cases: list[tuple[int, dict[str, Any], str]] = [
            (2000, {}, "1"),
            (2000, {"windows": 50, "route_length": 500}, "1"),
            (5000, {}, "4"),
        ]
        for visits, shape, limit in cases:
            problem.write_text(generate(visits, **shape))
            figures = _run("run", str(problem), "--time-limit", limit, "--output", str(plan))
            what = ", ".join([f"{visits} visits", *(f"{key} {value}" for key, value in shape.items())])
            table.add(f"{what}, limit {limit} s", *figures, plan.read_text().count('"reason"'))
    return table


def _run(*arguments: str) -> tuple[str, str, int]:
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "vrpmtw", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise OSError(f"vrpmtw {' '.join(arguments)} failed")
    wall, processor = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return f"{wall:.2f}", f"{processor:.2f}", usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 1024)


def _python_share() -> Table:
    from bench.kernels import generated

    table = Table(["visits", "share of 2 s outside compiled segments"])
    for visits in (100, 1000):
        whole, compiled = _search_seconds(generated(visits), time_limit=2)
        table.add(visits, f"{1 - compiled / whole:.1%}")
    return table


def _offers() -> Table:
    from bench.kernels import generated
    from vrpmtw.search.run import solve_once
    from vrpmtw.solving.booking import offer

    table = Table(["stops", "route length", "windows offered", "fit", "ms a query"])
    for length in (10, 50):
        whole = generated(1100, length, 5)
        problem = dataclasses.replace(whole, visits=whole.visits[:1000])
        plan, orders = solve_once(problem, "duration", iterations=20_000), whole.visits[1000:]
        fits = [found.fits for order in orders for found in offer(problem, plan, order)]
        seconds = _least_seconds(lambda: [offer(problem, plan, order) for order in orders])  # noqa: B023
        table.add(1000, length, 5, f"{sum(fits) / len(fits):.0%}", f"{1000 * seconds / len(orders):.3f}")
    return table


PARTS = {
    # First, while this process is small: a child's peak memory starts from its parent's.
    "commands": _commands,
    "insertion": _insertion,
    "iterations": _iterations,
    "python": _python_share,
    "offers": _offers,
}
