"""The table of rules: which field states which rule, and which rules a problem uses.

Each part that prices or moves routes lists the rules that it supports. It is not chosen for a problem that
uses another, or it refuses by name. A field that is missing from this table is a rule that nothing supports.
"""

from __future__ import annotations

import dataclasses
import weakref
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress, repeat
from operator import attrgetter, is_not, ne
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Shipment, Visit

RULES: dict[str, tuple[str, ...]] = {
    "travel": (
        *("Visit.location", "Vehicle.start", "Vehicle.end", "Vehicle.profile", "Vehicle.speed_factor"),
        *(
            "Problem.matrices",
            "Problem.coordinates",
            "Problem.geographic",
            "Problem.speed",
            "Problem.rounding",
        ),
    ),
    "windows": ("Visit.windows", "Vehicle.shift"),
    "finish_in_window": ("Problem.finish_in_window",),
    "service": ("Visit.service", "Visit.service_per_type", "Vehicle.type"),
    "setup": ("Visit.setup", "Visit.setup_per_type"),
    "capacity": ("Visit.delivery", "Vehicle.capacity"),
    "pickup": ("Visit.pickup",),
    "skills": ("Visit.skills", "Shipment.skills", "Vehicle.skills"),
    "priority": ("Visit.priority", "Visit.promised", "Shipment.priority"),
    "prices": ("Vehicle.fixed_cost", "Vehicle.per_hour", "Vehicle.per_km", "Vehicle.per_task_hour"),
    "max_tasks": ("Vehicle.max_tasks",),
    "max_travel_time": ("Vehicle.max_travel_time",),
    "max_distance": ("Vehicle.max_distance",),
    "max_duration": ("Vehicle.max_duration",),
    "shipments": ("Problem.shipments", "Shipment.pickup", "Shipment.delivery", "Shipment.amount"),
    "breaks": ("Vehicle.breaks", "Break.windows", "Break.service"),
    "max_load": ("Break.max_load",),
    "reloads": ("Vehicle.reloads", "Reload.location", "Reload.windows", "Reload.service"),
    "max_reloads": ("Vehicle.max_reloads",),
    "release_time": ("Visit.release_time",),
    "prize": ("Visit.prize",),
    "window_costs": ("Visit.window_costs",),
    "overtime": ("Vehicle.overtime_after", "Vehicle.per_overtime_hour"),
    "vehicles": ("Visit.vehicles",),
    "margin": ("Problem.margin",),
}
# Fields that no route depends on.
CARRIED = (
    *("Visit.id", "Visit.name", "Visit.extra", "Vehicle.id", "Vehicle.name", "Break.id", "Break.name"),
    *("Problem.visits", "Problem.vehicles", "Problem.initial", "Problem.clock", "Problem.first_day"),
    "Problem.name",
)
# The rules of routes that hold only jobs. A new rule does not go here: each part opts in to it by name.
BASIC = frozenset({
    "travel", "windows", "finish_in_window", "service", "setup", "capacity", "pickup", "skills", "priority",
    "prices", "max_tasks", "max_travel_time", "max_distance", "max_duration",
})  # fmt: skip

_RULE_OF = {name: rule for rule, names in RULES.items() for name in names}
# Amounts and prices that state nothing while they are all zero.
_IDLE_AT_ZERO = ("Visit.pickup", "Visit.window_costs")
_in_use: weakref.WeakKeyDictionary[Problem, dict[str, str]] = weakref.WeakKeyDictionary()


def rules_in_use(problem: Problem) -> Mapping[str, str]:
    """Each rule that the problem uses, with the first that does: `{"breaks": "vehicle 3"}`."""
    if problem not in _in_use:
        found: dict[str, str] = {}
        for title, members, owners in _parts(problem):
            for name, position in _stated_fields(title, members):
                owner = "the problem" if owners is None else describe(owners[position])
                found.setdefault(_RULE_OF.get(name, name), owner)
        _in_use[problem] = found
    return _in_use[problem]


def supports(supported: Collection[str], problem: Problem) -> bool:
    return all(rule in supported for rule in rules_in_use(problem))


def require(supported: Collection[str], problem: Problem, who: str, advice: str = "") -> None:
    """Raise an InputError that names the first rule in use which `who` does not support."""
    for rule, owner in rules_in_use(problem).items():
        if rule not in supported:
            raise InputError(f"{owner}: {who} does not support {rule}. {advice}".rstrip())


def require_declared(*members: Visit | Shipment) -> None:
    """The same for what is no part of a problem, and is to meet the whole model."""
    for member in members:
        if type(member) not in (Visit, Shipment):
            for name, _ in _stated_fields("Visit" if isinstance(member, Visit) else "Shipment", [member]):
                if name not in _RULE_OF:
                    raise InputError(f"the new order: the search does not support {name}.")


def _parts(problem: Problem) -> Iterator[tuple[str, Sequence[Any], Sequence[Any] | None]]:
    """The objects of each class, and for each the one that messages name."""
    fleet = problem.vehicles
    yield "Visit", [task.visit for task in problem.tasks], problem.tasks
    yield "Shipment", problem.shipments, problem.tasks[len(problem.visits) :: 2]
    yield "Vehicle", fleet, fleet
    yield "Break", [b for v in fleet for b in v.breaks], [v for v in fleet for _ in v.breaks]
    yield "Reload", [r for v in fleet for r in v.reloads], [v for v in fleet for _ in v.reloads]
    yield "Problem", [problem], None


def _stated_fields(title: str, members: Sequence[Any]) -> Iterator[tuple[str, int]]:
    """Each field of a rule that is not at its default, with the position of the first such member."""
    classes = dict.fromkeys(map(type, members))
    for kind in classes:
        own = members if len(classes) == 1 else [member for member in members if type(member) is kind]
        for entry in dataclasses.fields(kind):
            if (name := f"{title}.{entry.name}") in CARRIED:
                continue
            default = (
                entry.default if entry.default_factory is dataclasses.MISSING else entry.default_factory()
            )
            stated = map(attrgetter(entry.name), own)
            if name in _IDLE_AT_ZERO:
                differs = map(any, stated)
            else:
                differs = map(is_not if default is None else ne, stated, repeat(default))
            if (first := next(compress(own, differs), None)) is not None:
                yield name, next(at for at, member in enumerate(members) if member is first)
