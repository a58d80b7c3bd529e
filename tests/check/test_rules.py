"""Shipments, breaks, reloads, prizes and the prices of time, each worked on paper."""

import pytest

from tests.check.small import tens
from vrpmtw.check import SUPPORTED, Infeasible, Times, check
from vrpmtw.model.problem import Problem
from vrpmtw.model.rules import RULES
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.visit import Shipment, Visit

PICKUP, DELIVERY, BREAK, RELOAD = ("pickup", 1), ("delivery", 1), ("break", 1), ("reload", 0)


def cost(problem, route, objective="duration", **options):
    return check(problem, {1: route}, objective, **options).cost


def test_every_rule_is_checked():
    assert RULES.keys() == SUPPORTED


def test_a_shipment_shares_the_hold_with_the_depots_load():
    problem = tens(
        [Visit(3, delivery=3)], Vehicle(capacity=5), shipments=[Shipment(Visit(1), Visit(2), amount=3)]
    )
    assert cost(problem, [1, PICKUP, DELIVERY]) == 40
    with pytest.raises(Infeasible, match="the load after pickup 1 is 6, above the capacity of 5"):
        cost(problem, [PICKUP, 1, DELIVERY])


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        ([DELIVERY, PICKUP], "delivery 1 needs pickup 1 earlier on its route"),
        ([PICKUP], "pickup 1 needs delivery 1 later on its route"),
        ([PICKUP, RELOAD, DELIVERY], "the shipment of pickup 1 is on board at the reload at location 0"),
        ([PICKUP, DELIVERY, 1], "visit 1 is one too many: the route has 3 tasks"),
        ([1, RELOAD, RELOAD], "the route has 2 reloads, above the max_reloads of 1"),
        ([1, ("reload", 2)], "the vehicle has no reload at location 2"),
        ([1, BREAK], "the vehicle has no break 1"),
        ([("pickup", 2)], "the problem has no pickup 2"),
    ],
)
def test_an_order_that_no_timing_can_save(route, fault):
    vehicle = Vehicle(reloads=[Reload(0)], max_reloads=1, max_tasks=2)
    with pytest.raises(Infeasible, match=fault):
        cost(tens([Visit(3)], vehicle, shipments=[Shipment(Visit(1), Visit(2))]), route)


def test_a_break_may_split_a_leg():
    # Leaves at 0, rests from 4 to 9, is there at 15 and home at 25.
    vehicle = Vehicle(shift=(0, 25), breaks=[Break(windows=[(4, 4)], service=5)])
    problem = tens([Visit(1, windows=[(0, 15)])], vehicle)
    assert cost(problem, [BREAK, 1]) == 25
    times = Times(0, [4, 15], [4, 15], [(4, 4), (0, 15)], 25)
    assert cost(problem, [BREAK, 1], times={1: times}) == 25
    assert cost(problem, [BREAK, 1], times={1: times._replace(departure=None)}) == 25
    with pytest.raises(Infeasible, match="cannot be there before 16"):  # It stands still from 3.
        cost(problem, [BREAK, 1], times={1: times._replace(arrivals=[3, 15])})
    with pytest.raises(Infeasible, match="break 1 is reached at 10 at the earliest"):
        cost(problem, [1, BREAK])


def test_a_break_fills_a_wait_and_counts_as_work():
    # From 10 to 40 there is time for 10 of driving and the break.
    visits = [Visit(1, windows=[(10, 10)]), Visit(2, windows=[(40, 40)])]
    problem = tens(visits, Vehicle(breaks=[Break(service=15)], per_task_hour=3600))
    assert cost(problem, [1, BREAK, 2]) == 50 + 15
    assert cost(problem, [1, 2, BREAK]) == 65 + 15
    assert cost(problem, [1, 2], place_breaks=True) == 50 + 15
    assert cost(problem, [1, 2, BREAK], place_breaks=True) == 65 + 15


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        ([1], "break 1 is not taken. It lasts 0, and starts within 0-99"),
        ([1, ("break", 2), BREAK], "break 1 must come before break 2"),
        ([1, BREAK, BREAK, ("break", 2)], "break 1 is taken twice"),
        ([BREAK, 1, ("break", 2)], "the load during break 1 is 3, above its max_load of 2"),
    ],
)
def test_all_breaks_are_taken_in_order_and_light_enough(route, fault):
    breaks = [Break(windows=[(0, 99)], max_load=2), Break(windows=[(5, 99)])]
    with pytest.raises(Infeasible, match=fault):
        cost(tens([Visit(1, delivery=3)], Vehicle(breaks=breaks)), route)


def test_a_break_that_fits_nowhere_is_named():
    # It must come after the delivery, which ends at 10.
    problem = tens([Visit(1, delivery=3)], Vehicle(breaks=[Break(windows=[(0, 9)], max_load=2, name="tea")]))
    with pytest.raises(Infeasible, match=r"no place for break 1 \('tea'\)"):
        cost(problem, [1], place_breaks=True)


