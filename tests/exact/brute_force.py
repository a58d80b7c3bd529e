"""Seeded problems that mix every rule of the exact model, and their optimum by enumeration."""

import itertools
import math
import random

from vrpmtw import Matrices, Problem, Shipment, Vehicle, Visit
from vrpmtw.check import Infeasible, check


def mixed_problem(seed, tasks=5):
    """With three vehicles, two of them alike."""
    draw = random.Random(seed)
    epoch = draw.choice([0, 1_900_000_000])

    def sometimes(**features):
        return {name: value for name, value in features.items() if draw.random() < 0.3}

    def table(most):
        legs = [0, math.inf, *range(1, most)]
        return [[0 if i == j else draw.choice(legs) for j in range(6)] for i in range(6)]

    def amounts():
        return [draw.randrange(6), draw.randrange(3)]

    def visit(**features):
        opens = [epoch + draw.randrange(150) for _ in range(draw.randrange(4))]
        return Visit(
            draw.randrange(6),
            windows=[(time, time + draw.randrange(50)) for time in opens],
            **sometimes(service=7, setup=4, priority=draw.randrange(4), service_per_type={"van": 2}),
            **sometimes(window_costs=[draw.randrange(30) for _ in opens], vehicles=draw.sample([1, 2, 3], 2)),
            **features,
        )

    pairs = draw.randrange(tasks // 2 + 1)
    shipments = [Shipment(visit(), visit(), amount=amounts(), **sometimes(skills={1})) for _ in range(pairs)]
    visits = [
        visit(
            delivery=amounts(),
            **sometimes(skills={1}, pickup=amounts(), prize=draw.randrange(40)),
            **sometimes(release_time=epoch + draw.randrange(80)),
        )
        for _ in range(tasks - 2 * pairs)
    ]
    kinds = [
        Vehicle(
            capacity=[draw.randrange(4, 10), 4],
            start=draw.choice([0, 1, None]),
            end=draw.choice([0, 2, None]),
            overtime_after=draw.randrange(60),
            **sometimes(shift=(epoch + 10, epoch + 140), fixed_cost=25, per_hour=1800, per_km=500),
            **sometimes(per_task_hour=900, skills={1}, speed_factor=2, max_tasks=2, max_duration=50),
            **sometimes(max_travel_time=30, max_distance=40, per_overtime_hour=7200, type="van"),
        )
        for _ in range(2)
    ]
    return Problem(
        visits,
        [*kinds, kinds[0]],
        shipments=shipments,
        matrices=Matrices(table(20), table(30), **sometimes(costs=table(40))),
        **sometimes(finish_in_window=True, margin=5),
    )


def best_rank(problem, objective):
    """(priority unassigned, tasks unassigned, cost), by pricing every route of every vehicle."""
    tasks = {task.key: task for task in problem.tasks}
    prizes = check(problem, {}).cost
    best = {frozenset(): prizes}
    for vehicle in problem.vehicles:
        before = dict(best)
        for route in (
            order for size in range(len(tasks)) for order in itertools.permutations(tasks, size + 1)
        ):
            try:
                cost = check(problem, {vehicle.id: route}, objective).cost - prizes
            except Infeasible:
                continue
            for served, spent in before.items():
                if served.isdisjoint(route):
                    best[served.union(route)] = min(spent + cost, best.get(served.union(route), math.inf))

    def ranked(served):
        missed = [task for key, task in tasks.items() if key not in served and task.visit.prize is None]
        return sum(task.priority for task in missed), len(missed), best[served]

    return min(map(ranked, best))
