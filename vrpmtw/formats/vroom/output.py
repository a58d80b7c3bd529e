"""A Plan as VROOM's output, with the chosen `time_window`, and a `reason` for what is left out."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.model.plan import Plan, Route, Stop, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note

_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")


def dumps(plan: Plan) -> str:
    problem = plan.problem
    units = max(
        *(len(vehicle.capacity) for vehicle in problem.vehicles),
        max((len(visit.delivery or visit.pickup) for visit in problem.visits), default=0),
    )
    routes = [_route(problem, route, units) for route in plan.routes]
    summary = {
        "cost": plan.cost,
        "routes": len(routes),
        "unassigned": len(plan.unassigned),
        **_amounts([stop for route in plan.routes for stop in route.stops], units),
        **{key: sum(route[key] for route in routes) for key in _TOTALS},
        "violations": [],
    }
    if all(problem.matrices[v.profile].distances is not None for v in problem.vehicles if problem.matrices):
        summary["distance"] = sum(route["distance"] for route in routes)
    document = {
        "code": 0,
        **({"note": note} if (note := estimate_note(problem)) else {}),
        "summary": summary,
        "unassigned": [_unassigned(problem, left) for left in plan.unassigned],
        "routes": routes,
    }
    return _laid_out(_whole_where_possible(document)) + "\n"


def _unassigned(problem: Problem, left: Unassigned) -> dict[str, Any]:
    return {
        "id": left.visit.id,
        "type": "job",
        **_described(left.visit.name),
        **_located(problem, left.visit.location),
        "reason": left.reason,
        "explanation": left.explanation,
    }


def _route(problem: Problem, route: Route, units: int) -> dict[str, Any]:
    stops = route.stops
    return {
        "vehicle": route.vehicle.id,
        **_described(route.vehicle.name),
        "cost": route.cost,
        **_amounts(stops, units),
        "setup": sum(stop.setup for stop in stops),
        "service": sum(stop.service for stop in stops),
        "duration": route.travel_time,
        "waiting_time": route.waiting,
        "priority": sum(stop.visit.priority for stop in stops),
        **({} if route.distance is None else {"distance": route.distance}),
        "violations": [],
        "steps": _steps(problem, route, units),
    }


def _steps(problem: Problem, route: Route, units: int) -> list[dict[str, Any]]:
    """As in VROOM, a vehicle without a start or an end has that step at its first or last job."""

    def progress(arrival: float, driven: float, distance: float, load: Sequence[float]) -> dict[str, Any]:
        return {
            "arrival": arrival,
            "duration": driven,
            **({} if route.distance is None else {"distance": distance}),
            **({"load": _sum([load], units)} if units else {}),
            "violations": [],
        }

    def terminus(kind: str, location: int | None, nearest: Stop) -> dict[str, Any]:
        place = _located(problem, nearest.visit.location if location is None else location)
        return {"type": kind, **place, "setup": 0, "service": 0, "waiting_time": 0}

    first, last = route.stops[0], route.stops[-1]
    steps = [terminus("start", route.vehicle.start, first) | progress(route.departure, 0, 0, route.load)]
    driven = distance = 0.0
    for stop in route.stops:
        driven, distance = driven + stop.travel_time, distance + (stop.distance or 0)
        job = {
            "type": "job",
            "id": stop.visit.id,
            "job": stop.visit.id,  # deprecated, but VROOM still writes it and older clients read it
            **_described(stop.visit.name),
            **_located(problem, stop.visit.location),
            **({"time_window": [min(time, MAX_NUMBER) for time in stop.window]} if stop.window else {}),
            "setup": stop.setup,
            "service": stop.service,
            "waiting_time": stop.waiting,
        }
        steps.append(job | progress(stop.arrival, driven, distance, stop.load))
    ending = progress(route.end, route.travel_time, route.distance or 0, last.load)
    return [*steps, terminus("end", route.vehicle.end, last) | ending]


def _described(name: str) -> dict[str, str]:
    return {"description": name} if name else {}


def _located(problem: Problem, location: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if problem.coordinates is not None and all(map(math.isfinite, problem.coordinates[location])):
        found["location"] = problem.coordinates[location].tolist()
    if problem.matrices or not problem.geographic:
        found["location_index"] = location
    return found


def _amounts(stops: Sequence[Stop], units: int) -> dict[str, list[float]]:
    if not units:
        return {}
    return {key: _sum((getattr(stop.visit, key) for stop in stops), units) for key in ("delivery", "pickup")}


def _sum(amounts: Iterable[Sequence[float]], units: int) -> list[float]:
    given = [amount for amount in amounts if amount]
    return [sum(amount[unit] for amount in given) for unit in range(units)]


def _whole_where_possible(value: Any) -> Any:
    """VROOM writes integers, and its clients may insist on them. Nothing is rounded."""
    if isinstance(value, dict):
        return {key: _whole_where_possible(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_whole_where_possible(member) for member in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each step, so that a plan can be read, compared and edited."""
    inner = indent + "  "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and ("steps" in value or "code" in value):
        lines = (f'{inner}"{key}": {_laid_out(member, inner)}' for key, member in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, allow_nan=False)
