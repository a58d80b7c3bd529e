"""The arcs of the paper's model (its section 2), and the flows that other rules are stated with.

Nodes are positions in `problem.tasks`, and DEPOT is a vehicle's start or its end.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.exact.program import Program
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import travel
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

DEPOT = -1
MAX_ARCS = 50_000
LARGEST = 1e4  # times and loads are scaled down to this, for the solver's absolute tolerances
TOLERANCE = 1e-6

Flow = dict[int, int]  # a variable for each arc, by the arc's column


class Arc(NamedTuple):
    """A leg, and the setup and service at its head. `column` is the paper's x."""

    tail: int
    head: int
    time: float
    distance: float
    work: float
    column: int


class Choice(NamedTuple):
    """One of a task's windows: its number, its price, and the last start that keeps the margin."""

    number: int
    cost: float
    opens: float
    last_start: float
    closes: float


@dataclass
class Kind:
    """Vehicles that differ only in id and name. They share variables, which removes their symmetry."""

    vehicle: Vehicle
    ids: list[int]
    arcs: dict[tuple[int, int], Arc] = field(default_factory=dict)
    entering: dict[int, list[Arc]] = field(default_factory=dict)
    leaving: dict[int, list[Arc]] = field(default_factory=dict)

    @property
    def nodes(self) -> list[int]:
        """The tasks that it may serve."""
        return [node for node in self.entering if node != DEPOT]


def _kinds(problem: Problem) -> list[Kind]:
    tasks = len(problem.tasks)
    ties = {task.visit.vehicles for task in problem.tasks}
    kinds: dict[object, Kind] = {}
    for vehicle in problem.vehicles:
        key = dataclasses.replace(vehicle, id=0, name=""), tuple(vehicle.id in tie for tie in ties)
        kinds.setdefault(key, Kind(vehicle, [])).ids.append(vehicle.id)
        if (arcs := len(kinds) * tasks * (tasks + 1)) > MAX_ARCS:
            raise InputError(
                f"the problem is too large for the exact model: {tasks:,} visits and at least {len(kinds):,} "
                f"kind(s) of vehicle make {arcs:,} arcs, and the limit is {MAX_ARCS:,}. Use the search (run)."
            )
    return list(kinds.values())


def _choices(visit: Visit, margin: float) -> list[Choice]:
    windows = visit.windows or [ALWAYS]
    costs = visit.window_costs or [0.0] * len(windows)
    return [
        Choice(number, cost, opens, max(opens, closes - margin), closes)
        for number, ((opens, closes), cost) in enumerate(zip(windows, costs, strict=True), 1)
        if opens <= closes - margin + TOLERANCE
    ]


