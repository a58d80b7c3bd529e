"""The paper's model (its section 2). docs/exact.md states it, and where it departs from the paper.

Nodes are positions in `problem.visits`, and DEPOT is a vehicle's start or its end.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.exact.program import Program
from vrpmtw.model import rules
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Problem
from vrpmtw.model.rank import weights
from vrpmtw.model.travel import travel
from vrpmtw.model.vehicle import Vehicle

SUPPORTED = rules.BASIC - {"pickup"}
DEPOT = -1
MAX_ARCS = 50_000
MAX_SPAN = 1e9  # of time; beyond it the solver's tolerances are wider than a unit
LARGEST = 1e4  # times and loads are scaled down to this, for the solver's absolute tolerances
TOLERANCE = 1e-6

Routes = Mapping[int, Sequence[int]]


@dataclass
class Arc:
    """A leg, and the setup and service at its head. `column` is the paper's x."""

    tail: int
    head: int
    time: float
    distance: float
    work: float
    column: int


@dataclass
class Kind:
    """Vehicles that differ only in id and name. They share variables, which removes their symmetry."""

    vehicle: Vehicle
    ids: list[int]
    arcs: dict[tuple[int, int], Arc] = field(default_factory=dict)
    entering: dict[int, list[Arc]] = field(default_factory=dict)
    leaving: dict[int, list[Arc]] = field(default_factory=dict)
    waiting: dict[int, int] = field(default_factory=dict)  # the paper's w, by node


def kinds_of(problem: Problem) -> list[Kind]:
    """The fleet by kind, or InputError for a problem that the model cannot hold."""
    rules.require(SUPPORTED, problem, "the exact model", "The search (run) does.")
    alike: dict[Vehicle, list[int]] = {}
    for vehicle in problem.vehicles:
        alike.setdefault(dataclasses.replace(vehicle, id=0, name=""), []).append(vehicle.id)
    visits = len(problem.visits)
    if (arcs := len(alike) * visits * (visits + 1)) > MAX_ARCS:
        raise InputError(
            f"the problem is too large for the exact model: {visits:,} visits and {len(alike):,} kind(s) of "
            f"vehicle make {arcs:,} arcs, and the limit is {MAX_ARCS:,}. Use the search (run)."
        )
    return [Kind(vehicle, ids) for vehicle, ids in alike.items()]


