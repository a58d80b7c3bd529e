"""`bench agree` and `bench prove`: the exact model against the search, and how far it reaches."""

from __future__ import annotations

import argparse
import functools
import math
from statistics import median
from typing import Any

from bench import options, runner
from bench.tables import Table, figure
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import LAYOUTS, generate
from vrpmtw.model.problem import Objective, Problem

AGREEMENT_ITERATIONS = 20_000


def add_parsers(commands: Any) -> None:
    agree = commands.add_parser("agree", help="compare the exact optimum with the search, on 6 to 10 visits")
    agree.add_argument("--count", type=options.count, default=30, help="instances (default: 30)")
    agree.add_argument("--preset", default="default")
    agree.set_defaults(handler=_agree)
    prove = commands.add_parser("prove", help="find the size that the exact model proves in the time")
    prove.add_argument("--sizes", nargs="+", type=options.count, default=[8, 10, 12, 15, 20, 25, 30])
    prove.add_argument("--seeds", type=options.count, default=3, help="instances of a size (default: 3)")
    prove.set_defaults(handler=_prove)
    for parser in (agree, prove):
        parser.add_argument("--seconds", type=options.seconds, default=60.0, help="for a proof (default: 60)")
        options.add_objectives(parser)
        options.add_workers(parser, clock=False)


def instance(visits: int, seed: int) -> Problem:
    """Generated, in each layout by turns, with routes of about five visits."""
    text = generate(visits, seed, layout=LAYOUTS[seed % len(LAYOUTS)], route_length=5)
    return belhaiza.parse(text, f"generated-{visits}-{seed}")


def _both(seed: int, objective: Objective, preset: str, seconds: float) -> tuple[float, bool, float]:
    from vrpmtw.exact import solve_exact
    from vrpmtw.search.run import solve_once

    problem = instance(6 + seed % 5, seed)
    exact = solve_exact(problem, objective, time_limit=seconds, warm_start=False)
    searched = solve_once(problem, objective, iterations=AGREEMENT_ITERATIONS, preset=preset)
    return exact.plan.cost, exact.optimal, searched.cost


def _agree(args: argparse.Namespace) -> int:
    table, faults = Table(["objective", "instances", "proven", "search equals the optimum"]), 0
    with runner.executor(args) as workers:
        for objective in args.objective:
            task = functools.partial(_both, objective=objective, preset=args.preset, seconds=args.seconds)
            proven = equal = 0
            for seed, (exact, optimal, searched) in enumerate(workers.map(task, range(1, args.count + 1)), 1):
                same = optimal and math.isclose(exact, searched, rel_tol=1e-6)
                proven, equal = proven + optimal, equal + same
                if not same:
                    print(f"seed {seed}, {objective}: exact {exact:.3f} ({optimal=}), search {searched:.3f}")
            table.add(objective, args.count, proven, equal)
            faults += args.count - equal
    table.show()
    return int(faults > 0)


def _proof(seed: int, visits: int, objective: Objective, seconds: float) -> tuple[bool, float, float]:
    from vrpmtw.exact import solve_exact

    exact = solve_exact(instance(visits, seed), objective, time_limit=seconds)
    return exact.optimal, exact.plan.seconds, 100 * (1 - exact.bound / exact.plan.cost)


def _prove(args: argparse.Namespace) -> int:
    table = Table(["objective", "visits", "proven", "median seconds", "widest gap left"])
    with runner.executor(args) as workers:
        for objective in args.objective:
            for visits in sorted(args.sizes):
                task = functools.partial(_proof, visits=visits, objective=objective, seconds=args.seconds)
                proven, seconds, gaps = zip(*workers.map(task, range(1, args.seeds + 1)), strict=True)
                left = figure(None if all(proven) else max(gaps), "{:.1f}%")
                table.add(objective, visits, f"{sum(proven)} of {args.seeds}", f"{median(seconds):.1f}", left)
                if not any(proven):
                    break
    table.show()
    return 0
