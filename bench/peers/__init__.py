"""Other solvers on our problems: `pip install '.[peers]'`.

They model what the benchmark sets use. Their routes are priced by our checker, which also gives them
the best departure and the best choice of windows.
"""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable

from bench import instances
from bench.peers.scaled import scale
from bench.results import Routes, Run
from vrpmtw.base.errors import InputError
from vrpmtw.model.problem import Problem

NAMES = ("vroom", "ortools", "pyvrp+fleet", "pyvrp")
SETTINGS = {"vroom": ("exploration_level",), "ortools": (), "pyvrp": ("first_penalty", "max_penalty")}
WALL_CLOCK_ONLY = ("vroom", "ortools")


def prepare(run: Run, problem: Problem, clock: Callable[[], float]) -> Callable[[], tuple[Routes, int]]:
    """A call that gives the peer's routes and iterations. Importing and scaling are not on its clock."""
    library, _, told_fleet = run.solver.partition("+")
    if run.seconds is None or run.iterations is not None:
        raise InputError(f"{run.solver} takes a budget in --seconds only.")
    for name in set(run.params) - set(SETTINGS[library]):
        raise InputError(
            f"{run.solver} has no setting {name!r}; it has {', '.join(SETTINGS[library]) or 'none'}."
        )
    fleet = len(problem.vehicles)
    if told_fleet:
        fleet = instances.published_routes(run.instance, run.objective) or 0
        if not fleet:
            raise InputError(f"{run.solver}: no fleet size is published for {run.instance}.")
    elif fleet >= len(problem.visits):
        fleet = max(25, len(problem.visits) // 4)  # ample, and idle vehicles would slow the peers down
    try:
        module = importlib.import_module(f"bench.peers.with_{library}")
    except ModuleNotFoundError as error:
        raise InputError(f"{run.solver} needs {error.name}: pip install '.[peers]'.") from None
    return functools.partial(module.solve, scale(problem, fleet), run, clock)
