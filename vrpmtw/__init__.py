"""Vehicle routing with multiple time windows.

    problem = vrpmtw.read("problem.json")
    plan = vrpmtw.solve(problem, objective="duration", time_limit=10)
    vrpmtw.write(plan, "plan.html")

The names in `__all__` are the public interface. Each is imported on first use.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpmtw.booking import Offer, offer, pin
    from vrpmtw.errors import InputError, InputWarning, Interrupted
    from vrpmtw.exact import ExactResult, solve_exact
    from vrpmtw.formats import read, read_plan, write
    from vrpmtw.plan import Plan, Route, Stop, Unassigned
    from vrpmtw.problem import Matrices, Problem, Vehicle, Visit
    from vrpmtw.solver import solve

__version__ = "0.1.0"

__all__ = [
    "ExactResult",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Matrices",
    "Offer",
    "Plan",
    "Problem",
    "Route",
    "Stop",
    "Unassigned",
    "Vehicle",
    "Visit",
    "offer",
    "pin",
    "read",
    "read_plan",
    "solve",
    "solve_exact",
    "write",
]

_HOMES = {
    "booking": ("Offer", "offer", "pin"),
    "errors": ("InputError", "InputWarning", "Interrupted"),
    "exact": ("ExactResult", "solve_exact"),
    "formats": ("read", "read_plan", "write"),
    "plan": ("Plan", "Route", "Stop", "Unassigned"),
    "problem": ("Matrices", "Problem", "Vehicle", "Visit"),
    "solver": ("solve",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"vrpmtw.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'vrpmtw' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
