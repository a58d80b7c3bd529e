"""A JSON plan names stops by number, and a spreadsheet numbers them by row, so an edit can shift them."""

from __future__ import annotations

from typing import Any

from vrpmtw.base.values import shown
from vrpmtw.formats.stated import Mismatch
from vrpmtw.model.problem import Problem


def objects(owner: Any, key: str) -> list[Any]:
    """The list under that key. Whatever is malformed is left for the plan's reader to name."""
    given = owner.get(key) if isinstance(owner, dict) else None
    return given if isinstance(given, list) else []


def refuse(loaded: Any, source: str, problem: Problem) -> None:
    """Raise if a step's number has come to mean a stop of another name, in another place."""
    if not problem.clock or problem.coordinates is None:
        return
    visits = {(str(task.type), task.id): task.visit for task in problem.tasks}
    for step in (step for route in objects(loaded, "routes") for step in objects(route, "steps")):
        if not (point := objects(step, "location")) or type(step.get("id")) is not int:
            continue
        visit, name = visits.get((str(step.get("type", "job")), step["id"])), step.get("description", "")
        is_namesake = visit and name and name == visit.name
        if visit and not is_namesake and point != problem.coordinates[visit.location].tolist():
            raise Mismatch(
                f"{source}: its stop {visit.id} is {shown(name or point)}, and that number now means "
                f"{shown(visit.name) if visit.name else 'another place'}. Once rows are added or deleted, "
                "use the plan as CSV or XLSX, which goes by name, or give the stops a column 'id'."
            )
