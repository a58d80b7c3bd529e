"""The whole exact model, and the translation between its variables and routes. docs/exact.md states it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from vrpmtw.exact.loads import add_loads, in_unit
from vrpmtw.exact.network import DEPOT, TOLERANCE, Network
from vrpmtw.exact.times import add_times
from vrpmtw.model import rules
from vrpmtw.model.problem import Problem
from vrpmtw.model.rank import weights
from vrpmtw.model.steps import StepKey

SUPPORTED = rules.BASIC | {
    *("shipments", "prize", "vehicles", "margin", "window_costs", "release_time", "overtime"),
}

Routes = Mapping[int, Sequence[StepKey]]


class Model:
    def __init__(self, problem: Problem, objective: str) -> None:
        rules.require(SUPPORTED, problem, "the exact model", "The search (run) does.")
        network = Network(problem, objective)
        add_times(network)
        for kind in network.kinds:
            add_loads(network, kind)
        self.program, self._kinds, self._tasks = network.program, network.kinds, problem.tasks
        self._node = {task.key: node for node, task in enumerate(self._tasks)}
        self._kind = {vehicle_id: kind for kind in self._kinds for vehicle_id in kind.ids}
        self._weights = weights(self._tasks)
        # The objective that comes before cost: what the unassigned tasks weigh.
        self.loss_costs = dict(zip(network.unassigned, self._weights, strict=True))

    def loss(self, routes: Routes) -> int:
        served = (self._weights[self._node[key]] for route in routes.values() for key in route)
        return sum(self._weights) - sum(served)

    def limit_loss(self, most: int) -> None:
        self.program.require(self.loss_costs.items(), high=most)
        if most == 0:
            used = [(arc.column, 1.0) for kind in self._kinds for arc in kind.leaving[DEPOT]]
            self.program.require(used, low=self._fewest_routes())

    def _fewest_routes(self) -> int:
        """What the demand takes, if there is no loss."""
        needed = [task.visit for task, weight in zip(self._tasks, self._weights, strict=True) if weight]
        fewest = min(1, len(needed))
        for unit in range(min(len(kind.vehicle.capacity) for kind in self._kinds)):
            largest = max(kind.vehicle.capacity[unit] for kind in self._kinds) + TOLERANCE
            demand = sum(in_unit(visit.delivery, unit) for visit in needed)
            fewest = max(fewest, math.ceil(demand / largest - TOLERANCE))
        return fewest

    def plain_bound(self) -> float:
        """If there is no loss: the fewest vehicles, and the cheapest way into each task or else its prize.

        It stands in where the time is too short for the relaxation.
        """
        prizes = enumerate(task.visit.prize for task in self._tasks)
        cheapest = {node: prize for node, prize in prizes if prize is not None}
        for kind in self._kinds:
            for (tail, head), arc in kind.arcs.items():
                cost = self.program.costs[arc.column] - (tail == DEPOT) * kind.vehicle.fixed_cost
                cheapest[head] = min(cost, cheapest.get(head, math.inf))
        a_route = cheapest.pop(DEPOT, 0.0) + min(kind.vehicle.fixed_cost for kind in self._kinds)
        return sum(cheapest.values()) + self._fewest_routes() * a_route

    def _columns(self, vehicle_id: int, route: Sequence[StepKey]) -> list[int]:
        nodes = [DEPOT, *(self._node[key] for key in route), DEPOT]
        return [self._kind[vehicle_id].arcs[pair].column for pair in pairwise(nodes)]

    def forbid(self, vehicle_id: int, route: Sequence[StepKey]) -> None:
        columns = self._columns(vehicle_id, route)
        self.program.require([(column, 1.0) for column in columns], high=len(columns) - 1)

    def start(self, routes: Routes) -> dict[int, float]:
        """The value of each arc's variable in these routes."""
        driven = {column for vehicle, route in routes.items() for column in self._columns(vehicle, route)}
        return {arc.column: float(arc.column in driven) for kind in self._kinds for arc in kind.arcs.values()}

    def routes(self, values: Sequence[float]) -> dict[int, list[StepKey]]:
        routes: dict[int, list[StepKey]] = {}
        for kind in self._kinds:
            after = {tail: head for (tail, head), arc in kind.arcs.items() if values[arc.column] > 0.5}
            firsts = [arc.head for arc in kind.leaving[DEPOT] if values[arc.column] > 0.5]
            for vehicle_id, node in zip(kind.ids, firsts, strict=False):
                routes[vehicle_id] = []
                while node != DEPOT:
                    routes[vehicle_id].append(self._tasks[node].key)
                    node = after[node]
        return routes
