"""The rules that an order of steps keeps or breaks whatever its times."""

from __future__ import annotations

import math
from collections.abc import Iterator

from vrpmtw.base.values import shown
from vrpmtw.check import faults
from vrpmtw.check.faults import TOLERANCE, Violation
from vrpmtw.check.itinerary import Itinerary
from vrpmtw.check.loads import load_violations
from vrpmtw.model import words
from vrpmtw.model.members import describe
from vrpmtw.model.vehicle import Break, Reload
from vrpmtw.model.visit import Task


def violations(route: Itinerary, *, place_breaks: bool = False) -> Iterator[Violation]:
    yield from _who_may_serve(route)
    if route.problem.shipments:
        yield from _precedence(route)
    if route.vehicle.breaks and not place_breaks:
        yield from _breaks(route)
    yield from load_violations(route)
    yield from _count(route, Task, "max_tasks", route.vehicle.max_tasks)
    yield from _count(route, Reload, "max_reloads", route.vehicle.max_reloads)
    yield from _driving(route)


def _who_may_serve(route: Itinerary) -> Iterator[Violation]:
    vehicle = route.vehicle
    for position, call in enumerate(route.calls, 1):
        if not isinstance(task := call.step, Task):
            continue
        if not task.skills <= vehicle.skills:
            lacking = ", ".join(sorted(map(shown, task.skills - vehicle.skills)))
            yield Violation(
                "skills", position, f"{describe(task)} needs skills that the vehicle lacks: {lacking}."
            )
        if task.visit.vehicles and vehicle.id not in task.visit.vehicles:
            allowed = [describe(other) for other in route.problem.vehicles if other.id in task.visit.vehicles]
            listed = " or ".join(allowed[:3]) + (f" or {len(allowed) - 3:,} more" if allowed[3:] else "")
            yield Violation("vehicles", position, f"{describe(task)} is tied to {listed}.")


def _precedence(route: Itinerary) -> Iterator[Violation]:
    on_board: dict[int, tuple[int, Task]] = {}  # by the pickup's id: its position, and its delivery
    for position, call in enumerate(route.calls, 1):
        step = call.step
        if isinstance(step, Reload) and on_board:
            pickup = route.name(next(iter(on_board.values()))[0])
            yield Violation(
                "precedence", position, f"the shipment of {pickup} is on board at {route.name(position)}."
            )
        elif isinstance(step, Task) and step.shipment is not None:
            first, second = step.shipment.tasks
            if step.type == "pickup":
                on_board[first.id] = position, second
            elif on_board.pop(first.id, None) is None:
                yield Violation(
                    "precedence", position, f"{describe(step)} needs {describe(first)} earlier on its route."
                )
    for position, delivery in on_board.values():
        yield Violation(
            "precedence", position, f"{route.name(position)} needs {describe(delivery)} later on its route."
        )


def _breaks(route: Itinerary) -> Iterator[Violation]:
    rank = {rest.id: k for k, rest in enumerate(route.vehicle.breaks)}
    taken: list[Break] = []
    for position, call in enumerate(route.calls, 1):
        if isinstance(rest := call.step, Break):
            if rest in taken:
                yield Violation("break_order", position, f"{describe(rest)} is taken twice.")
            elif taken and rank[rest.id] < rank[taken[-1].id]:
                yield Violation(
                    "break_order",
                    position,
                    f"{describe(rest)} must come before {describe(taken[-1])}: "
                    "breaks go in the order of their first windows.",
                )
            taken.append(rest)
    for rest in route.vehicle.breaks:
        if rest not in taken:
            hours = " or ".join(words.window(route.problem, window) for window in rest.windows)
            yield Violation(
                "missing_break",
                len(route.calls) + 1,
                f"{describe(rest)} is not taken. It lasts {words.length(route.problem, rest.service)}"
                f"{f', and starts within {hours}' if hours else ''}. run --initial puts it in.",
            )


def _count(route: Itinerary, kind: type, rule: str, most: int | None) -> Iterator[Violation]:
    if most is not None:
        positions = [at for at, call in enumerate(route.calls, 1) if isinstance(call.step, kind)]
        for position in positions[most:]:
            yield Violation(
                rule,
                position,
                f"{route.name(position)} is one too many: the route has {len(positions)} "
                f"{kind.__name__.lower()}s, above the {rule} of {most}.",
            )


def _driving(route: Itinerary) -> Iterator[Violation]:
    problem, vehicle = route.problem, route.vehicle
    time = distance = 0.0
    origin = 0
    for position, call in enumerate([*route.calls, None], 1):
        if call is not None and isinstance(call.step, Break):
            continue
        leg = route.home if call is None else call.leg
        time, distance = time + leg.time, distance + leg.distance
        found = {}
        if not math.isfinite(sum(leg)):
            found["no_road"] = "there is no way"
        if time > vehicle.max_travel_time + TOLERANCE and not found:
            used, most = faults.lengths(problem, time, vehicle.max_travel_time)
            found["max_travel_time"] = (
                f"driving reaches {used}, above the max_travel_time of {most}, on the way"
            )
        if distance > vehicle.max_distance + TOLERANCE and "no_road" not in found:
            used, most = faults.distances(problem, distance, vehicle.max_distance)
            found["max_distance"] = (
                f"the distance reaches {used}, above the max_distance of {most}, on the way"
            )
        for cause, fault in found.items():
            yield Violation(cause, position, f"{fault} from {route.name(origin)} to {route.name(position)}.")
        if "no_road" in found:
            return
        origin = position
