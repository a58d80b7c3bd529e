"""Whom to tell: the stops whose slot or driver differs from an earlier plan's."""

from __future__ import annotations

import functools

from vrpmtw.model import display, words
from vrpmtw.model.earlier import EarlierPlan
from vrpmtw.model.plan import Plan

MOST_LINES = 2_000


def lines(earlier: EarlierPlan, plan: Plan) -> list[str]:
    """Stops that lost their place come first, then those with another slot, then all others."""
    problem, titles = plan.problem, display.vehicle_titles(plan.problem)
    drivers = {key: vehicle for vehicle, route in earlier.items() for key in route}
    slot = functools.partial(display.slot, problem)
    lost = [
        f"{display.task_name(left.task)}: now unassigned, was on {titles[drivers[left.key]]}"
        + (f", slot {slot(earlier.booked[left.key])}" if left.key in earlier.booked else "")
        for left in plan.unassigned
        if left.key in drivers
    ]
    rebooked, moved, added = [], [], []
    for route in plan.routes:
        driver = titles[route.vehicle.id]
        for stop in route.stops:
            name = display.task_name(stop.task)
            if stop.key not in drivers:
                added.append(f"{name}: new on {driver}, slot {slot(stop.window)}")
                continue
            before, booked = titles[drivers[stop.key]], earlier.booked.get(stop.key)
            handover = f"{before} -> {driver}" if before != driver else ""
            # Where windows overlap, a start that is still inside the booked one keeps the promise.
            if booked and not booked[0] - 1e-6 <= stop.start <= booked[1] + 1e-6:
                change = f"slot {slot(booked)} -> {slot(stop.window)}"
                rebooked.append(f"{name}: {change}, {handover}".removesuffix(", "))
            elif handover:
                moved.append(f"{name}: {handover}")
    changes = [*lost, *rebooked, *moved, *added]
    if not changes:
        return [f"No stop changed its {'slot or ' * bool(earlier.booked)}driver since the initial plan."]
    listed = [f"  {words.safe(line)}" for line in changes[:MOST_LINES]]
    if len(changes) > MOST_LINES:
        listed.append(f"  ... and {len(changes) - MOST_LINES:,} more")
    advice = ["--pin holds each stop to its slot."] if rebooked else []
    return [f"Changed since the initial plan: {words.counted(len(changes), 'stop')}", *listed, *advice]
