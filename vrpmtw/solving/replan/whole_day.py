"""The morning and the plan of the rest, as one plan of the day's problem."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.bridge.steps import margin_of
from vrpmtw.model import words
from vrpmtw.model.fairness import BalancedPlan, workload
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.plan import Pause, Plan, Reason, Route, Stop, Unassigned
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Task, Visit
from vrpmtw.solving.replan.morning import TOLERANCE, Member
from vrpmtw.solving.replan.rest import Rest


class _Held(NamedTuple):
    """A step of the day, and when it may start. `window` is the one to book, and `cost` its price."""

    key: StepKey
    member: Member
    starts: Window
    window: Window | None
    cost: float
    latest: float


def whole_day(rest: Rest, plan: Plan) -> Plan:
    """`plan` is one of `rest.problem`."""
    for left in plan.unassigned:
        if left.key in rest.binding:
            raise InputError(f"{rest.binding[left.key]}.")
    later = {route.vehicle.id: route for route in plan.routes}
    days = {v.id: list(_steps(rest, v, later.get(v.id))) for v in rest.day.vehicles}
    days = {key: steps for key, steps in days.items() if any(isinstance(s.member, Task) for s in steps)}
    routes = _routes(rest, plan, days) if days else ()
    served = {stop.key for route in routes for stop in route.stops}
    reasons = {rest.originals[left.key].key: left for left in plan.unassigned if left.key in rest.originals}
    unassigned = tuple(
        _unassigned(rest, task, reasons.get(task.key)) for task in rest.day.tasks if task.key not in served
    )
    day = dataclasses.replace(plan, problem=rest.day, routes=routes, unassigned=unassigned)
    morning_cost = day.cost - plan.cost
    day = dataclasses.replace(day, history=tuple((time, cost + morning_cost) for time, cost in plan.history))
    if isinstance(day, BalancedPlan):  # The longest route may be one that had ended.
        works = (workload(route, day.balance) for route in routes)
        day = dataclasses.replace(day, longest_before=max([day.longest_before, *works]))
    return day


def _steps(rest: Rest, vehicle: Vehicle, later: Route | None) -> Iterator[_Held]:
    def held(key: StepKey, member: Member, start: float, end: float, latest: float, is_kept: bool) -> _Held:
        own = member.visit if isinstance(member, Task) else member
        margin, costs = (
            (margin_of(rest.day, end - start), own.window_costs) if isinstance(own, Visit) else (0, ())
        )
        # Of the windows that hold the start, the cheapest, and then the one that closes last.
        _, cost, _, at = min(
            (max(opens - start, start + margin - closes, TOLERANCE), costs[at] if costs else 0.0, -closes, at)
            for at, (opens, closes) in enumerate(own.windows or [ALWAYS])
        )
        starts = start, (start if is_kept else max(start, latest))
        return _Held(key, member, starts, own.windows[at] if own.windows else None, cost, latest)

    for kept in rest.mornings[vehicle.id].kept if vehicle.id in rest.mornings else ():
        yield held(kept.key, kept.member, kept.start, kept.end, kept.latest, is_kept=True)
    for step in later.steps if later else ():
        if isinstance(step, Pause):
            yield held(step.key, step.of, step.start, step.end, step.latest_start, is_kept=False)
        elif task := rest.originals.get(step.key):
            yield held(task.key, task, step.start, step.end, step.latest_start, is_kept=False)


def _routes(rest: Rest, plan: Plan, days: dict[int, list[_Held]]) -> tuple[Route, ...]:
    """The core loads and prices the routes, in a problem whose windows hold each step to its time."""
    day = rest.day
    visits = {
        step.key: dataclasses.replace(step.member.visit, windows=[step.starts], window_costs=[step.cost])
        for steps in days.values()
        for step in steps
        if isinstance(step.member, Task)
    }
    shipments = [
        dataclasses.replace(each, pickup=visits[each.tasks[0].key], delivery=visits[each.tasks[1].key])
        for each in day.shipments
        if each.tasks[0].key in visits and each.tasks[1].key in visits
    ]
    vehicles = {vehicle.id: vehicle for vehicle in day.vehicles}
    try:
        problem = dataclasses.replace(
            day,
            visits=[visits[visit.id] for visit in day.visits if visit.id in visits],
            shipments=shipments,
            vehicles=[_held_vehicle(vehicles[key], steps) for key, steps in days.items()],
            margin=0,
            finish_in_window=False,
            initial={},
        )
        made = make_plan(
            problem, plan.objective, {key: [s.key for s in steps] for key, steps in days.items()}
        )
    except InputError as error:
        when = words.moment(day, rest.now)
        raise InputError(
            f"what was done before {when} does not fit the problem as it is now: {error}"
        ) from None
    return tuple(_own(route, vehicles[route.vehicle.id], days[route.vehicle.id]) for route in made.routes)


def _held_vehicle(vehicle: Vehicle, steps: list[_Held]) -> Vehicle:
    breaks = {step.member.id: step.starts for step in steps if isinstance(step.member, Break)}
    reloads: dict[Reload, list[Window]] = {}
    for step in steps:
        if isinstance(step.member, Reload):
            reloads.setdefault(step.member, []).append(step.starts)
    return dataclasses.replace(
        vehicle,
        breaks=[
            dataclasses.replace(rest, windows=[breaks[rest.id]]) if rest.id in breaks else rest
            for rest in vehicle.breaks
        ],
        reloads=[dataclasses.replace(reload, windows=spans) for reload, spans in reloads.items()],
    )


def _own(route: Route, vehicle: Vehicle, held: list[_Held]) -> Route:
    """The route with the day's own vehicle, visits and windows."""
    queues: dict[StepKey, list[_Held]] = {}
    for each in reversed(held):
        queues.setdefault(each.key, []).append(each)
    steps: list[Stop | Pause] = []
    for step in route.steps:
        _, member, (first, last), window, _, latest = queues[step.key].pop()
        if first == last:
            step = dataclasses.replace(step, latest_start=max(latest, step.start))
        if isinstance(step, Stop) and isinstance(member, Task):
            steps.append(
                dataclasses.replace(step, visit=member.visit, shipment=member.shipment, window=window)
            )
        elif isinstance(step, Pause) and not isinstance(member, Task):
            steps.append(dataclasses.replace(step, of=member, window=window))
    stops = tuple(step for step in steps if isinstance(step, Stop))
    return dataclasses.replace(route, vehicle=vehicle, stops=stops, steps=tuple(steps))


