"""An exact answer in VROOM's whole numbers.

VROOM 1.15 counts time in hundredths of a second, and cuts it to whole seconds as it writes.
"""

from __future__ import annotations

import math

from vrpmtw.dropin.replies import Document
from vrpmtw.formats.vroom.arithmetic import has_costs, is_timed, nearest
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle

_NOISE = 1e-4  # of sums of doubles, even in Unix seconds; and far below a hundredth
_SUMS = ("setup", "service", "duration", "waiting_time", "distance")


def cut(value: float) -> int:
    return math.floor(value + _NOISE)


def make_whole(answer: Document, problem: Problem, *, plan_mode: bool = False) -> None:
    """Round an exact answer in place, so that its figures still add up."""
    by_seconds = plan_mode or is_timed(problem)
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    summary, routes = answer["summary"], answer["routes"]
    for route in routes:
        exact, vehicle = dict(route), fleet[route["vehicle"]]
        _whole_times(route)
        metered = not has_costs(problem, vehicle)
        route["cost"] = _cost(exact, route, vehicle, metered=metered, by_seconds=by_seconds)
    summary |= {key: sum(route[key] for route in routes) for key in ("cost", *_SUMS) if key in summary}
    if "prizes_forgone" in summary:
        summary["prizes_forgone"] = nearest(summary["prizes_forgone"])
        summary["cost"] += summary["prizes_forgone"]
    for owner in (summary, *routes, *(step for route in routes for step in route["steps"])):
        for violation in owner["violations"]:
            if "duration" in violation:
                violation["duration"] = cut(violation["duration"])


def _whole_times(route: Document) -> None:
    """Moments are cut, and spans are the differences between them."""
    driven, left = 0, cut(route["steps"][0]["arrival"])
    for step in route["steps"]:
        moment, cuts = step["arrival"], [cut(step["arrival"])]
        for span in ("waiting_time", "setup", "service"):
            moment += step[span]
            cuts.append(cut(moment))
            step[span] = cuts[-1] - cuts[-2]
        driven += cuts[0] - left
        step["arrival"], step["duration"], left = cuts[0], driven, cuts[-1]
        if "distance" in step:
            step["distance"] = nearest(step["distance"])
    route |= {key: sum(step[key] for step in route["steps"]) for key in ("waiting_time", "setup", "service")}
    route |= {key: route["steps"][-1][key] for key in ("duration", "distance") if key in route}
    if "overtime" in route:
        route["overtime"] = cut(route["overtime"])


def _cost(exact: Document, whole: Document, vehicle: Vehicle, *, metered: bool, by_seconds: bool) -> int:
    def driving(route: Document) -> float:
        price = route["duration"] * vehicle.per_hour / 3600 + route.get("distance", 0) * vehicle.per_km / 1000
        return float(price) if metered else 0.0

    work = (exact["setup"] + exact["service"]) * vehicle.per_task_hour / 3600
    # The fixed cost, a costs matrix, and the prices that VROOM does not have.
    rest = exact["cost"] - driving(exact) - work
    return nearest(rest) + _floor(work) + (nearest(driving(whole)) if by_seconds else _floor(driving(exact)))


def _floor(cost: float) -> int:
    """VROOM's costs come in steps of 1 / 360,000."""
    return math.floor(cost + 1e-6)
