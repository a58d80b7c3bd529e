"""Small situations that can be worked out on paper. cases/expected.csv says what each shows."""

import csv
from pathlib import Path

import pytest

from tests.random_problems import orders
from vrpmtw.check import check
from vrpmtw.files import read, write
from vrpmtw.formats.plans import parse_stated
from vrpmtw.model.rank import rank
from vrpmtw.solving.solve import solve

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = {
    str((table.parent / row["case"]).relative_to(CASES)): row
    for table in sorted(CASES.rglob("expected.csv"))
    for row in csv.DictReader(table.read_text().splitlines())
}


@pytest.fixture(params=["distance", "duration"])
def solved(request):
    return lambda case: solve(read(CASES / f"{case}.json"), request.param, iterations=200)


def routes(plan):
    return {route.vehicle.id: [stop.visit.id for stop in route.stops] for route in plan.routes}


def reasons(plan):
    return {left.visit.id: left.reason for left in plan.unassigned}


@pytest.mark.parametrize("case", EXPECTED)
def test_the_cost_is_the_expected_one_and_each_file_passes_the_check(solved, case, tmp_path):
    plan = solved(case)
    assert plan.cost == pytest.approx(float(EXPECTED[case][f"cost_{plan.objective}"]))
    assert rank(plan).unassigned == int(EXPECTED[case]["unassigned"])
    for name in ("plan.sol", "plan.json", "plan.csv"):
        write(plan, tmp_path / name)
        stated = parse_stated((tmp_path / name).read_bytes(), name, plan.problem)
        checked = check(
            plan.problem,
            stated.routes,
            plan.objective,
            unassigned=stated.unassigned,
            times=stated.times,
            place_breaks=stated.place_breaks,
        )
        assert (stated.routes, checked.cost) == (
            orders(plan) if stated.place_breaks else plan.orders(),
            pytest.approx(plan.cost),
        )


def test_filling_a_wait_costs_driving_and_saves_time():
    problem = read(CASES / "order-depends-on-objective.json")
    short, quick = (
        solve(problem, objective, iterations=200).routes[0] for objective in ("distance", "duration")
    )
    assert short.travel_time < quick.travel_time
    assert short.duration > quick.duration


@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_leaves_late_instead_of_waiting(objective):
    # Both orders drive equally far, so `distance` is given the one that need not wait.
    start = {1: [1, 2]} if objective == "distance" else None
    problem = read(CASES / "later-windows-are-shorter.json")
    (route,) = solve(problem, objective, iterations=200, initial=start).routes
    assert route.departure >= 90
    assert route.waiting == 0


def test_overlapping_windows_mean_their_union_and_one_of_them_is_booked(solved):
    (route,) = solved("overlapping-windows").routes
    for stop in route.stops:
        assert stop.window in stop.visit.windows
        assert stop.window[0] <= stop.start <= stop.window[1]


def test_the_cap_counts_from_the_departure(solved):
    (route,) = solved("cap-allows-one-route").routes
    assert route.duration <= route.vehicle.max_duration < route.end - route.vehicle.shift[0]


def test_waiting_counts_towards_the_cap(solved):
    assert len(solved("cap-splits-the-route").routes) == 2


def test_each_visit_left_out_has_its_reason(solved):
    assert reasons(solved("three-reasons")) == {1: "capacity", 2: "time_windows", 3: "skills"}


def test_priority_decides_who_gets_the_room(solved):
    assert reasons(solved("no-room")) == {1: "no_room"}


@pytest.mark.parametrize(("case", "vehicle"), [("small-truck-suffices", 2), ("large-truck-is-cheaper", 4)])
def test_the_cheapest_fleet_is_used(solved, case, vehicle):
    assert list(routes(solved(case))) == [vehicle]


def test_an_open_route_ends_at_its_last_visit(solved):
    (route,) = solved("open-route").routes
    assert route.end == route.stops[-1].end


def test_a_visit_may_be_reachable_only_through_another(solved):
    assert routes(solved("detour-is-faster")) == {1: [1, 2]}


def test_the_load_is_checked_along_the_way(solved):
    assert routes(solved("pickup-after-delivery")) == {1: [2, 1]}


def test_setup_is_paid_once_at_one_place(solved):
    (route,) = solved("shared-setup").routes
    assert [stop.setup > 0 for stop in route.stops] == [True, False]


def test_a_break_splits_a_leg_into_two_drives(solved):
    (route,) = solved("breaks-and-shipments/break-splits-a-leg").routes
    (rest,) = (step for step in route.steps if step.type == "break")
    assert 0 < rest.travel_time < 100
    assert route.waiting == 0


def test_a_prize_that_does_not_pay_says_so(solved):
    assert set(reasons(solved("reloads-and-prizes/prize-does-not-pay")).values()) == {"not_worth_it"}
