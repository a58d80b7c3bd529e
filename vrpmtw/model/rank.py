"""Which of two plans is better. `_rank.pxd` is the compiled twin, and a test holds them together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from vrpmtw.model.plan import Plan
from vrpmtw.model.visit import Task


class Rank(NamedTuple):
    """Lower is better. Tasks with a prize count only through the cost."""

    lost_importance: int
    unassigned: int
    cost: float


def importances(tasks: Sequence[Task]) -> list[int]:
    """What leaving out each task loses: its priority, and for a promise more than all priorities."""
    priorities = [task.priority if task.visit.prize is None else 0 for task in tasks]
    promise = sum(priorities) + 1
    return [
        priority + task.visit.promised * promise for task, priority in zip(tasks, priorities, strict=True)
    ]


def weights(tasks: Sequence[Task]) -> list[int]:
    """The first two parts of the rank as one number for each task: importance outweighs any count."""
    return [
        importance * len(tasks) + (task.visit.prize is None)
        for task, importance in zip(tasks, importances(tasks), strict=True)
    ]


def rank(plan: Plan) -> Rank:
    unassigned = [left.task for left in plan.unassigned if left.visit.prize is None]
    served = [stop.task for route in plan.routes for stop in route.stops]
    return Rank(sum(importances(unassigned + served)[: len(unassigned)]), len(unassigned), plan.cost)
