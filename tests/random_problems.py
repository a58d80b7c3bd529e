"""Seeded problems that mix every feature of the model, and their optimum by enumeration."""

import contextlib
import math
import random
from dataclasses import replace
from itertools import permutations

from vrpmtw import Break, InputError, Matrices, Problem, Reload, Shipment, Vehicle, Visit
from vrpmtw.check import Infeasible, Times, check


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


def fleet_day(seed, tasks, origin=0, most_reloads=2):
    """A `random_problem` with shipments, breaks, reloads, prizes and prices of time, each in some seeds."""
    problem, rng = random_problem(seed, tasks, origin), random.Random(-seed - 1)
    shipments, breaks, reloads, releases, prizes, costs, overtime, ties = (
        rng.random() < 0.5 for _ in range(8)
    )
    units, places = len(problem.vehicles[0].capacity), problem.location_count

    def windows(count, longest):
        return [
            (opens := origin + rng.randint(20, 130), opens + rng.randint(0, longest)) for _ in range(count)
        ]

    def amounts(most):
        return [rng.randint(0, most) for _ in range(units)]

    fleet, equipped = [], {}
    for vehicle in problem.vehicles:
        rests = [
            Break(
                windows=windows(rng.randint(0, 2), 50),
                service=rng.randint(0, 20),
                max_load=amounts(8) if rng.random() < 0.2 else (),
            )
            for _ in range(rng.randint(0, 2) * breaks)
        ]
        docks = [
            Reload(place, windows=windows(rng.randint(0, 2), 80), service=rng.randint(0, 10))
            for place in rng.sample(range(places), rng.choice([0, 1, 1, 1, 2]) * reloads)
        ]
        changes = {"reloads": docks, "max_reloads": rng.randint(1, most_reloads) if docks else None}
        if docks:
            changes["capacity"] = [3 + amount for amount in amounts(5)]
        if overtime:
            changes |= {"overtime_after": rng.randint(0, 100), "per_overtime_hour": rng.choice([1800, 10800])}
        with contextlib.suppress(InputError):  # The breaks may not fit the shift.
            changes["breaks"] = replace(vehicle, breaks=rests).breaks
        fleet.append(replace(vehicle, **equipped.setdefault(replace(vehicle, id=0), changes)))
    visits = [
        replace(
            visit,
            window_costs=[rng.choice([0, 0, 5, 30]) for _ in visit.windows] * costs,
            vehicles={rng.choice(fleet).id} if ties and rng.random() < 0.2 else (),
        )
        for visit in problem.visits
    ]
    pairs = []
    for _ in range(rng.randint(1, tasks // 2) if shipments and tasks > 1 else 0):
        ends = [replace(visits.pop(), delivery=(), pickup=(), priority=0) for _ in range(2)]
        ends.sort(key=lambda end: min(end.windows, default=(0, 0)))
        pairs.append(Shipment(*ends, amount=amounts(6), priority=rng.choice([0, 0, 2])))
    visits = [
        replace(
            visit,
            release_time=origin + rng.randint(0, 100) if releases and rng.random() < 0.4 else 0,
            prize=rng.randint(0, 120) if prizes and rng.random() < 0.5 else None,
        )
        for visit in visits
    ]
    return replace(problem, visits=visits, vehicles=fleet, shipments=pairs, margin=rng.choice([0, 0, 0, 4]))


def cost_of(problem, vehicle, order, objective):
    """Of one route, by the checker, with its breaks at their best; infinite if it is infeasible."""
    try:
        checked = check(problem, {vehicle.id: order}, objective, place_breaks=True)
    except Infeasible:
        return math.inf
    return checked.cost - sum(visit.prize or 0 for visit in problem.visits if visit.id not in order)


def with_reloads(vehicle, order):
    """The order with up to `max_reloads` reloads anywhere."""
    found = {tuple(order)}
    for _ in range(vehicle.max_reloads if vehicle.reloads else 0):
        found |= {
            (*each[:at], ("reload", reload.location), *each[at:])
            for each in found
            for at in range(len(each) + 1)
            for reload in vehicle.reloads
        }
    return found


def with_request(vehicle, order, task):
    """Every order that an insertion of the task's request may make."""
    for at in range(len(order) + 1):
        if task.shipment:
            delivery = task.shipment.tasks[1].key
            for to in range(at, len(order) + 1):
                yield [*order[:at], task.key, *order[at:to], delivery, *order[to:]]
        else:
            yield [*order[:at], task.key, *order[at:]]
            for reload in (("reload", reload.location) for reload in vehicle.reloads):
                yield [*order[:at], reload, task.key, *order[at:]]
                yield [*order[:at], task.key, reload, *order[at:]]


def is_whole(problem, order):
    """Whether each shipment in the order has its pickup and then its delivery."""
    ends = [
        [order.index(task.key) for task in shipment.tasks if task.key in order]
        for shipment in problem.shipments
    ]
    return all(len(at) != 1 and at == sorted(at) for at in ends)


def optimum(problem, objective):
    """The rank of the best plan, from every order of every subset."""
    tasks = {task.key: task for task in problem.tasks}
    plans = {frozenset(): 0.0}
    for vehicle in problem.vehicles:
        routes = {}
        for size in range(1, len(tasks) + 1):
            for order in permutations(tasks, size):
                for steps in with_reloads(vehicle, order) if is_whole(problem, order) else ():
                    cost = cost_of(problem, vehicle, steps, objective)
                    if cost < routes.get(frozenset(order), math.inf):
                        routes[frozenset(order)] = cost
        for served, cost in list(plans.items()):
            for added, extra in routes.items():
                if not served & added and cost + extra < plans.get(served | added, math.inf):
                    plans[served | added] = cost + extra

    def rank(served, cost):
        unassigned = [task for key, task in tasks.items() if key not in served]
        required = [task for task in unassigned if task.visit.prize is None]
        forgone = sum(task.visit.prize or 0 for task in unassigned)
        return sum(task.priority for task in required), len(required), cost + forgone

    return min(rank(served, cost) for served, cost in plans.items())


def orders(plan):
    """Each vehicle's steps, but for its breaks."""
    return {r.vehicle.id: [step.key for step in r.steps if step.type != "break"] for r in plan.routes}


def stated_times(plan):
    return {
        route.vehicle.id: Times(
            route.departure,
            [step.arrival for step in route.steps],
            [step.start for step in route.steps],
            [step.window for step in route.steps],
            route.end,
        )
        for route in plan.routes
    }
