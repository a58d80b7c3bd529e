"""What is on board along a route, and where that is too much."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from vrpmtw.check.faults import TOLERANCE, Violation, figure
from vrpmtw.check.itinerary import Itinerary, Step
from vrpmtw.model.vehicle import Break, Reload
from vrpmtw.model.visit import Task


def loads(route: Itinerary, unit: int) -> list[float]:
    """At the departure, and after each step."""
    to_deliver = [0.0]  # on each trip
    for call in route.calls:
        if isinstance(call.step, Reload):
            to_deliver.append(0.0)
        else:
            to_deliver[-1] += _delivery(call.step, unit)
    trips = iter(to_deliver)
    found = [load := next(trips)]
    for call in route.calls:
        step = call.step
        if isinstance(step, Reload):
            load = next(trips)
        elif isinstance(step, Task) and step.shipment is not None:
            load += _amount(step.shipment.amount, unit) * (1 if step.type == "pickup" else -1)
        elif isinstance(step, Task):
            load += _amount(step.visit.pickup, unit) - _amount(step.visit.delivery, unit)
        found.append(load)
    return found


def may_rest(rest: Break, load: Sequence[float]) -> bool:
    return all(amount <= most + TOLERANCE for amount, most in zip(load, rest.max_load, strict=False))


def load_violations(route: Itinerary) -> Iterator[Violation]:
    capacity = route.vehicle.capacity
    for unit, most in enumerate(capacity):
        for position, load in enumerate(loads(route, unit)):
            if load > most + TOLERANCE:
                when = f"after {route.name(position)}" if position else "at the departure"
                over = f"above the capacity of {figure(most)}"
                over += f" in unit {unit + 1}" if len(capacity) > 1 else ""
                culprit = _first_too_many(route, position, unit)
                yield Violation("load", position, f"the load {when} is {figure(load)}, {over}{culprit}.")
    if on_board := loads_for_breaks(route):
        for position, call in enumerate(route.calls, 1):
            if isinstance(call.step, Break) and not may_rest(call.step, on_board[position]):
                carried, cap = (" / ".join(map(figure, a)) for a in (on_board[position], call.step.max_load))
                yield Violation(
                    "max_load",
                    position,
                    f"the load during {route.name(position)} is {carried}, above its max_load of {cap}.",
                )


def loads_for_breaks(route: Itinerary) -> list[tuple[float, ...]]:
    """All units at the departure and after each step, or nothing if no break has a max_load."""
    units = max((len(rest.max_load) for rest in route.vehicle.breaks), default=0)
    return list(zip(*(loads(route, unit) for unit in range(units)), strict=True))


def _first_too_many(route: Itinerary, position: int, unit: int) -> str:
    """Where a trip begins overloaded, the words that name the delivery which does it."""
    if position and not isinstance(route.calls[position - 1].step, Reload):
        return ""
    load = 0.0
    while load <= route.vehicle.capacity[unit] + TOLERANCE:
        load += _delivery(route.calls[position].step, unit)
        position += 1
    return f"; the delivery to {route.name(position)} is the first that does not fit"


def _delivery(step: Step, unit: int) -> float:
    return _amount(step.visit.delivery, unit) if isinstance(step, Task) else 0.0


def _amount(amounts: Sequence[float], unit: int) -> float:
    return amounts[unit] if amounts else 0.0
