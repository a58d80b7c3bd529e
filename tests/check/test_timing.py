"""The checker's timings against trying every whole second."""

import itertools
import math
import random

import pytest

from tests.check.small import tens
from vrpmtw.base.errors import InputError
from vrpmtw.check import Infeasible, check
from vrpmtw.check.itinerary import itinerary
from vrpmtw.check.soft_times import soft_times
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.visit import Visit

HORIZON = 100


def random_route(seed):
    """A problem, and its visits and breaks in some order."""
    rng = random.Random(seed)

    def windows():
        return [
            (opens := rng.randint(0, 70), opens + rng.choice([0, 8, 25])) for _ in range(rng.randint(1, 3))
        ]

    visits = [
        Visit(
            place,
            windows=spans,
            service=rng.randint(0, 5),
            window_costs=rng.choices([0, 4, 15], k=len(spans)),
        )
        for place, spans in enumerate((windows() for _ in range(rng.randint(1, 3))), 1)
    ]
    while True:
        try:
            vehicle = Vehicle(
                shift=(rng.randint(0, 9), HORIZON),
                breaks=[
                    Break(windows=windows(), service=rng.randint(0, 6)) for _ in range(rng.randint(0, 2))
                ],
                max_duration=rng.choice([math.inf, 65]),
                overtime_after=rng.choice([math.inf, 40]),
                per_overtime_hour=7200,
            )
            break
        except InputError:  # The breaks do not fit the shift.
            continue
    problem = tens(visits, vehicle)
    return problem, rng.choice(placements(problem))


def placements(problem):
    breaks, found = problem.vehicles[0].breaks, []
    for places in itertools.combinations_with_replacement(range(len(problem.tasks) + 1), len(breaks)):
        found.append(list(problem.tasks))
        for place, rest in reversed(list(zip(places, breaks, strict=True))):
            found[-1].insert(place, rest)
    return found


def ends(steps, departure, price, horizon):
    """The least price of being home at each time. A state is when the last work ends, and the leg ahead."""
    states = {(departure, 10): 0}
    for step in steps:
        own, after = step if isinstance(step, Break) else step.visit, {}
        for start in range(departure, horizon):
            if (extra := price(own, start)) < math.inf:
                for (ready, ahead), paid in states.items():
                    if start >= ready + (0 if own is step else ahead):
                        state = start + own.service, max(0, ahead - start + ready) if own is step else 10
                        after[state] = min(after.get(state, math.inf), paid + extra)
        states = after
    return [(ready + ahead, paid) for (ready, ahead), paid in states.items()]


def cheapest_by_trial(problem, steps, objective):
    def price(own, start):
        prices = getattr(own, "window_costs", [0] * len(own.windows))
        return min(
            (p for p, (a, b) in zip(prices, own.windows, strict=True) if a <= start <= b), default=math.inf
        )

    vehicle, driving = problem.vehicles[0], 10 * (len(problem.visits) + 1)
    costs = [
        paid
        + (end - leaves if objective == "duration" else driving)
        + 2 * max(0, end - leaves - vehicle.overtime_after)
        for leaves in range(int(vehicle.shift[0]), HORIZON)
        for end, paid in ends(steps, leaves, price, HORIZON)
        if end <= HORIZON and end - leaves <= vehicle.max_duration
    ]
    return min(costs, default=math.inf)


def checked(problem, steps, objective, **options):
    route = [("break", step.id) if isinstance(step, Break) else step.key for step in steps]
    try:
        return check(problem, {1: route}, objective, **options).cost
    except Infeasible:
        return math.inf


@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_the_cost_is_the_least_of_every_departure_and_start(objective):
    routes = [random_route(seed) for seed in range(60)]
    expected = [cheapest_by_trial(*route, objective) for route in routes]
    assert [checked(*route, objective) for route in routes] == expected
    assert 15 < sum(map(math.isfinite, expected)) < 55


@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_breaks_are_placed_where_they_cost_least(objective):
    for seed in range(200):
        problem, _ = random_route(seed)
        best = min(checked(problem, steps, objective) for steps in placements(problem))
        assert checked(problem, problem.tasks, objective, place_breaks=True) == best


def test_soft_times_miss_windows_least_and_are_then_shortest():
    # The departures tried are those near the one found, and every twelfth.
    def missed(own, start):
        return min(max(0, opens - start, start - closes) for opens, closes in own.windows)

    for seed in range(12):
        problem, steps = random_route(seed)
        vehicle = problem.vehicles[0]
        leaves, *starts, end = soft_times(itinerary(problem, vehicle, steps), [ALWAYS] * (len(steps) + 2))
        total = sum(
            missed(getattr(step, "visit", step), start) for step, start in zip(steps, starts, strict=True)
        )
        total += max(0, vehicle.shift[0] - leaves) + max(0, end - HORIZON)
        assert (total, end - leaves) == min(
            (paid + max(0, vehicle.shift[0] - tried) + max(0, home - HORIZON), home - tried)
            for tried in range(0, 71)
            if abs(tried - leaves) <= 2 or not tried % 12
            for home, paid in ends(steps, tried, missed, HORIZON + 15)
        )


def test_a_long_route_of_priced_windows():
    # Each visit is free in one short window of its own, which the vehicle meets if it leaves at 500.
    rng = random.Random(0)
    visits = []
    for k in range(1, 101):
        others = [(opens := rng.uniform(0, 2000), opens + rng.uniform(0, 900)) for _ in range(5)]
        prices = [0, *(rng.uniform(1, 50) for _ in others)]
        visits.append(Visit(k % 2 + 1, windows=[(500 + 10 * k, 501 + 10 * k), *others], window_costs=prices))
    problem = tens(visits, Vehicle(max_duration=1500))
    assert check(problem, {1: range(1, 101)}, "duration").cost == 1010
