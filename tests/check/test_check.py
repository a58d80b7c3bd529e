import ast
import itertools
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vrpmtw.check
from tests.check.small import tens
from vrpmtw.check import Infeasible, Times, check
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit


def test_imports_nothing_of_the_solver():
    tree = ast.parse("".join(path.read_text() for path in Path(vrpmtw.check.__file__).parent.glob("*.py")))
    ours = {n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and "vrpmtw" in n.module}
    assert {name.split(".")[1] for name in ours} <= {"base", "model", "check"}
    assert "vrpmtw.model.travel" not in ours


def test_leaves_late_instead_of_waiting():
    # Leaving at once waits 30. Leaving at 90 reaches the first at 100, the second at 110, and home at 120.
    problem = tens([Visit(1, windows=[(0, 10), (100, 105)]), Visit(2, windows=[(50, 55), (110, 120)])])
    assert check(problem, {1: [1, 2]}, "duration").cost == 30


def test_every_price_counts():
    # Driving 20 / 2 = 10 at 2 a second, 2 km at 3, setup and service 12 at 5 a second, and 100 fixed.
    vehicle = Vehicle(
        fixed_cost=100, per_hour=7200, per_km=3, per_task_hour=18000, speed_factor=2, type="big"
    )
    problem = tens([Visit(1, setup=4, service=99, service_per_type={"big": 8})], vehicle)
    assert check(problem, {1: [1]}).cost == 20 + 6 + 60 + 100
    assert check(problem, {1: [1]}, "duration").cost == 186 + 2 * 12


def test_a_costs_matrix_replaces_the_price_of_driving():
    matrices = Matrices([[0, 10], [10, 0]], costs=[[0, 3], [4, 0]])
    problem = Problem([Visit(1, service=5)], [Vehicle()], matrices=matrices)
    assert [check(problem, {1: [1]}, objective).cost for objective in ("distance", "duration")] == [7, 12]


@pytest.mark.parametrize(("rounding", "leg"), [("none", math.sqrt(8)), ("nearest", 3), ("dimacs", 2.8)])
def test_rounding_and_speed(rounding, leg):
    problem = Problem(
        [Visit(1)], [Vehicle(end=None)], coordinates=[(0, 0), (2, 2)], rounding=rounding, speed=2
    )
    assert check(problem, {1: [1]}).cost == pytest.approx(leg / 2)


def test_a_degree_of_latitude_is_111_km():
    problem = Problem(
        [Visit(1)], [Vehicle(end=None)], coordinates=[(9, 50), (9, 51)], geographic=True, speed=36
    )
    assert check(problem, {1: [1]}).cost == pytest.approx(11_119.5, abs=0.1)


@pytest.mark.parametrize(
    ("second", "vehicle", "rule"),
    [
        ({"windows": [(0, 19)]}, {}, "reached at 20 at the earliest, and its last time window"),
        ({"skills": ["crane"]}, {}, "needs skills that the vehicle lacks: 'crane'"),
        ({"delivery": 6}, {"capacity": 5}, "at the departure is 6, above the capacity of 5"),
        ({"pickup": (1, 6)}, {"capacity": (5, 5)}, "is 6, above the capacity of 5 in unit 2"),
        ({}, {"shift": (0, 29)}, "ends at 30 at the earliest"),
        ({}, {"max_tasks": 1}, "max_tasks of 1"),
        ({}, {"max_travel_time": 29}, "max_travel_time of 29"),
        ({}, {"max_distance": 1999}, "max_distance of 1999"),
        ({"windows": [(50, 60)]}, {"max_duration": 59}, "takes 60, above the max_duration of 59"),
    ],
)
def test_names_the_route_the_visit_and_the_rule(second, vehicle, rule):
    problem = tens([Visit(1, windows=[(0, 10)]), Visit(2, name="Mill", **second)], Vehicle(id=7, **vehicle))
    with pytest.raises(Infeasible, match=r"route of vehicle 7: .*visit 2 \('Mill'\)") as fault:
        check(problem, {7: [1, 2]})
    assert rule in str(fault.value)


def test_an_infinite_entry_is_no_way():
    problem = Problem([Visit(1)], [Vehicle(per_hour=0)], matrices=[[0, 1], [math.inf, 0]])
    with pytest.raises(Infeasible, match="no way from visit 1 to the end"):
        check(problem, {1: [1]})


