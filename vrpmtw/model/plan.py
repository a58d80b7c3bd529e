"""What was decided: routes with their times and chosen windows, and the visits left out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from vrpmtw.base.values import Window
from vrpmtw.model.members import store
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.steps import StepKey, TaskType, step_key
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Shipment, Task, Visit

Reason = Literal["capacity", "skills", "time_windows", "limits", "no_room", "not_worth_it", "no_road"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """The times of anything on a route. Setup and then service follow `start`, which is `arrival + waiting`.

    `window` is the one of its own windows to book, None if it has none. `latest_start` is how late the
    vehicle may start here with this step and every later one still in its chosen window, and the route still
    inside its shift and `max_duration`; it may be infinite. `travel_time` and `distance` are what was driven
    since the step before, and `load` is what is on board after it.
    """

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
class _AtVisit:
    """Keeps `visit` the first of a stop's fields."""

    visit: Visit


@dataclass(frozen=True, kw_only=True)
class Stop(Step, _AtVisit):
    """A task on a route: a job, or an end of `shipment`. `window_cost` is the price of its `window`."""

    type: TaskType = "job"
    shipment: Shipment | None = None
    window_cost: float = 0.0

    @property
    def task(self) -> Task:
        return Task(self.type, self.visit, self.shipment)

    @property
    def key(self) -> StepKey:
        return step_key(self.type, self.visit.id)


@dataclass(frozen=True, kw_only=True)
class Pause(Step):
    """A break or a reload on a route. `of` is the one of the vehicle's that it is.

    A break may fall partway along a leg, whose rest is then driven to the next step.
    """

    of: Break | Reload

    @property
    def type(self) -> Literal["break", "reload"]:
        return "break" if isinstance(self.of, Break) else "reload"

    @property
    def key(self) -> StepKey:
        return self.type, self.of.id if isinstance(self.of, Break) else self.of.location


@dataclass(frozen=True, kw_only=True)
class Route:
    """One vehicle's day, on the cheapest schedule that its order allows, and the shortest among those.

    `stops` are its tasks, and `steps` are those with its breaks and reloads among them.
    `travel_time` and `distance` include the way to the vehicle's end, which it reaches at `end`.
    `distance` is None when the problem has no distances. `load` is what is on board at the departure.
    `streets` is the way driven, as longitudes and latitudes, where a routing server was asked for it.
    """

    vehicle: Vehicle
    stops: tuple[Stop, ...]
    departure: float
    end: float
    cost: float
    travel_time: float
    distance: float | None
    load: tuple[float, ...]
    steps: tuple[Stop | Pause, ...] = ()
    streets: tuple[tuple[float, float], ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if [step for step in self.steps if isinstance(step, Stop)] != list(self.stops):
            store(self, steps=self.stops)

    @property
    def duration(self) -> float:
        return self.end - self.departure

    @property
    def waiting(self) -> float:
        return sum(step.waiting for step in self.steps)

    @property
    def overtime(self) -> float:
        return max(0.0, self.duration - self.vehicle.overtime_after)


@dataclass(frozen=True, kw_only=True)
class Unassigned:
    """A task that the plan leaves out, and why. A shipment is listed by both its ends."""

    visit: Visit
    reason: Reason
    explanation: str
    type: TaskType = "job"
    shipment: Shipment | None = None

    @property
    def task(self) -> Task:
        return Task(self.type, self.visit, self.shipment)

    @property
    def key(self) -> StepKey:
        return step_key(self.type, self.visit.id)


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
        """Of the routes, and the prizes forgone."""
        return sum((route.cost for route in self.routes), 0.0) + self.prizes_forgone

    @property
    def prizes_forgone(self) -> float:
        return sum((left.visit.prize or 0.0 for left in self.unassigned), 0.0)

    def orders(self) -> dict[int, list[StepKey]]:
        """Each used vehicle's steps, by its id: what `solve(initial=...)` takes."""
        return {route.vehicle.id: [step.key for step in route.steps] for route in self.routes}

    def __repr__(self) -> str:
        return f"<Plan: cost {self.cost:.3f}, {len(self.routes)} routes, {len(self.unassigned)} unassigned>"
