"""Make the runs that are not made yet, and record each as it ends."""

from __future__ import annotations

import argparse
import functools
import itertools
import os
import sys
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import as_completed
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from bench import instances, peers, results
from bench.results import Result, Routes, Run
from vrpmtw.base.errors import InputError
from vrpmtw.check import Infeasible, check
from vrpmtw.solving import executors

if TYPE_CHECKING:
    from vrpmtw.model.problem import Problem

CLOCKS = {"wall": time.perf_counter, "processor": time.process_time}
LEAST_SHARE = 0.85  # of a core: a run against the wall clock that got less says nothing of its solver
ATTEMPTS = 10


def _search(run: Run, problem: Problem) -> tuple[Routes, int]:
    from vrpmtw.search import budget
    from vrpmtw.search.run import solve_once

    usual, budget.clock = budget.clock, CLOCKS[run.clock]
    try:
        plan = solve_once(
            problem,
            run.objective,
            time_limit=run.seconds,
            iterations=run.iterations,
            seed=run.seed,
            preset=run.solver,
            params=run.params or None,
        )
    finally:
        budget.clock = usual
    return plan.orders(), plan.iterations


def execute(run: Run, problem: Problem) -> Result | None:
    """Make one run and price it. None if the machine was too busy for it in every attempt."""
    if run.solver in peers.NAMES:
        search = peers.prepare(run, problem, CLOCKS[run.clock])
    else:
        search = functools.partial(_search, run, problem)
    for _ in range(ATTEMPTS):
        wall, processor = time.perf_counter(), time.process_time()
        routes, iterations = search()
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        if run.seconds is None or run.clock == "processor" or processor >= LEAST_SHARE * wall:
            break
    else:
        return None
    return priced(run, problem, routes, wall, processor, iterations)


def priced(
    run: Run, problem: Problem, routes: Routes, wall: float, processor: float, iterations: int = 0
) -> Result:
    try:
        verdict = check(problem, routes, run.objective)
        optional = {visit.id for visit in problem.visits if visit.prize is not None}
        cost, unassigned, fault = verdict.cost, len(set(verdict.unassigned) - optional), ""
    except Infeasible as why:
        cost, unassigned, fault = None, 0, str(why)
    return Result(
        run=run,
        cost=cost,
        unassigned=unassigned,
        iterations=iterations,
        wall=round(wall, 3),
        processor=round(processor, 3),
        fault=fault,
        routes=routes,
    )


def executor(args: argparse.Namespace) -> AbstractContextManager[executors.Stoppable]:
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    return executors.pool(args.workers) if args.scheduler is None else executors.cluster(args.scheduler)


def complete(runs: Sequence[Run], args: argparse.Namespace) -> list[Result]:
    """The results of `runs`, making those that `args.results` does not hold."""
    known = {} if args.again else results.load(args.results)
    for run in runs:
        if run in known and known[run].run.params != run.params:
            raise InputError(f"{run.series} was run with other parameters: give another --label, or --again.")
    missing = [run for run in dict.fromkeys(runs) if run not in known]
    # A peer gets fresh processes, since OR-Tools and highspy each bring their own copy of HiGHS.
    for _, batch in itertools.groupby(missing, lambda run: run.solver if run.solver in peers.NAMES else ""):
        known |= _make(list(batch), args)
    return [known[run] for run in runs if run in known]


def _make(runs: Iterable[Run], args: argparse.Namespace) -> dict[Run, Result]:
    made = {}
    with executor(args) as workers:
        futures = {
            workers.submit(functools.partial(execute, run, instances.load(run.instance))): run for run in runs
        }
        for count, future in enumerate(as_completed(futures), 1):
            run, result = futures[future], future.result()
            if result is not None:
                results.append(args.results, result)
                made[run] = result
            if result is None or not args.quiet:
                what = f"{run.series} {run.instance} {run.objective} {run.budget} seed {run.seed}"
                print(f"[{count}/{len(futures)}] {what}: {outcome(result)}", file=sys.stderr, flush=True)
    return made


def outcome(result: Result | None) -> str:
    if result is None:
        return f"not recorded: it never got {LEAST_SHARE:.0%} of a core"
    if result.cost is None:
        return f"no plan ({result.fault})"
    words = f"{result.cost:.1f}, {len(result.routes)} routes"
    if result.unassigned:
        return f"{words}, {result.unassigned} unassigned"
    return words if result.gap is None else f"{words}, gap {result.gap:.2f}%"
