import dataclasses
import math

import pytest

import vrpmtw
from tests.random_problems import cost_of, orders, random_problem
from vrpmtw import InputError, InputWarning, Problem, Vehicle, Visit
from vrpmtw.check import check
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.model.rank import rank
from vrpmtw.search import budget
from vrpmtw.search.paper import unassigned_allowed

PRESETS = ["default", "paper", "paper-original"]
GENERATED = belhaiza.parse(generate(40, seed=5), "generated")
TEN_APART = [[0 if a == b else 10 for b in range(4)] for a in range(4)]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_a_seed_and_a_count_repeat_and_improve_on_the_first_plan(preset, objective):
    def run(iterations, **more):
        return vrpmtw.solve(GENERATED, objective, iterations=iterations, preset=preset, **more)

    plan = run(600)
    assert plan == run(600) == run(600, time_limit=600, progress=lambda *_: None)
    assert plan.iterations == 600
    assert plan.cost < run(0).cost
    assert check(GENERATED, orders(plan), objective, unassigned=[]).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_time_limit_ends_every_phase(preset, monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(budget, "clock", lambda: next(ticks) / 100)
    plan = vrpmtw.solve(GENERATED, time_limit=3, preset=preset)
    assert 2.8 <= plan.seconds <= 3.2
    assert not plan.unassigned


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("seed", range(12))
def test_no_visit_is_left_out_that_would_fit(seed, preset):
    problem = random_problem(seed, 30)
    plan = vrpmtw.solve(problem, "duration", iterations=seed * 20, preset=preset)
    assert check(problem, orders(plan), "duration").cost == pytest.approx(plan.cost)
    for left in plan.unassigned:
        for vehicle in problem.vehicles:
            order = orders(plan).get(vehicle.id, [])
            for at in range(len(order) + 1):
                assert (
                    cost_of(problem, vehicle, [*order[:at], left.visit.id, *order[at:]], "duration")
                    == math.inf
                )


@pytest.mark.parametrize("seed", range(40))
def test_no_room_means_that_a_vehicle_could_serve_it_alone(seed):
    problem = random_problem(seed, 20)
    for left in vrpmtw.solve(problem, iterations=0).unassigned:
        alone = min(cost_of(problem, vehicle, [left.visit.id], "distance") for vehicle in problem.vehicles)
        assert (left.reason == "no_room") == (alone < math.inf)


@pytest.mark.parametrize(
    ("visit", "vehicle", "reason", "words"),
    [
        ({"skills": ["cold"]}, {}, "skills", "vehicle 1 lacks cold"),
        ({"pickup": [1, 12]}, {"capacity": [5, 10]}, "capacity", "pickup is 12 in unit 2"),
        ({"windows": [(0, 7)]}, {}, "time_windows", "is 10, and service must start by 7"),
        ({"windows": [(50, 60)]}, {"shift": (0, 55)}, "time_windows", "finish at 60; its shift ends at 55"),
        ({"service": 5}, {"max_duration": 24}, "limits", "25 in all; the max_duration of vehicle 1 is 24"),
        ({}, {"max_tasks": 0}, "limits", "max_tasks of vehicle 1 is 0"),
        ({"windows": [(0, 7)]}, {"name": "{van}"}, "time_windows", "vehicle {van}"),
    ],
)
def test_an_explanation_has_the_numbers(visit, vehicle, reason, words):
    (left,) = vrpmtw.solve(Problem([Visit(1, **visit)], [Vehicle(**vehicle)], matrices=TEN_APART)).unassigned
    assert left.reason == reason
    assert words in left.explanation


def test_service_can_be_made_to_end_inside_the_window():
    # The two windows overlap, but 30 of service fits into neither. The third holds it exactly.
    visit = Visit(1, service=30, windows=[(10, 35), (30, 55), (100, 130)])
    problem = Problem([visit], [Vehicle()], matrices=TEN_APART, finish_in_window=True)
    (stop,) = vrpmtw.solve(problem, iterations=10).routes[0].stops
    assert (stop.start, stop.window, stop.latest_start) == (100, (100, 130), 100)


def test_one_visit_of_priority_outweighs_two_without():
    visits = [Visit(1, delivery=5), Visit(2, delivery=5), Visit(3, delivery=10, priority=1)]
    problem = Problem(visits, [Vehicle(capacity=10)], matrices=TEN_APART)
    for preset in PRESETS:
        assert orders(vrpmtw.solve(problem, iterations=200, preset=preset, initial={1: [1, 2]})) == {1: [3]}


@pytest.mark.parametrize("seed", range(5))
def test_fewer_routes_are_not_bought_with_dearer_vehicles(seed):
    problem = belhaiza.parse(generate(80, seed, route_length=30), "eighty")
    like = problem.vehicles[0]
    small = [dataclasses.replace(like, id=number, capacity=150, fixed_cost=100) for number in range(1, 21)]
    large = [dataclasses.replace(like, id=number, capacity=600, fixed_cost=500) for number in range(21, 26)]
    costs = [
        vrpmtw.solve(dataclasses.replace(problem, vehicles=fleet), iterations=20_000).cost
        for fleet in (small, small + large)
    ]
    assert costs[1] < 1.025 * costs[0]


def test_a_problem_without_visits_has_an_empty_plan():
    for preset in PRESETS:
        plan = vrpmtw.solve(
            Problem([], [Vehicle(fixed_cost=5)], matrices=[[0]]), iterations=10, preset=preset
        )
        assert (plan.routes, plan.cost) == ((), 0)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_a_warm_start_is_never_made_worse(preset, objective):
    good = vrpmtw.solve(GENERATED, objective, iterations=5000)
    for iterations in (0, 50):
        again = vrpmtw.solve(GENERATED, objective, iterations=iterations, preset=preset, initial=good, seed=9)
        assert rank(again) <= (0, 0, good.cost + 1e-9)


def test_a_warm_start_keeps_its_vehicles_and_is_completed():
    problem = Problem([Visit(1), Visit(2)], [Vehicle(fixed_cost=9)] * 5, matrices=TEN_APART, initial={4: [2]})
    assert {key: sorted(route) for key, route in orders(vrpmtw.solve(problem, iterations=99)).items()} == {
        4: [1, 2]
    }


def test_an_infeasible_start_is_repaired_with_a_warning():
    with pytest.warns(InputWarning, match="route of vehicle 2"):
        plan = vrpmtw.solve(GENERATED, iterations=0, initial={2: [1, *range(1, 41)]})
    assert check(GENERATED, orders(plan), unassigned=[]).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("preset", PRESETS)
def test_ctrl_c_carries_the_best_plan(preset):
    def progress(phase, fraction, cost):
        raise KeyboardInterrupt

    with pytest.raises(vrpmtw.Interrupted) as caught:
        vrpmtw.solve(GENERATED, "duration", time_limit=60, preset=preset, progress=progress)
    plan = caught.value.plan
    assert check(GENERATED, orders(plan), "duration", unassigned=[]).cost == pytest.approx(plan.cost)


def test_the_default_search_does_not_depend_on_the_unit_of_cost():
    # A power of two scales every cost exactly.
    dear = [
        dataclasses.replace(v, fixed_cost=v.fixed_cost * 1024, per_hour=3600 * 1024)
        for v in GENERATED.vehicles
    ]
    plans = [
        vrpmtw.solve(problem, "duration", iterations=3000)
        for problem in (GENERATED, dataclasses.replace(GENERATED, vehicles=dear))
    ]
    assert orders(plans[0]) == orders(plans[1])


def test_the_staircase_is_the_papers_figure():
    steps = [unassigned_allowed(percent / 100) for percent in (5, 10, 39, 41, 51, 61, 79)]
    assert steps == [math.inf, 5, 5, 4, 3, 2, 1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"objective": "time"}, "objective must be"),
        ({"time_limit": math.nan}, "NaN"),
        ({"iterations": -1}, "iterations must be"),
        ({"preset": "papr"}, "Did you mean paper"),
        ({"initial": {99: [1]}}, "no vehicle 99"),
        ({"initial": {1: [41]}}, "no visit 41"),
        ({"initial": [[1]]}, "must be a Plan"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        vrpmtw.solve(GENERATED, **arguments)