def _unassigned(rest: Rest, task: Task, left: Unassigned | None) -> Unassigned:
    """`left` is what the search said of it, which took each vehicle as free from the start of its trip."""
    now = words.moment(rest.day, rest.now)
    ends = task.shipment.tasks if task.shipment else [task]
    reason: Reason = "no_room"
    if any(max(closes for _, closes in end.visit.windows or [ALWAYS]) < rest.now for end in ends):
        whose = "The last window of an end of its shipment" if task.shipment else "Its last window"
        reason, explanation = "time_windows", f"{whose} closed before {now}."
    elif left is None:
        explanation = f"No vehicle that may serve it is still at work at {now}."
    elif left.reason not in ("no_room", "time_windows", "limits"):
        reason, explanation = left.reason, left.explanation
    elif task.key in rest.on_board:
        explanation = "Its goods are on a vehicle that can no longer serve it."
    elif any(task.visit.delivery):
        explanation = f"No vehicle can still load it at the depot after {now}, and then serve it in time."
        if not any(vehicle.reloads for vehicle in rest.day.vehicles):
            explanation += " A vehicle that has left comes back for it only if it may reload."
    else:
        explanation = f"No vehicle has the time or the room for it after {now}."
    return Unassigned(
        visit=task.visit, type=task.type, shipment=task.shipment, reason=reason, explanation=explanation
    )
