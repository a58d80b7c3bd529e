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

NAMES = ("vroom", "ortools", "pyvrp+fleet", "pyvrp", "hgs")
SETTINGS = {"vroom": ("exploration_level",), "pyvrp": ("first_penalty", "max_penalty")}
WALL_CLOCK_ONLY = ("vroom", "ortools")
_ONLY_SETS = {
    "vroom": ("belhaiza", "road", "homberger"),
    "ortools": ("belhaiza", "homberger"),
    "hgs": ("cvrp", "large"),
}


def models(solver: str, instance: str) -> bool:
    """Whether the solver can be told all the rules of the instance's set."""
    return solver not in _ONLY_SETS or instances.set_of(instance) in (*_ONLY_SETS[solver], None)


def prepare(run: Run, problem: Problem, clock: Callable[[], float]) -> Callable[[], tuple[Routes, int]]:
    """A call that gives the peer's routes and iterations. Importing and scaling are not on its clock."""
    library, _, told_fleet = run.solver.partition("+")
    if run.seconds is None or run.iterations is not None:
        raise InputError(f"{run.solver} takes a budget in --seconds only.")
    settings = SETTINGS.get(library, ())
    for name in set(run.params) - set(settings):
        raise InputError(f"{run.solver} has no setting {name!r}; it has {', '.join(settings) or 'none'}.")
    if not models(run.solver, run.instance):
        raise InputError(f"{run.solver} runs only on {', '.join(_ONLY_SETS[library])}, not {run.instance}.")
    fleet = len(problem.vehicles)
    if told_fleet:
        fleet = instances.published_routes(run.instance, run.objective) or 0
        if not fleet:
            raise InputError(f"{run.solver}: no fleet size is published for {run.instance}.")
    elif instances.set_of(run.instance) == "belhaiza":
        fleet = 25  # ample, and idle vehicles would slow the peers down
    try:
        module = importlib.import_module(f"bench.peers.with_{library}")
    except ModuleNotFoundError as error:
        raise InputError(f"{run.solver} needs {error.name}: pip install '.[peers]'.") from None
    return functools.partial(module.solve, scale(problem, fleet), run, clock)