class Network:
    """A program in which each task is on one route or unassigned, and each arc and prize has its cost."""

    def __init__(self, problem: Problem, objective: str) -> None:
        self.problem, self.tasks, self.kinds = problem, problem.tasks, _kinds(problem)
        self.program = Program()
        self.timed = objective == "duration"
        self.choices = [_choices(task.visit, problem.margin) for task in self.tasks]
        self.unassigned = [
            self.program.variable(f"u_{self.label(node)}", task.visit.prize or 0.0, binary=True)
            for node, task in enumerate(self.tasks)
        ]
        for kind in self.kinds:
            self._add_arcs(kind)
        self._add_routing()

    def label(self, node: int) -> str:
        if node == DEPOT:
            return "depot"
        task = self.tasks[node]
        return str(task.id) if task.type == "job" else f"{task.type}{task.id}"

    def name(self, letter: str, kind: Kind, *nodes: int) -> str:
        return "_".join([letter, str(kind.ids[0]), *map(self.label, nodes)])

    def entering(self, node: int) -> list[Arc]:
        return [arc for kind in self.kinds for arc in kind.entering.get(node, ())]

    def span(self, kind: Kind, node: int) -> tuple[float, float]:
        """From the first moment to the last at which this kind could start at the node."""
        opens, closes = kind.vehicle.shift
        if node == DEPOT:
            return opens, closes
        choices = self.choices[node]
        first = max(opens, self.tasks[node].visit.release_time, min(choice.opens for choice in choices))
        return first, min(closes, max(choice.last_start for choice in choices))

    def service(self, kind: Kind, node: int) -> float:
        if node == DEPOT:
            return 0.0
        visit = self.tasks[node].visit
        return visit.service_per_type.get(kind.vehicle.type, visit.service)

    def _may_serve(self, vehicle: Vehicle, node: int) -> bool:
        task = self.tasks[node]
        tied = task.visit.vehicles
        return bool(self.choices[node]) and task.skills <= vehicle.skills and (not tied or vehicle.id in tied)

    def _may_follow(self, tail: int, head: int) -> bool:
        """No route begins with a delivery, ends with a pickup, or goes from a delivery to its own pickup."""
        before, after = (DEPOT if node == DEPOT else self.tasks[node].type for node in (tail, head))
        if (before, after) == ("delivery", "pickup"):
            return tail != head + 1
        return tail != head and (before, after) not in ((DEPOT, "delivery"), ("pickup", DEPOT))

    def _add_arcs(self, kind: Kind) -> None:
        """A variable for each leg that skills, the map and the windows do not rule out."""
        vehicle = kind.vehicle
        nodes = [node for node in range(len(self.tasks)) if self._may_serve(vehicle, node)]
        places = [self.tasks[node].visit.location for node in nodes]
        origins, destinations = [*places, vehicle.start], [*places, vehicle.end]
        rows, columns = (np.array([place or 0 for place in side]) for side in (origins, destinations))
        legs = travel(self.problem, vehicle.profile, rows[:, None], columns)
        nodes.append(DEPOT)
        spans = [self.span(kind, node) for node in nodes]
        kind.entering, kind.leaving = {node: [] for node in nodes}, {node: [] for node in nodes}
        for i, j in np.ndindex(len(nodes), len(nodes)):
            tail, head = nodes[i], nodes[j]
            time = distance = cost = work = 0.0
            if origins[i] is not None and destinations[j] is not None:
                time = float(legs.durations[i, j]) / vehicle.speed_factor
                distance = 0.0 if legs.distances is None else float(legs.distances[i, j])
                cost = vehicle.per_hour * time / 3600 if legs.costs is None else float(legs.costs[i, j])
                cost += vehicle.per_km * distance / 1000
            in_time = spans[i][0] + self.service(kind, tail) + time <= spans[j][1] + TOLERANCE
            if not (in_time and math.isfinite(time + distance + cost) and self._may_follow(tail, head)):
                continue
            if head != DEPOT:
                visit, work = self.tasks[head].visit, self.service(kind, head)
                if origins[i] != visit.location:
                    work += visit.setup_per_type.get(vehicle.type, visit.setup)
            cost += (vehicle.per_task_hour + self.timed * vehicle.per_hour) * work / 3600
            cost += vehicle.fixed_cost if tail == DEPOT else 0.0
            column = self.program.variable(self.name("x", kind, tail, head), cost, binary=True)
            kind.arcs[tail, head] = arc = Arc(tail, head, time, distance, work, column)
            kind.leaving[tail].append(arc)
            kind.entering[head].append(arc)

    def _add_routing(self) -> None:
        require = self.program.require
        for node, unassigned in enumerate(self.unassigned):
            require([(unassigned, 1.0), *((arc.column, 1.0) for arc in self.entering(node))], 1, 1)
        for kind in self.kinds:
            require([(arc.column, 1.0) for arc in kind.leaving[DEPOT]], high=len(kind.ids))
            for node in kind.nodes:
                entering = [(arc.column, 1.0) for arc in kind.entering[node]]
                require([*entering, *((arc.column, -1.0) for arc in kind.leaving[node])], 0, 0)
        # No solution drives there and straight back, but the relaxation would.
        pairs: dict[frozenset[int], list[tuple[int, float]]] = {}
        for kind in self.kinds:
            for pair, arc in kind.arcs.items():
                if DEPOT not in pair and pair[::-1] in kind.arcs:
                    pairs.setdefault(frozenset(pair), []).append((arc.column, 1.0))
        for terms in pairs.values():
            require(terms, high=1)

    def flow(
        self,
        letter: str,
        kind: Kind,
        bounds: Callable[[Arc], tuple[float, float]],
        gain: Callable[[Arc], float],
        extra: Mapping[int, int] | None = None,
    ) -> Flow:
        """A figure that a route carries: within its bounds on an arc that is driven, and else 0.

        On an arc that leaves a task, it is that of the arc before, plus the arc's `gain`, plus the task's
        `extra` variable.
        """
        carried = {}
        for arc in kind.arcs.values():
            low, high = bounds(arc)
            carried[arc.column] = column = self.program.variable(self.name(letter, kind, arc.tail, arc.head))
            self.program.require([(column, 1.0), (arc.column, -low)], low=0)
            self.program.require([(column, 1.0), (arc.column, -high)], high=0)
        for node in kind.nodes:
            terms = [(extra[node], 1.0)] if extra else []
            terms += [(carried[arc.column], 1.0) for arc in kind.entering[node]]
            for arc in kind.leaving[node]:
                terms += [(carried[arc.column], -1.0), (arc.column, gain(arc))]
            self.program.require(terms, 0, 0)
        return carried

    def total(
        self,
        letter: str,
        kind: Kind,
        use: Callable[[Arc], float],
        limit: float,
        extra: Mapping[int, int] | None = None,
    ) -> Flow:
        """A route's running total of its arcs' `use` and its tasks' `extra` variables, within `limit`."""
        least = {node: min(map(use, arcs), default=0.0) for node, arcs in kind.entering.items()}

        def bounds(arc: Arc) -> tuple[float, float]:
            if arc.tail == DEPOT:
                return use(arc), min(use(arc), limit)
            return least[arc.tail] + use(arc), limit

        return self.flow(letter, kind, bounds, use, extra)
