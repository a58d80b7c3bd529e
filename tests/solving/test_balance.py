import dataclasses
import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.solving.test_replan import ROAD, verify
from vrpmtw import InputError, Interrupted, Problem, Vehicle, Visit, read, solve
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.model.fairness import workload
from vrpmtw.report import terminal

# One van serves all in 60 of driving and 200 of service.
LINE = Problem([Visit(x, service=50) for x in (10, 20, 25, 30)], [Vehicle()] * 2, coordinates=ROAD)


def longest(plan, balance="duration"):
    return max(workload(route, balance) for route in plan.routes)


@pytest.fixture(scope="module")
def shops():
    return read(
        Path(__file__).parents[2] / "data" / "stops.csv", vehicles=4, capacity=120, shift="07:00-17:00"
    )


def test_the_report_says_what_fairness_cost():
    plan = solve(LINE, balance="duration", iterations=2000)
    assert sorted(map(sorted, plan.orders().values())) == [[1, 2], [3, 4]]
    assert (
        "Balanced: the longest route has 160, down from 260, and the shortest 140. Fairness cost 40 (66.7%)."
        in terminal.dumps(plan)
    )
    assert plan.problem is LINE and all(route.vehicle in LINE.vehicles for route in plan.routes)


@pytest.mark.parametrize("balance", ["duration", "stops"])
@pytest.mark.parametrize("seed", range(8))
def test_it_equals_brute_force(balance, seed):
    rng = random.Random(seed)
    visits = [
        Visit(n, windows=[(t := rng.randint(0, 80), t + 150)], service=rng.randint(0, 20))
        for n in range(1, 5)
    ]
    points = [(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(5)]
    problem = Problem(visits, [Vehicle(fixed_cost=100), Vehicle(speed_factor=1.5)], coordinates=points)
    every = []
    for order, cut in itertools.product(itertools.permutations(range(1, 5)), range(5)):
        try:
            plan = make_plan(problem, "distance", {1: order[:cut], 2: order[cut:]})
            every.append((round(longest(plan, balance), 6), plan.cost))
        except InputError:
            continue
    plan = solve(problem, balance=balance, iterations=4000)
    assert (longest(plan, balance), plan.cost) == pytest.approx(min(every))


def test_the_example_gets_fifteen_stops_each_and_a_seed_repeats(shops):
    first, second = (solve(shops, balance="stops", iterations=5000) for _ in range(2))
    assert [len(route.stops) for route in first.routes] == [15] * 4
    assert first == second and first.iterations <= 5000
    verify(first)


def test_the_examples_longest_day_beats_a_cap_found_by_bisection(shops):
    low, high = 3 * 3600, 10 * 3600
    while high - low > 60:
        cap = (low + high) / 2
        fleet = [dataclasses.replace(vehicle, max_duration=cap) for vehicle in shops.vehicles]
        is_full = solve(dataclasses.replace(shops, vehicles=fleet), iterations=3000).unassigned
        low, high = (cap, high) if is_full else (low, cap)
    plan = solve(shops, balance="duration", iterations=60_000)
    assert not plan.unassigned and longest(plan) <= high


def test_a_prize_that_paid_is_still_served():
    visits = [dataclasses.replace(visit, prize=25) for visit in LINE.visits]
    plan = solve(dataclasses.replace(LINE, visits=visits), balance="stops", iterations=2000)
    assert [len(route.stops) for route in plan.routes] == [2, 2]
    assert {stop.visit.prize for route in plan.routes for stop in route.stops} == {25}


def test_a_dearer_window_is_taken_where_it_shortens_the_day():
    visits = [Visit(10, windows=[(10, 10)]), Visit(20, windows=[(20, 20), (90, 90)], window_costs=[7, 0])]
    plan = solve(Problem(visits, [Vehicle()], coordinates=ROAD), balance="duration", iterations=2000)
    assert (longest(plan), plan.cost) == (40, 47)
    verify(plan)


def test_the_morning_counts():
    visits = [Visit(x) for x in (1, 2, 3, 4, 50, 51)]
    problem = Problem(visits, [Vehicle()] * 2, coordinates=ROAD)
    plan = solve(problem, initial={1: [1, 2, 3, 4, 5, 6]}, now=2.5, balance="stops", iterations=2000)
    assert [len(route.stops) for route in plan.routes] == [3, 3]


def test_many_runs_keep_the_fairest(shops):
    options = {"balance": "duration", "iterations": 600}
    with ThreadPoolExecutor(1) as executor:
        best = solve(shops, runs=3, executor=executor, **options)
    assert longest(best) == min(longest(solve(shops, seed=seed, **options)) for seed in (1, 2, 3))


def test_ctrl_c_keeps_a_plan_of_the_problem(shops):
    def interrupt(phase, *_):
        if phase == "balancing":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(shops, balance="duration", time_limit=4, progress=interrupt)
    assert caught.value.plan.problem is shops
    verify(caught.value.plan)


def test_an_unknown_balance_is_refused():
    with pytest.raises(InputError, match="duration or stops"):
        solve(LINE, balance=True)