def test_finishing_in_the_window_counts_setup_and_service():
    def visit(closes):
        return tens([Visit(1, windows=[(0, closes)], setup=2, service=3)], finish_in_window=True)

    assert check(visit(15), {1: [1]}).cost == 20
    with pytest.raises(Infeasible, match="needs a start by 9"):
        check(visit(14), {1: [1]})
    with pytest.raises(Infeasible, match="takes 5, longer than any time window"):
        check(visit(4), {1: [1]})


@pytest.mark.parametrize(
    ("routes", "listed", "fault"),
    [
        ({1: [1]}, [], "visit 2 is missing"),
        ({1: [1, 2], 2: [1]}, [], "vehicle 2: visit 1 is served twice"),
        ({1: [1, 2]}, [2], "visit 2 is served, and also listed"),
        ({1: [1, 2, 3]}, [], "no visit 3"),
        ({3: [1, 2]}, [], "no such vehicle"),
    ],
)
def test_each_visit_is_served_or_listed_once(routes, listed, fault):
    with pytest.raises(Infeasible, match=fault):
        check(tens([Visit(1), Visit(2)], Vehicle(), Vehicle()), routes, unassigned=listed)


def test_an_empty_route_costs_nothing():
    checked = check(tens([Visit(1)], Vehicle(fixed_cost=5)), {1: []})
    assert (checked.cost, checked.unassigned) == (0, (1,))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"departure": 4}, "before the vehicle's shift opens at 5"),
        ({"arrivals": [19]}, "cannot be there before 20"),
        ({"starts": [19]}, "before the arrival"),
        ({"starts": [25]}, "at 25 fits no time window"),
        ({"windows": [(60, 70)]}, "is not one of its own that holds its start"),
        ({"windows": [(30, 45)]}, "is not one of its own that holds its start"),
        ({"end": 44}, "cannot be there before 45"),
        ({"end": 101}, "shift closes at 100"),
        ({"end": 61}, "above the max_duration of 50"),
    ],
)
def test_stated_times_must_be_drivable(change, fault):
    problem = tens(
        [Visit(1, windows=[(30, 40), (60, 70)], service=5)], Vehicle(shift=(5, 100), max_duration=50)
    )
    times = Times(departure=10, arrivals=[20], starts=[30], windows=[(30, 40)], end=45)
    assert check(problem, {1: [1]}, "duration", times={1: times}).cost == 25
    with pytest.raises(Infeasible, match=fault):
        check(problem, {1: [1]}, times={1: times._replace(**change)})


def test_errors_do_not_pile_up_on_unix_times():
    # Each window is the very instant at which the vehicle gets there.
    origin = 2_000_000_000
    visits = [Visit(0, service=0.1, windows=[(origin + k / 10,) * 2]) for k in range(500)]
    checked = check(tens(visits), {1: range(1, 501)}, "duration")
    assert checked.cost == pytest.approx(50, abs=1e-5)


windows = st.tuples(st.integers(0, 90), st.integers(0, 25) | st.just(math.inf)).map(lambda w: (w[0], sum(w)))


@given(
    st.lists(st.tuples(st.lists(windows, min_size=1, max_size=3), st.integers(0, 6)), min_size=1, max_size=4),
    st.integers(0, 20),
    st.integers(60, 150),
    st.booleans(),
)
def test_the_duration_equals_that_of_trying_every_departure_and_window(stops, opens, closes, finish):
    visits = [Visit(k, windows=spans, service=service) for k, (spans, service) in enumerate(stops, 1)]
    durations = []
    for chosen in itertools.product(*(visit.windows for visit in visits)):
        for departure in range(opens, closes):
            now = departure
            for visit, (first, last) in zip(visits, chosen, strict=True):
                now = max(now + 10, first)
                now = now + visit.service if now + finish * visit.service <= last else math.inf
            if now + 10 <= closes:
                durations.append(now + 10 - departure)

    problem = tens(visits, Vehicle(shift=(opens, closes)), finish_in_window=finish)
    route = {1: [visit.id for visit in problem.visits]}
    if durations:
        assert check(problem, route, "duration").cost == min(durations)
    else:
        with pytest.raises(Infeasible):
            check(problem, route, "duration")