def test_a_route_without_a_task_is_not_driven():
    checked = check(tens([Visit(1)], Vehicle(fixed_cost=9, breaks=[Break(service=5)])), {1: [BREAK]})
    assert (checked.cost, checked.used) == (0, ())


def test_a_reload_empties_and_fills_the_vehicle():
    visits = [Visit(1, delivery=4, pickup=5), Visit(2, delivery=5, setup=1), Visit(3, delivery=1)]
    problem = tens(visits, Vehicle(capacity=5, reloads=[Reload(0, service=7)]))
    assert cost(problem, [1, RELOAD, 2]) == 48
    with pytest.raises(Infeasible, match=r"after the reload at location 0 is 6, .* visit 3 is the first"):
        cost(problem, [1, RELOAD, 2, 3])


def test_a_trip_waits_for_its_goods():
    visits = [Visit(1, windows=[(0, 10)]), Visit(2, release_time=50)]
    problem = tens(visits, Vehicle(reloads=[Reload(0), Reload(3, windows=[(0, 49)])]))
    assert cost(problem, [1, RELOAD, 2]) == 70
    with pytest.raises(Infeasible, match=r"visit 1 is reached at 60 .* before a release_time of 50"):
        cost(problem, [1, 2])
    with pytest.raises(Infeasible, match="no time window after the release_time"):
        cost(problem, [1, ("reload", 3), 2])
    with pytest.raises(Infeasible, match="departure at 0 is before a release_time of 50"):
        cost(problem, [2], times={1: Times(0, [10], [10], [None], 20)})


def test_a_prize_forgone_is_part_of_the_cost():
    assert cost(tens([Visit(1, prize=100), Visit(2, prize=7)]), [1]) == 27


@pytest.mark.parametrize(
    ("vehicle", "objective", "expected"),
    [
        ({}, "distance", 30),  # waits 40 for the free window
        ({}, "duration", 30 + 25),
        ({"max_duration": 69}, "distance", 30 + 25),
        ({"overtime_after": 60, "per_overtime_hour": 7200}, "distance", 30 + 20),
        ({"overtime_after": 20, "per_overtime_hour": 7200}, "distance", 30 + 25 + 20),
    ],
)
def test_a_dear_window_is_weighed_against_the_wait(vehicle, objective, expected):
    visits = [Visit(1, windows=[(10, 10)]), Visit(2, windows=[(0, 99), (60, 70)], window_costs=[25, 0])]
    assert cost(tens(visits, Vehicle(**vehicle)), [1, 2], objective) == expected


def test_a_visit_tied_to_other_vehicles():
    problem = tens([Visit(1, vehicles={2})], Vehicle(), Vehicle(name="Ann"))
    assert check(problem, {2: [1]}).cost == 20
    with pytest.raises(Infeasible, match=r"visit 1 is tied to vehicle 2 \('Ann'\)"):
        cost(problem, [1])


def test_the_margin_holds_for_tasks_only_and_does_not_add_to_finishing_inside():
    def with_margin(margin):
        vehicle = Vehicle(breaks=[Break(windows=[(13, 13)])])
        return tens([Visit(1, windows=[(0, 15)], service=3)], vehicle, margin=margin, finish_in_window=True)

    assert cost(with_margin(5), [1, BREAK]) == 23
    with pytest.raises(Infeasible, match="needs a start by 9"):
        cost(with_margin(6), [1, BREAK])
    with pytest.raises(Infeasible, match="no time window as long as the margin of 16"):
        cost(with_margin(16), [1, BREAK])


@pytest.mark.parametrize(
    ("visit", "vehicle", "words"),
    [
        ({"windows": [(0, 28_800)]}, {}, "reached at 08:30 at the earliest, .* a start by 08:00"),
        ({"windows": [(0, 30_590)]}, {}, "reached at 08:30 at the earliest, .* a start by 08:29:50"),
        ({}, {"shift": (28_800, 31_500)}, "ends at 09:00 at the earliest, .* closes at 08:45"),
        ({}, {"max_distance": 20_000}, "reaches 30 km, above the max_distance of 20 km"),
        ({}, {"max_distance": 29_990}, "reaches 30 km, above the max_distance of 29.99 km"),
        ({}, {"max_travel_time": 2700}, "reaches 1 h 00 min, above the max_travel_time of 45 min"),
        ({}, {"max_duration": 3590}, "takes 1 h 00 min 0 s, above the max_duration of 59 min 50 s"),
    ],
)
def test_with_a_clock_faults_are_in_clock_times_and_kilometres(visit, vehicle, words):
    fleet = [Vehicle(**{"shift": (28_800, 60_000)} | vehicle)]
    points = [(0, 0), (15_000, 0)]
    problem = Problem([Visit(1, name="Mill", **visit)], fleet, coordinates=points, speed=25 / 3, clock=True)
    with pytest.raises(Infeasible, match=words) as fault:
        cost(problem, [1])
    assert "Mill" in str(fault.value)
