"""A Plan as VROOM's output, with the chosen `time_window`, and a `reason` for what is left out."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.formats.vroom.places import own_point
from vrpmtw.model.plan import Pause, Plan, Route, Stop, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.vehicle import Break
from vrpmtw.model.visit import Task, Visit

_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")
_encoded = json.JSONEncoder(allow_nan=False, check_circular=False).encode


class _LaidOut(str):
    """A part of the document that is JSON already."""


def dumps(plan: Plan) -> str:
    """Each route's steps become text at once, which takes a tenth of the memory."""
    document = _document(plan, lambda steps: _LaidOut(_laid_out(_whole(steps), " " * 6)))
    if plan.problem.clock:  # A spreadsheet's fleet comes from flags.
        from vrpmtw.formats.sheet.plan import options

        if record := options.record(plan.problem):
            document = {"code": document["code"], options.TITLE: record} | document
    return _laid_out(document) + "\n"


def to_document(plan: Plan) -> dict[str, Any]:
    """Nothing is rounded, but a whole number is an `int`: VROOM's clients may insist on that."""
    return _document(plan, list)


def _document(plan: Plan, kept: Callable[[list[Any]], Any]) -> dict[str, Any]:
    problem = plan.problem
    units = problem_units(problem)
    routes = [_route(route, units) | {"steps": kept(_steps(problem, route, units))} for route in plan.routes]
    summary = {
        "cost": plan.cost,
        **({"prizes_forgone": plan.prizes_forgone} if plan.prizes_forgone else {}),
        "routes": len(routes),
        "unassigned": len(plan.unassigned),
        **_amounts([stop for route in plan.routes for stop in route.stops], units),
        **{key: sum(route[key] for route in routes) for key in _TOTALS},
        "violations": [],
    }
    if all(problem.matrices[v.profile].distances is not None for v in problem.vehicles if problem.matrices):
        summary["distance"] = sum(route["distance"] for route in routes)
    return whole_where_possible(
        {
            "code": 0,
            **({"note": note} if (note := estimate_note(problem)) else {}),
            "summary": summary,
            "unassigned": [_unassigned(problem, left) for left in plan.unassigned],
            "routes": routes,
        }
    )


def problem_units(problem: Problem) -> int:
    """How many figures an amount has."""
    return max(
        max(len(vehicle.capacity) for vehicle in problem.vehicles),
        max((len(visit.delivery or visit.pickup) for visit in problem.visits), default=0),
        max((len(shipment.amount) for shipment in problem.shipments), default=0),
    )


def _unassigned(problem: Problem, left: Unassigned) -> dict[str, Any]:
    return {
        "id": left.visit.id,
        "type": left.type,
        **_described(left.visit.name),
        **_visited(problem, left.visit),
        "reason": left.reason,
        "explanation": left.explanation,
    }


def _route(route: Route, units: int) -> dict[str, Any]:
    return {
        "vehicle": route.vehicle.id,
        **_described(route.vehicle.name),
        "cost": route.cost,
        **_amounts(route.stops, units),
        "setup": sum(step.setup for step in route.steps),
        "service": sum(step.service for step in route.steps),
        "duration": route.travel_time,
        "waiting_time": route.waiting,
        **({"overtime": route.overtime} if route.vehicle.overtime_after < math.inf else {}),
        "priority": sum(stop.task.priority for stop in route.stops),
        **({} if route.distance is None else {"distance": route.distance}),
        "violations": [],
    }


def _steps(problem: Problem, route: Route, units: int) -> list[dict[str, Any]]:
    """As in VROOM, a vehicle without a start or an end has that step at its first or last place."""

    def progress(arrival: float, driven: float, distance: float, load: Sequence[float]) -> dict[str, Any]:
        return {
            "arrival": arrival,
            "duration": driven,
            **({} if route.distance is None else {"distance": distance}),
            **({"load": list(load) or [0] * units} if units else {}),
            "violations": [],
        }

    def terminus(kind: str, location: int | None, inwards: Iterable[Stop | Pause]) -> dict[str, Any]:
        if location is None:
            place = next(found for step in inwards if (found := _place(problem, step)))
        else:
            place = _located(problem, location)
        return {"type": kind, **place, "setup": 0, "service": 0, "waiting_time": 0}

    steps = [
        terminus("start", route.vehicle.start, route.steps) | progress(route.departure, 0, 0, route.load)
    ]
    driven = distance = 0.0
    for step in route.steps:
        driven, distance = driven + step.travel_time, distance + (step.distance or 0)
        own = {
            "type": step.type,
            **_identity(step),
            **_place(problem, step),
            **({"time_window": [min(time, MAX_NUMBER) for time in step.window]} if step.window else {}),
            **({"window_cost": step.window_cost} if isinstance(step, Stop) and step.window_cost else {}),
            "setup": step.setup,
            "service": step.service,
            "waiting_time": step.waiting,
        }
        steps.append(own | progress(step.arrival, driven, distance, step.load))
    ending = progress(route.end, route.travel_time, route.distance or 0, route.steps[-1].load)
    return [*steps, terminus("end", route.vehicle.end, reversed(route.steps)) | ending]


def _identity(step: Stop | Pause) -> dict[str, Any]:
    if isinstance(step, Stop):
        # `job` is deprecated, but VROOM still writes it and older clients read it.
        return {"id": step.visit.id, "job": step.visit.id, **_described(step.visit.name)}
    return {"id": step.of.id, **_described(step.of.name)} if isinstance(step.of, Break) else {}


def _described(name: str) -> dict[str, str]:
    return {"description": name} if name else {}


def _place(problem: Problem, step: Stop | Pause) -> dict[str, Any]:
    if isinstance(step, Stop):
        return _visited(problem, step.visit)
    return {} if isinstance(step.of, Break) else _located(problem, step.of.location)


def _visited(problem: Problem, visit: Visit) -> dict[str, Any]:
    place = _located(problem, visit.location)
    if "location" in place and (own := own_point(visit)):
        place["location"] = own
    return place


def _located(problem: Problem, location: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if problem.coordinates is not None and math.isfinite(
        sum(point := problem.coordinates[location].tolist())
    ):
        found["location"] = point
    if problem.matrices or not problem.geographic:
        found["location_index"] = location
    return found


def _amounts(stops: Sequence[Stop], units: int) -> dict[str, list[float]]:
    if not units:
        return {}
    tasks = [stop.task for stop in stops]
    return {key: _sum([_moved(task, key) for task in tasks], units) for key in ("delivery", "pickup")}


def _moved(task: Task, direction: str) -> Sequence[float]:
    if task.shipment is None:
        return task.visit.delivery if direction == "delivery" else task.visit.pickup
    return task.shipment.amount if task.type == direction else ()


def _sum(amounts: Iterable[Sequence[float]], units: int) -> list[float]:
    given = [amount for amount in amounts if amount]
    return [sum([amount[unit] for amount in given]) for unit in range(units)]


def whole_where_possible(document: dict[str, Any]) -> dict[str, Any]:
    return {key: _whole(member) for key, member in document.items()}


def _whole(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, list):
        return list(map(_whole, value))
    return whole_where_possible(value) if isinstance(value, dict) else value


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each step, so that a plan can be read, compared and edited."""
    inner = indent + "  "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and ("steps" in value or "code" in value):
        lines = (f'{inner}"{key}": {_laid_out(member, inner)}' for key, member in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return value if isinstance(value, _LaidOut) else _encoded(value)
