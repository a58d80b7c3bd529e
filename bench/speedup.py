"""`bench speedup`: how many more runs several workers make than one."""

from __future__ import annotations

import argparse
import time
from typing import Any

from bench import options
from bench.tables import Table
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.solving import executors


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("speedup", help="time the same runs on one worker and on several")
    parser.add_argument("--workers", type=options.count, default=2, help="default: 2")
    parser.add_argument("--runs", type=options.count, default=16, help="default: 16")
    parser.add_argument(
        "--iterations", type=options.count, default=200_000, help="of a run (default: 200000)"
    )
    parser.set_defaults(handler=_speedup)


def _speedup(args: argparse.Namespace) -> int:
    from vrpmtw.solving.solve import solve

    problem = belhaiza.parse(generate(100), "generated")
    table = Table(["workers", "seconds", "runs a minute", "speed-up", "best cost"])
    plans, times = [], []
    for workers in (1, args.workers):
        began = time.perf_counter()  # starting the processes counts
        with executors.pool(workers) as executor:
            plans.append(solve(problem, iterations=args.iterations, runs=args.runs, executor=executor))
        times.append(took := time.perf_counter() - began)
        rate = 60 * args.runs / took
        table.add(workers, f"{took:.1f}", f"{rate:.1f}", f"{times[0] / took:.2f}", f"{plans[-1].cost:.3f}")
    table.show()
    return int(plans[0] != plans[1])
