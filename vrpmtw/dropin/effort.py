"""How long the search runs, given VROOM's -x, -t and -l.

VROOM's time grows with the square of the tasks, and falls with its threads. The figures here keep the search
below its time on all but the smallest problems and tours. `python -m bench.against_vroom` compares them.
"""

from __future__ import annotations

import time
from typing import Any

from vrpmtw.base.machine import cores
from vrpmtw.dropin.options import MOST_EXPLORATION, Options
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.solving.solve import solve

# Iterations for each task.
PER_OTHER_TASK = 50  # at -x 5, on one thread
MOST_OTHER_TASKS = 200
FEWEST = 100
FOR_A_TOUR = 300

SHARES = (0.025, 0.06, 0.13, 0.25, 0.55, 1.0)  # of VROOM's time at -x 5, for each -x
# How many plain iterations one counts for, with shipments, with shipments that have windows, and with breaks.
SHIPMENT_WORK, TIMED_SHIPMENT_WORK, BREAK_WORK = 3.0, 9.0, 2.0
UNTIMED_WORK = 0.6  # for a fleet whose jobs have no windows
FEW_TASKS = 45  # beyond which routes grow long, and with them the pairs of places for a shipment
WORK_SECONDS = 4e-6  # of a plain iteration, roughly
SHORT = 0.03  # seconds of search that are not worth starting threads for
LIMIT_FACTOR = 20  # -l lets the search run up to this many times as long as it would without


def search(problem: Problem, options: Options) -> Plan:
    """Without a limit, the same request gets the same plan."""
    threads = max(1, min(options.threads, cores()))
    tasks = len(problem.tasks)
    share = SHARES[min(options.exploration, MOST_EXPLORATION)]
    per_task = max(FEWEST, PER_OTHER_TASK * min(tasks, MOST_OTHER_TASKS) * share / threads)
    work = tasks * (FOR_A_TOUR if _is_a_tour(problem) else per_task)
    budget = _budget(int(work / _work_of_an_iteration(problem)), work * WORK_SECONDS, options)
    runs = min(threads, options.most_threads or threads)
    if runs == 1 or work * WORK_SECONDS < SHORT:
        return solve(problem, **budget)
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(runs) as executor:
        return solve(problem, runs=runs, executor=executor, **budget)


def _is_a_tour(problem: Problem) -> bool:
    """One vehicle and no rule: VROOM has a quick method of its own for that, whatever -x says."""
    vehicle, *others = problem.vehicles
    ruled = others or vehicle.capacity or vehicle.breaks or vehicle.shift != ALWAYS or problem.shipments
    return not ruled and not any(visit.windows for visit in problem.visits)


def _work_of_an_iteration(problem: Problem) -> float:
    breaks = any(vehicle.breaks for vehicle in problem.vehicles)
    timed = any(shipment.pickup.windows or shipment.delivery.windows for shipment in problem.shipments)
    work = TIMED_SHIPMENT_WORK if timed else SHIPMENT_WORK if problem.shipments else 1.0
    if problem.shipments:
        work *= max(1.0, len(problem.tasks) / FEW_TASKS)
    elif len(problem.vehicles) > 1 and not any(visit.windows for visit in problem.visits):
        work = UNTIMED_WORK
    return work * BREAK_WORK if breaks else work


def _budget(iterations: int, seconds: float, options: Options) -> dict[str, Any]:
    spent = time.perf_counter() - options.began
    if options.limit is not None:
        return {"time_limit": max(0.0, min(options.limit - spent, LIMIT_FACTOR * seconds))}
    if options.most_seconds is None:
        return {"iterations": iterations}
    # A search that counts iterations is still hot if the clock stops it, so that must be unlikely.
    left = max(0.0, options.most_seconds - spent)
    if 3 * seconds < left:
        return {"iterations": iterations, "time_limit": left}
    return {"time_limit": min(left, seconds)}
