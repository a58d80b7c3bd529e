"""What a route carries in the exact model: loads, shipments, and the totals that a vehicle limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from vrpmtw.exact.network import DEPOT, LARGEST, Arc, Flow, Kind, Network


def add_loads(network: Network, kind: Kind) -> None:
    vehicle, count = kind.vehicle, len(network.tasks)
    for unit, capacity in enumerate(vehicle.capacity):
        _add_capacity(network, kind, unit, capacity)
    _limit(network, "driving", kind, lambda arc: arc.time, vehicle.max_travel_time)
    _limit(network, "distance", kind, lambda arc: arc.distance, vehicle.max_distance)
    # Time does not rule out a cycle of tasks with no travel or service between them. Counting does.
    most = count if vehicle.max_tasks is None else min(vehicle.max_tasks, count)
    positions = network.total("tasks", kind, lambda arc: float(arc.head != DEPOT), most)
    if network.problem.shipments:
        _add_shipments(network, kind, positions)


def in_unit(amounts: Sequence[float], unit: int) -> float:
    return amounts[unit] if amounts else 0.0


def _limit(network: Network, name: str, kind: Kind, use: Callable[[Arc], float], limit: float) -> None:
    if sum(max(map(use, arcs), default=0.0) for arcs in kind.entering.values()) > limit:
        scale = max(1.0, limit / LARGEST)
        network.total(name, kind, lambda arc: use(arc) / scale, limit / scale)


def _add_capacity(network: Network, kind: Kind, unit: int, capacity: float) -> None:
    """On each arc, the jobs' deliveries that lie ahead and what was taken on board along the way must fit."""
    scale = max(1.0, capacity / LARGEST)
    room, left, taken = capacity / scale, {DEPOT: 0.0}, {DEPOT: 0.0}
    for node in kind.nodes:
        task = network.tasks[node]
        left[node] = in_unit(task.visit.delivery, unit) / scale
        amount = in_unit(task.visit.pickup if task.shipment is None else task.shipment.amount, unit) / scale
        taken[node] = -amount if task.type == "delivery" else amount
    if sum(left.values()) + sum(max(amount, 0.0) for amount in taken.values()) <= room:
        return

    def ahead_bounds(arc: Arc) -> tuple[float, float]:
        return left[arc.head], 0.0 if arc.head == DEPOT else room - left[arc.tail]

    def held_bounds(arc: Arc) -> tuple[float, float]:
        least = max(0.0, taken[arc.tail], -taken[arc.head])
        return least, 0.0 if arc.tail == DEPOT else room - max(0.0, taken[arc.head], -taken[arc.tail])

    flows = []
    if any(left.values()):
        flows.append(network.flow(f"load{unit + 1}", kind, ahead_bounds, lambda arc: -left[arc.tail]))
    if any(taken.values()):
        flows.append(network.flow(f"held{unit + 1}", kind, held_bounds, lambda arc: taken[arc.tail]))
    for column in flows[0] if len(flows) == 2 else ():
        network.program.require([*((flow[column], 1.0) for flow in flows), (column, -room)], high=0)


def _add_shipments(network: Network, kind: Kind, positions: Flow) -> None:
    """Each route carries the number of its first task. Both ends see the same, and the delivery is later."""
    count = len(network.tasks)
    firsts = network.total("route", kind, lambda arc: (arc.head + 1.0) * (arc.tail == DEPOT), count)
    for pickup in range(len(network.problem.visits), count, 2):
        ends = [(arc, -1.0) for arc in kind.entering.get(pickup, ())]
        ends += [(arc, 1.0) for arc in kind.entering.get(pickup + 1, ())]
        require = network.program.require
        require([(arc.column, sign) for arc, sign in ends], 0, 0)
        require([(firsts[arc.column], sign) for arc, sign in ends], 0, 0)
        served = [(arc.column, -1.0) for arc, sign in ends if sign > 0]
        require([*((positions[arc.column], sign) for arc, sign in ends), *served], low=0)
