"""Seeded problems that mix every feature of the model, and their optimum by enumeration."""

import math
import random
from itertools import permutations

from vrpmtw import Matrices, Problem, Vehicle, Visit
from vrpmtw.check import Infeasible, check


def random_problem(seed, visits, origin=0):
    """Each feature is on in some seeds and off in others. `origin` is added to every window and shift."""
    rng = random.Random(seed)

    def sometimes(value, otherwise, chance=0.3):
        return value if rng.random() < chance else otherwise

    def window(longest):
        opens = origin + rng.randint(0, 150)
        return opens, opens + rng.randint(0, longest)

    def amounts(most):
        return [rng.randint(0, most) for _ in range(units)]

    def table(missing=0.0):
        def entry(a, b):
            return sometimes(math.inf, rng.randint(1, 40), missing) if a != b else 0

        return [[entry(a, b) for b in range(places)] for a in range(places)]

    units, places = rng.randint(0, 2), sometimes(max(2, visits // 2 + 1), visits + 2)
    pickups, setups, priorities, skills = (rng.random() < 0.4 for _ in range(4))
    if rng.random() < 0.7:
        travel = {
            "matrices": {
                profile: Matrices(table(sometimes(0.1, 0)), table(), sometimes(table(), None))
                for profile in ("car", "bike")
            }
        }
    else:
        travel = {"coordinates": [(rng.uniform(0, 30), rng.uniform(0, 30)) for _ in range(places)]}
    stops = [
        Visit(
            rng.randrange(places),
            windows=[window(40) for _ in range(rng.randint(0, 4))],
            service=rng.randint(0, 10),
            setup=rng.randint(0, 10) * setups,
            service_per_type=sometimes({"slow": rng.randint(0, 20)}, {}),
            setup_per_type=sometimes({"slow": rng.randint(0, 20)}, {}, 0.3 * setups),
            delivery=amounts(5),
            pickup=amounts(5 * pickups),
            skills=sometimes({rng.randint(1, 2)}, set(), 0.3 * skills),
            priority=rng.randint(0, 3) * priorities,
        )
        for _ in range(visits)
    ]
    fleet = []
    for _ in range(rng.randint(1, 2 + visits // 5)):
        vehicle = Vehicle(
            start=sometimes(None, rng.randrange(places), 0.2),
            end=sometimes(None, rng.randrange(places), 0.2),
            capacity=[6 + amount for amount in amounts(12)],
            shift=sometimes(
                (origin + rng.randint(0, 40), origin + rng.randint(100, 250)), (origin, math.inf), 0.6
            ),
            fixed_cost=sometimes(rng.randint(0, 100), 0, 0.5),
            per_hour=sometimes(rng.choice([0, 1800, 7200]), 3600),
            per_km=sometimes(rng.choice([500, 2000]), 0),
            per_task_hour=sometimes(1800, 0),
            skills={skill for skill in (1, 2) if rng.random() < 0.6},
            speed_factor=sometimes(rng.choice([0.5, 1.3, 2]), 1),
            max_tasks=sometimes(rng.randint(0, 4), None, 0.2),
            max_travel_time=sometimes(rng.randint(30, 120), math.inf, 0.2),
            max_distance=sometimes(rng.randint(30, 120), math.inf, 0.2),
            max_duration=sometimes(rng.randint(40, 150), math.inf),
            profile=sometimes("bike", "car"),
            type=sometimes("slow", ""),
        )
        fleet += [vehicle] * sometimes(2, 1)
    return Problem(stops, fleet, finish_in_window=rng.random() < 0.2, **travel)


def cost_of(problem, vehicle, order, objective):
    """By the checker; infinite if the route is infeasible."""
    try:
        return check(problem, {vehicle.id: order}, objective).cost
    except Infeasible:
        return math.inf


def optimum(problem, objective):
    """(priority left out, visits left out, cost) of the best plan, from every order of every subset."""
    priority = {visit.id: visit.priority for visit in problem.visits}
    plans = {frozenset(): 0.0}
    for vehicle in problem.vehicles:
        routes = {}
        for size in range(1, len(priority) + 1):
            for order in permutations(priority, size):
                cost = cost_of(problem, vehicle, order, objective)
                if cost < routes.get(frozenset(order), math.inf):
                    routes[frozenset(order)] = cost
        for served, cost in list(plans.items()):
            for added, extra in routes.items():
                if not served & added and cost + extra < plans.get(served | added, math.inf):
                    plans[served | added] = cost + extra
    return min(
        (sum(p for visit, p in priority.items() if visit not in served), len(priority) - len(served), cost)
        for served, cost in plans.items()
    )


def orders(plan):
    return {route.vehicle.id: [stop.visit.id for stop in route.stops] for route in plan.routes}