class Model:
    """Builds `program`, and translates between its variables and routes."""

    def __init__(self, problem: Problem, objective: str) -> None:
        self.problem, self.kinds, self.program = problem, kinds_of(problem), Program()
        self._visits = problem.visits
        self._timed = objective == "duration"
        self._node = {visit.id: node for node, visit in enumerate(problem.visits)}
        self._kind = {vehicle_id: kind for kind in self.kinds for vehicle_id in kind.ids}
        self._left_out = [self.program.variable(f"u_{visit.id}", binary=True) for visit in self._visits]
        for kind in self.kinds:
            self._add_arcs(kind)
        self._add_routing()
        self._origin, self._horizon = self._time_range()
        self._unit = max(1.0, (self._horizon - self._origin) / LARGEST)
        self._add_windows([self._add_times(kind) for kind in self.kinds])
        for kind in self.kinds:
            self._add_limits(kind)

    def loss_costs(self) -> dict[int, float]:
        """The objective that comes before cost: what the visits left out weigh."""
        return {self._left_out[node]: weight for node, weight in enumerate(weights(self.problem.tasks))}

    def loss(self, routes: Routes) -> int:
        served = {visit_id for route in routes.values() for visit_id in route}
        return sum(
            w
            for visit, w in zip(self._visits, weights(self.problem.tasks), strict=True)
            if visit.id not in served
        )

    def limit_loss(self, most: int) -> None:
        self.program.require(self.loss_costs().items(), high=most)
        if most == 0:
            used = [(arc.column, 1.0) for kind in self.kinds for arc in kind.leaving[DEPOT]]
            self.program.require(used, low=self._fewest_routes())

    def _fewest_routes(self) -> int:
        """What the demand takes, if every visit is served."""
        fewest = min(1, len(self._visits))
        for unit in range(min(len(kind.vehicle.capacity) for kind in self.kinds)):
            largest = max(kind.vehicle.capacity[unit] for kind in self.kinds) + TOLERANCE
            demand = sum(visit.delivery[unit] for visit in self._visits if visit.delivery)
            fewest = max(fewest, math.ceil(demand / largest - TOLERANCE))
        return fewest

    def plain_bound(self) -> float:
        """If every visit is served: the fewest vehicles, and the cheapest way into each visit.

        It stands in where the time is too short for the relaxation.
        """
        cheapest: dict[int, float] = {}
        for kind in self.kinds:
            for (tail, head), arc in kind.arcs.items():
                cost = self.program.costs[arc.column] - (tail == DEPOT) * kind.vehicle.fixed_cost
                cheapest[head] = min(cost, cheapest.get(head, math.inf))
        a_route = cheapest.pop(DEPOT, 0.0) + min(kind.vehicle.fixed_cost for kind in self.kinds)
        return sum(cheapest.values()) + self._fewest_routes() * a_route

    def _columns(self, vehicle_id: int, route: Sequence[int]) -> list[int]:
        nodes = [DEPOT, *(self._node[visit_id] for visit_id in route), DEPOT]
        return [self._kind[vehicle_id].arcs[pair].column for pair in pairwise(nodes)]

    def forbid(self, vehicle_id: int, route: Sequence[int]) -> None:
        columns = self._columns(vehicle_id, route)
        self.program.require([(column, 1.0) for column in columns], high=len(columns) - 1)

    def start(self, routes: Routes) -> dict[int, float]:
        """The value of each arc's variable in these routes."""
        driven = {column for vehicle, route in routes.items() for column in self._columns(vehicle, route)}
        return {arc.column: float(arc.column in driven) for kind in self.kinds for arc in kind.arcs.values()}

    def routes(self, values: Sequence[float]) -> dict[int, list[int]]:
        routes: dict[int, list[int]] = {}
        for kind in self.kinds:
            after = {tail: head for (tail, head), arc in kind.arcs.items() if values[arc.column] > 0.5}
            firsts = [arc.head for arc in kind.leaving[DEPOT] if values[arc.column] > 0.5]
            for vehicle_id, node in zip(kind.ids, firsts, strict=False):
                routes[vehicle_id] = []
                while node != DEPOT:
                    routes[vehicle_id].append(self._visits[node].id)
                    node = after[node]
        return routes

    def _name(self, letter: str, kind: Kind, *nodes: int) -> str:
        places = ("depot" if node == DEPOT else str(self._visits[node].id) for node in nodes)
        return "_".join([letter, str(kind.ids[0]), *places])

    def _open_span(self, kind: Kind, node: int) -> tuple[float, float]:
        """From the first moment to the last at which this kind could start at the node."""
        windows = (ALWAYS,) if node == DEPOT else self._visits[node].windows or (ALWAYS,)
        opens, closes = kind.vehicle.shift
        return max(opens, min(window[0] for window in windows)), min(closes, max(w[1] for w in windows))

    def _service(self, kind: Kind, node: int) -> float:
        if node == DEPOT:
            return 0.0
        return self._visits[node].service_per_type.get(kind.vehicle.type, self._visits[node].service)

    def _add_arcs(self, kind: Kind) -> None:
        """A variable for each leg that skills, the map and the windows do not rule out."""
        vehicle = kind.vehicle
        nodes = [node for node, visit in enumerate(self._visits) if visit.skills <= vehicle.skills]
        places = [self._visits[node].location for node in nodes]
        origins, destinations = [*places, vehicle.start], [*places, vehicle.end]
        rows, columns = (np.array([place or 0 for place in side]) for side in (origins, destinations))
        legs = travel(self.problem, vehicle.profile, rows[:, None], columns)
        nodes.append(DEPOT)
        spans = [self._open_span(kind, node) for node in nodes]
        kind.entering, kind.leaving = {node: [] for node in nodes}, {node: [] for node in nodes}
        for i, j in np.ndindex(len(nodes), len(nodes)):
            tail, head = nodes[i], nodes[j]
            time = distance = cost = work = 0.0
            if origins[i] is not None and destinations[j] is not None:
                time = float(legs.durations[i, j]) / vehicle.speed_factor
                distance = 0.0 if legs.distances is None else float(legs.distances[i, j])
                cost = vehicle.per_hour * time / 3600 if legs.costs is None else float(legs.costs[i, j])
                cost += vehicle.per_km * distance / 1000
            arrival = spans[i][0] + self._service(kind, tail) + time
            if i == j or not math.isfinite(time + distance + cost) or arrival > spans[j][1] + TOLERANCE:
                continue
            if head != DEPOT:
                visit, work = self._visits[head], self._service(kind, head)
                if origins[i] != visit.location:
                    work += visit.setup_per_type.get(vehicle.type, visit.setup)
            cost += (vehicle.per_task_hour + self._timed * vehicle.per_hour) * work / 3600
            cost += vehicle.fixed_cost if tail == DEPOT else 0.0
            column = self.program.variable(self._name("x", kind, tail, head), cost, binary=True)
            kind.arcs[tail, head] = arc = Arc(tail, head, time, distance, work, column)
            kind.leaving[tail].append(arc)
            kind.entering[head].append(arc)

    def _entering(self, node: int) -> list[Arc]:
        return [arc for kind in self.kinds for arc in kind.entering.get(node, ())]

    def _add_routing(self) -> None:
        require = self.program.require
        for node, left_out in enumerate(self._left_out):
            require([(left_out, 1.0), *((arc.column, 1.0) for arc in self._entering(node))], 1, 1)
        for kind in self.kinds:
            require([(arc.column, 1.0) for arc in kind.leaving[DEPOT]], high=len(kind.ids))
            for node in kind.entering.keys() - {DEPOT}:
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

    def _time_range(self) -> tuple[float, float]:
        """A finite range that holds a shortest schedule of every feasible route.

        Nothing is gained by leaving after the last opening, nor so early that no close can be reached.
        """
        nodes = range(DEPOT, len(self._visits))
        busy = sum(max((arc.time + arc.work for arc in self._entering(node)), default=0.0) for node in nodes)
        shifts = [kind.vehicle.shift for kind in self.kinds]
        windows = shifts + [window for visit in self._visits for window in visit.windows]
        horizon = min(max(opens for opens, _ in windows) + busy, max(closes for _, closes in shifts))
        first_close = min(horizon, *(closes for _, closes in windows))
        origin = max(min(opens for opens, _ in shifts), first_close - busy)
        if horizon - origin > MAX_SPAN:
            raise InputError(
                f"the problem's times span {horizon - origin:.3g} units, and the exact model takes "
                f"{MAX_SPAN:g}: use a coarser unit, or give the vehicles shifts."
            )
        return origin, horizon

    def _moment(self, time: float) -> float:
        return (min(max(time, self._origin), self._horizon) - self._origin) / self._unit

    def _carry(self, letter: str, kind: Kind, bounds: Callable[[Arc], tuple[float, float]]) -> dict[int, int]:
        """A variable for each arc, by the arc's column: within its bounds if the arc is driven, or else 0."""
        carried = {}
        for arc in kind.arcs.values():
            low, high = bounds(arc)
            carried[arc.column] = column = self.program.variable(self._name(letter, kind, arc.tail, arc.head))
            self.program.require([(column, 1.0), (arc.column, -low)], low=0)
            self.program.require([(column, 1.0), (arc.column, -high)], high=0)
        return carried

    def _add_times(self, kind: Kind) -> dict[int, int]:
        """Arrival times by arc, and the waiting between an arrival and its start."""
        spans = {node: self._open_span(kind, node) for node in kind.entering}
        longest = {node: max((arc.work for arc in arcs), default=0.0) for node, arcs in kind.entering.items()}

        def bounds(arc: Arc) -> tuple[float, float]:
            earliest = max(spans[arc.tail][0], self._origin) + self._service(kind, arc.tail) + arc.time
            latest = min(spans[arc.head][1], spans[arc.tail][1] + longest[arc.tail] + arc.time)
            return (earliest - self._origin) / self._unit, self._moment(latest)

        arrivals = self._carry("t", kind, bounds)
        price = self._timed * kind.vehicle.per_hour / 3600 * self._unit
        for node in kind.entering.keys() - {DEPOT}:
            kind.waiting[node] = self.program.variable(self._name("w", kind, node), price)
            terms = [(kind.waiting[node], 1.0)]
            for arc in kind.entering[node]:
                terms += [(arrivals[arc.column], 1.0), (arc.column, arc.work / self._unit)]
            for arc in kind.leaving[node]:
                terms += [(arrivals[arc.column], -1.0), (arc.column, arc.time / self._unit)]
            self.program.require(terms, 0, 0)
        return arrivals

    def _add_windows(self, arrivals_by_kind: list[dict[int, int]]) -> None:
        """A served visit has one window (the paper's z), and starts inside it."""
        arrivals = {arc: column for columns in arrivals_by_kind for arc, column in columns.items()}
        for node, visit in enumerate(self._visits):
            windows = {
                self.program.variable(f"z_{visit.id}_{number}", binary=True): window
                for number, window in enumerate(visit.windows or [ALWAYS], 1)
                if window[0] <= self._horizon + TOLERANCE and window[1] >= self._origin - TOLERANCE
            }
            self.program.require([(self._left_out[node], 1.0), *((z, 1.0) for z in windows)], 1, 1)
            start = [(arrivals[arc.column], 1.0) for arc in self._entering(node)]
            start += [(kind.waiting[node], 1.0) for kind in self.kinds if node in kind.waiting]
            self.program.require([*start, *((z, -self._moment(w[0])) for z, w in windows.items())], low=0)
            if self.problem.finish_in_window:
                start += [(arc.column, arc.work / self._unit) for arc in self._entering(node)]
            self.program.require([*start, *((z, -self._moment(w[1])) for z, w in windows.items())], high=0)

    def _add_limits(self, kind: Kind) -> None:
        vehicle, arcs = kind.vehicle, kind.arcs.values()
        for unit, capacity in enumerate(vehicle.capacity):
            demands = [visit.delivery[unit] if visit.delivery else 0.0 for visit in self._visits] + [0.0]
            self._limit(f"load{unit + 1}", kind, [demands[arc.head] for arc in arcs], capacity)
        self._limit("driving", kind, [arc.time for arc in arcs], vehicle.max_travel_time)
        self._limit("distance", kind, [arc.distance for arc in arcs], vehicle.max_distance)
        if vehicle.max_duration < self._horizon - self._origin:
            busy = [arc.time + arc.work for arc in arcs]
            self._accumulate("duration", kind, busy, vehicle.max_duration, self._unit, kind.waiting)
        # Time does not rule out a cycle of visits with no travel or service between them. Counting does.
        tasks = len(self._visits) if vehicle.max_tasks is None else min(vehicle.max_tasks, len(self._visits))
        self._accumulate("tasks", kind, [float(arc.head != DEPOT) for arc in arcs], tasks, 1.0, {})

    def _limit(self, name: str, kind: Kind, uses: list[float], limit: float) -> None:
        most: dict[int, float] = {}
        for arc, use in zip(kind.arcs.values(), uses, strict=True):
            most[arc.head] = max(use, most.get(arc.head, 0.0))
        if sum(most.values()) > limit:
            self._accumulate(name, kind, uses, limit, max(1.0, limit / LARGEST), {})

    def _accumulate(
        self, name: str, kind: Kind, uses: list[float], limit: float, unit: float, extra: dict[int, int]
    ) -> None:
        """Keep a route's total of `uses` (one for each arc) and of `extra` variables (by node) in `limit`."""
        use = {arc.column: amount / unit for arc, amount in zip(kind.arcs.values(), uses, strict=True)}
        least = {
            node: min((use[a.column] for a in arcs), default=0.0) for node, arcs in kind.entering.items()
        }

        def bounds(arc: Arc) -> tuple[float, float]:
            if arc.tail == DEPOT:
                return use[arc.column], min(use[arc.column], limit / unit)
            return least[arc.tail] + use[arc.column], limit / unit

        total = self._carry(name, kind, bounds)
        for node in kind.entering.keys() - {DEPOT}:
            terms = [(extra[node], 1.0)] if extra else []
            terms += [(total[arc.column], 1.0) for arc in kind.entering[node]]
            for arc in kind.leaving[node]:
                terms += [(total[arc.column], -1.0), (arc.column, use[arc.column])]
            self.program.require(terms, 0, 0)
