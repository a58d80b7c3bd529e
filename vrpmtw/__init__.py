"""Vehicle routing with multiple time windows.

    problem = vrpmtw.read("problem.json")
    plan = vrpmtw.solve(problem, objective="duration", time_limit=10)
    vrpmtw.write(plan, "plan.html")

The names in `__all__` are the public interface. Each is imported on first use.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from vrpmtw.base.version import VERSION as _VERSION

if TYPE_CHECKING:
    from vrpmtw.base.errors import InputError, InputWarning
    from vrpmtw.exact import ExactResult, solve_exact
    from vrpmtw.files import read, read_plan, write
    from vrpmtw.model.interrupted import Interrupted
    from vrpmtw.model.offer import Offer
    from vrpmtw.model.plan import Pause, Plan, Route, Stop, Unassigned
    from vrpmtw.model.problem import Matrices, Problem
    from vrpmtw.model.vehicle import Break, Reload, Vehicle
    from vrpmtw.model.visit import Shipment, Visit
    from vrpmtw.solving.booking import offer, pin
    from vrpmtw.solving.solve import solve

__version__ = _VERSION

__all__ = [
    "Break",
    "ExactResult",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Matrices",
    "Offer",
    "Pause",
    "Plan",
    "Problem",
    "Reload",
    "Route",
    "Shipment",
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
    "base.errors": ("InputError", "InputWarning"),
    "exact": ("ExactResult", "solve_exact"),
    "files": ("read", "read_plan", "write"),
    "model.interrupted": ("Interrupted",),
    "model.offer": ("Offer",),
    "model.plan": ("Pause", "Plan", "Route", "Stop", "Unassigned"),
    "model.problem": ("Matrices", "Problem"),
    "model.vehicle": ("Break", "Reload", "Vehicle"),
    "model.visit": ("Shipment", "Visit"),
    "solving.booking": ("offer", "pin"),
    "solving.solve": ("solve",),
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
