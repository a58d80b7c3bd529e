"""What the formats that list depots and tasks together, as numbered nodes, have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Shipment, Visit


class NodeProblem(Problem):
    """A problem whose `.sol` files name nodes, from 0. A node is a location, and the id of its task."""


def numbered_by_node(problem: Problem) -> bool:
    """Not once a task has been added whose id is taken by another kind of step."""
    if not isinstance(problem, NodeProblem):
        return False
    ids = {task.id for task in problem.tasks}
    reloads = {reload.location for vehicle in problem.vehicles for reload in vehicle.reloads}
    return len(ids) == len(problem.tasks) and not ids & reloads


class End(NamedTuple):
    """A row that states one end of a shipment. It names its other end, and has 0 for itself."""

    line: int
    visit: Visit
    demand: float
    pickup: float
    delivery: float


def paired(ends: Mapping[float, End], source: str) -> Sequence[Shipment]:
    """`ends` are by the numbers that the file gives them."""
    shipments = []
    for node, end in ends.items():
        with at(f"{source}, line {end.line}"):
            if bool(end.pickup) == bool(end.delivery):
                raise InputError("a task must name either its pickup or its delivery, and 0 for the other.")
            role, named = ("pickup", end.pickup) if end.pickup else ("delivery", end.delivery)
            if (other := ends.get(named)) is None:
                raise InputError(f"its {role} {values.shown(named)} is no task of the file. Is it cut off?")
            if (other.delivery if end.pickup else other.pickup) != node:
                raise InputError(f"its {role} {values.shown(named)}, on line {other.line}, does not name it.")
            if end.delivery:
                amount = values.number(end.demand, "the demand of a pickup")
                if other.demand != -amount:
                    raise InputError(
                        f"it picks up {values.shown(amount)}, so the demand on line {other.line} must be "
                        f"{values.shown(-amount)}, not {values.shown(other.demand)}."
                    )
                shipments.append(Shipment(end.visit, other.visit, amount=(amount,)))
    return shipments
