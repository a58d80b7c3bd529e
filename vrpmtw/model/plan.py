"""What was decided: routes with their times and chosen windows, and the visits left out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from vrpmtw.base.values import Window
from vrpmtw.model.problem import Objective, Problem, Vehicle, Visit, importances

Reason = Literal["capacity", "skills", "time_windows", "limits", "no_room"]


@dataclass(frozen=True, kw_only=True)
class Stop:
    """One visit on a route. Setup and then service follow `start`, which is `arrival + waiting`.

    `window` is the one of the visit's own windows to book, None if it has none. `latest_start` is how late
    the vehicle may start here with this stop and every later one still in its chosen window, and the route
    still inside its shift and `max_duration`; it may be infinite. `travel_time` and `distance` are those of
    the leg to this stop, and `load` is what is on board after it.
    """

    visit: Visit
    arrival: float
    waiting: float
    start: float
    setup: float
    service: float
    window: Window | None
    latest_start: float
    travel_time: float
    distance: float | None
    load: tuple[float, ...]

    @property
    def end(self) -> float:
        return self.start + self.setup + self.service


@dataclass(frozen=True, kw_only=True)
class Route:
    """One vehicle's stops, on the shortest schedule that their order allows.

    `travel_time` and `distance` include the way to the vehicle's end, which it reaches at `end`.
    `distance` is None when the problem has no distances. `load` is what is on board at the departure.
    """

    vehicle: Vehicle
    stops: tuple[Stop, ...]
    departure: float
    end: float
    cost: float
    travel_time: float
    distance: float | None
    load: tuple[float, ...]

    @property
    def duration(self) -> float:
        return self.end - self.departure

    @property
    def waiting(self) -> float:
        return sum(stop.waiting for stop in self.stops)


@dataclass(frozen=True, kw_only=True)
class Unassigned:
    """A visit that the plan leaves out, and why."""

    visit: Visit
    reason: Reason
    explanation: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Routes in the order of the fleet, for the vehicles that are used.

    `history` holds (seconds, cost) for each improvement of the best plan. It, `iterations` and `seconds`
    describe the search, and do not count when plans are compared.
    """

    problem: Problem = field(repr=False, compare=False)
    objective: Objective
    routes: tuple[Route, ...]
    unassigned: tuple[Unassigned, ...]
    history: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    iterations: int = field(default=0, compare=False)
    seconds: float = field(default=0.0, compare=False)

    @property
    def cost(self) -> float:
        return sum((route.cost for route in self.routes), 0.0)

    def __repr__(self) -> str:
        return f"<Plan: cost {self.cost:.3f}, {len(self.routes)} routes, {len(self.unassigned)} unassigned>"


def rank(plan: Plan) -> tuple[int, int, float]:
    """Lower is better: the most priority served, then the most visits, then the least cost."""
    left_out = [left.visit for left in plan.unassigned]
    served = [stop.visit for route in plan.routes for stop in route.stops]
    return sum(importances(left_out + served)[: len(left_out)]), len(left_out), plan.cost
