"""`solve(now=...)`, on a straight road where a unit of distance takes a unit of time."""

import dataclasses
import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from vrpmtw import Break, InputError, Interrupted, Problem, Reload, Shipment, Vehicle, Visit, pin, solve
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.check import Times, check
from vrpmtw.model.earlier import EarlierPlan, Timetable
from vrpmtw.model.rank import weights

ROAD = [(x, 0) for x in range(100)]


def replan(visits, vehicles, routes, now, new=(), shipments=(), **options):
    problem = Problem(visits, vehicles, coordinates=ROAD, shipments=shipments)
    morning = make_plan(problem, "distance", routes)
    plan = solve(
        dataclasses.replace(problem, visits=[*visits, *new]),
        initial=morning,
        now=now,
        iterations=300,
        **options,
    )
    verify(plan)
    return plan


def verify(plan):
    times = {
        route.vehicle.id: Times(
            route.departure,
            *([getattr(s, key) for s in route.steps] for key in ("arrival", "start", "window")),
            route.end,
        )
        for route in plan.routes
    }
    unassigned = [left.key for left in plan.unassigned]
    assert (
        check(plan.problem, plan.orders(), plan.objective, unassigned=unassigned, times=times).cost
        <= plan.cost + 1e-6
    )


def starts(plan):
    return {route.vehicle.id: [(step.key, step.start) for step in route.steps] for route in plan.routes}


TWO = [Visit(10, delivery=1), Visit(20, delivery=1)]
VAN = Vehicle(capacity=5, shift=(0, 200))


def test_a_vehicle_keeps_the_stop_that_it_is_driving_to_and_goes_on_from_there():
    # At 15 it has passed the new stop, at 12 on the road, and comes back to it.
    plan = replan(TWO, [VAN], {1: [1, 2]}, 15, [Visit(12, pickup=1)])
    assert starts(plan) == {1: [(1, 10), (2, 20), (3, 28)]}


def test_a_driver_who_waits_is_called_away_only_to_serve_more():
    visits = [Visit(10, windows=[(10, 10)]), Visit(20, windows=[(100, 110)], delivery=1)]
    # Since 20 the van has been waiting at the second stop.
    urgent = replan(visits, [VAN], {1: [1, 2]}, 50, [Visit(12, windows=[(0, 60)])])
    assert starts(urgent) == {1: [(1, 10), (3, 58), (2, 100)]}
    assert replan(visits, [VAN], {1: [1, 2]}, 50, [Visit(12, windows=[(0, 57)])]).unassigned
    assert replan(visits, [VAN], {1: [1, 2]}, 50, [Visit(21)]).orders() == {1: [1, 2, 3]}


def test_a_new_delivery_needs_a_vehicle_that_can_still_load_it():
    order = [Visit(30, delivery=1)]
    (left,) = replan(TWO, [VAN], {1: [1, 2]}, 15, order).unassigned
    assert left.explanation.startswith("No vehicle can still load it at the depot after 15")
    assert starts(replan(TWO, [VAN, VAN], {1: [1, 2]}, 15, order))[2] == [(3, 45)]
    reloading = dataclasses.replace(VAN, reloads=[Reload(0, service=5)])
    assert starts(replan(TWO, [reloading], {1: [1, 2]}, 15, order))[1][2:] == [(("reload", 0), 40), (3, 75)]
    # It has been back since 40, and loads at once.
    assert starts(replan(TWO, [reloading], {1: [1, 2]}, 60, order))[1][2:] == [(("reload", 0), 60), (3, 95)]


def test_goods_on_board_stay_with_their_vehicle():
    visits = [Visit(10, delivery=1), Visit(91, delivery=1), Visit(90, delivery=1)]
    routes = {1: [1, 2], 2: [3]}
    assert replan(visits, [VAN, VAN], routes, 5).orders() == routes
    no_goods = [dataclasses.replace(visit, delivery=()) for visit in visits]
    assert replan(no_goods, [VAN, VAN], routes, 5).orders() == {1: [1], 2: [3, 2]}


def test_goods_on_board_take_room_until_they_are_delivered():
    # The new pickup is due before the far delivery, whose 5 fill the van, so the depot cannot help.
    van = dataclasses.replace(VAN, reloads=[Reload(0)])
    new = [Visit(11, pickup=1, windows=[(0, 15)])]
    plan = replan([Visit(10), Visit(50, delivery=5)], [van], {1: [1, 2]}, 5, new)
    assert [left.key for left in plan.unassigned] == [3]


@pytest.mark.parametrize(
    "limit", [{"max_duration": 59}, {"max_distance": 59}, {"max_travel_time": 59}, {"max_tasks": 2}]
)
def test_limits_count_the_morning(limit):
    van = dataclasses.replace(VAN, **limit)
    assert [left.key for left in replan(TWO, [van], {1: [1, 2]}, 15, [Visit(30)]).unassigned] == [3]


def test_overtime_counts_the_morning():
    van = dataclasses.replace(VAN, overtime_after=40, per_overtime_hour=36_000)
    # Going on costs 20 of driving and 200 of overtime, and the idle van 60 and 200.
    assert replan(TWO, [van, van], {1: [1, 2]}, 15, [Visit(30)]).cost == 260
    assert replan(TWO, [van, VAN], {1: [1, 2]}, 15, [Visit(30)]).cost == 100


def test_a_break_that_was_taken_stays_taken():
    van = dataclasses.replace(VAN, breaks=[Break(windows=[(10, 10)], service=5)])
    plan = replan(TWO, [van], {1: [1, 2]}, 22, [Visit(30)])
    assert dict(starts(plan)[1])["break", 1] == 10
    assert starts(plan)[1][-2:] == [(2, 25), (3, 35)]


def test_a_shipment_on_board_is_delivered_before_any_promise():
    flour = Shipment(Visit(10), Visit(50, windows=[(0, 50)]), amount=1)
    promises = [Visit(5, windows=[(15, 15)], promised=True)] * 3
    plan = replan([], [VAN], {1: [("pickup", 1), ("delivery", 1)]}, 5, promises, [flour])
    assert plan.orders() == {1: [("pickup", 1), ("delivery", 1)]}


def test_after_hours_nothing_changes():
    plan = replan(TWO, [VAN, VAN], {1: [1, 2]}, 500, [Visit(5, windows=[(0, 90)]), Visit(5)])
    assert starts(plan) == {1: [(1, 10), (2, 20)]}
    assert [left.reason for left in plan.unassigned] == ["time_windows", "no_room"]


def test_a_cancelled_stop_is_skipped_and_a_moved_one_released():
    problem = Problem([*TWO, Visit(30)], [VAN], coordinates=ROAD)
    morning = make_plan(problem, "distance", {1: [1, 2, 3]})
    first, second, third = problem.visits
    cancelled = dataclasses.replace(problem, visits=[second, third])
    assert starts(solve(cancelled, initial=morning, now=25, iterations=9)) == {1: [(2, 20), (3, 30)]}
    moved = dataclasses.replace(problem, visits=[first, dataclasses.replace(second, windows=[(90, 95)])])
    assert starts(solve(moved, initial=morning, now=15, iterations=9)) == {1: [(1, 10), (2, 90)]}
    with pytest.raises(InputError, match="Vehicle 1 began Visit 2 at 20"):
        solve(moved, initial=morning, now=25, iterations=9)


def test_rounded_times_do_not_leave_before_a_release():
    visits = [Visit(10, release_time=5, delivery=1, service=0.4), Visit(20, windows=[(50, 90)])]
    earlier = EarlierPlan({1: [1, 2]})
    earlier.timetables[1] = Timetable(5, [15, 50], rounding=0.5)
    plan = solve(
        Problem(visits, [dataclasses.replace(VAN, speed_factor=0.99)], coordinates=ROAD),
        initial=earlier,
        now=20,
        iterations=9,
    )
    assert plan.routes[0].departure == pytest.approx(5)


def test_it_needs_a_plan_and_the_default_search():
    with pytest.raises(InputError, match="does not support now"):
        replan(TWO, [VAN], {1: [1, 2]}, 15, preset="paper")
    with pytest.raises(InputError, match="now needs the plan"):
        solve(Problem(TWO, [VAN], coordinates=ROAD), now=5)


def test_many_runs_and_ctrl_c_give_the_whole_day():
    def interrupt(*_):
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as executor:
        plan = replan(TWO, [VAN], {1: [1, 2]}, 15, [Visit(12)], runs=2, executor=executor)
    assert plan.orders() == {1: [1, 2, 3]}
    with pytest.raises(Interrupted) as caught:
        solve(plan.problem, initial=plan, now=15, time_limit=30, progress=interrupt)
    assert starts(caught.value.plan) == starts(plan)


def random_day(rng):
    """Any mix of the rules, on roads that need not be symmetric or keep the triangle inequality."""

    def maybe(value, otherwise=None, share=0.3):
        return value if rng.random() < share else otherwise

    def windows():
        return [(opens, opens + rng.randint(20, 120)) for opens in rng.sample(range(300), rng.randint(0, 2))]

    def visit(**more):
        own = windows()
        costs = maybe([rng.randint(0, 20) for _ in own], ())
        times = {"service": rng.randint(0, 10), "setup": maybe(3, 0)}
        return Visit(rng.randrange(12), windows=own, window_costs=costs, **times, **more)

    def job():
        prize = maybe(rng.randint(5, 80), share=0.15)
        return visit(
            delivery=maybe(rng.randint(1, 4), 0, 0.6),
            pickup=maybe(2, 0),
            prize=prize,
            priority=maybe(5, 0),
            promised=prize is None and maybe(True, False, 0.1),
            release_time=maybe(rng.randint(0, 150), 0, 0.1),
            vehicles=maybe([1], (), 0.1),
        )

    def vehicle():
        return Vehicle(
            start=maybe(None, 0, 0.1),
            end=maybe(None, rng.choice([0, 0, 1]), 0.1),
            capacity=rng.randint(6, 12),
            shift=(rng.randint(0, 40), rng.randint(300, 450)),
            fixed_cost=maybe(30, 0),
            breaks=maybe([Break(windows=[(120, 200)], service=15, max_load=maybe(6, ()))], (), 0.5),
            reloads=maybe([Reload(0, service=8, windows=maybe([(50, 250)], ()))], (), 0.5),
            max_reloads=maybe(1),
            max_tasks=maybe(6),
            max_duration=maybe(250, float("inf")),
            max_travel_time=maybe(150, float("inf")),
            overtime_after=150,
            per_overtime_hour=maybe(7200, 0),
        )

    matrix = [[rng.randint(3, 30) * (a != b) for b in range(12)] for a in range(12)]
    points = [(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(12)]
    problem = Problem(
        [job() for _ in range(rng.randint(4, 14))],
        [vehicle() for _ in range(rng.randint(1, 3))],
        shipments=[Shipment(visit(), visit(), amount=2) for _ in range(rng.randint(0, 3))],
        margin=maybe(5, 0),
        finish_in_window=maybe(True, False),
        **rng.choice([{"matrices": matrix}, {"coordinates": points}]),
    )
    return problem, [job() for _ in range(rng.randint(0, 4))]


def missed(problem, plan):
    served = {stop.key for route in plan.routes for stop in route.stops}
    return sum(
        w for task, w in zip(problem.tasks, weights(problem.tasks), strict=True) if task.key not in served
    )


@pytest.mark.parametrize("seed", [*range(40), 1105])
def test_any_day_keeps_its_past_and_plans_nothing_into_it(seed):
    rng = random.Random(seed)
    problem, new = random_day(rng)
    objective = rng.choice(["distance", "duration"])
    before = solve(problem, objective, iterations=100)
    problem = dataclasses.replace(problem, visits=[*problem.visits, *new])
    for now in sorted(rng.uniform(0, 350) for _ in range(2)) if before.routes else ():
        balance = rng.choice([None, None, "stops", "duration"])
        given = pin(problem, before) if rng.random() < 0.3 else problem
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            plan = solve(given, objective, initial=before, now=now, iterations=200, balance=balance)
        verify(plan)
        routes = {route.vehicle.id: route for route in plan.routes}
        earlier = {route.vehicle.id: route for route in before.routes}
        for vehicle, old in earlier.items():
            done = [(step.key, pytest.approx(step.start)) for step in old.steps if step.start < now]
            if any(stop.start < now for stop in old.stops):
                assert [(s.key, s.start) for s in routes[vehicle].steps if s.start < now - 1e-6] == done
                assert routes[vehicle].departure == pytest.approx(old.departure)
        for vehicle, route in routes.items():
            old = earlier[vehicle].steps if vehicle in earlier and earlier[vehicle].departure < now else ()
            kept, loaded = {(step.key, round(step.start, 5)) for step in old}, route.departure
            assert old or route.departure >= now - 1e-6
            for step in route.steps:
                loaded = step.start if step.type == "reload" else loaded
                if step.type == "job" and any(step.visit.delivery) and loaded < now - 1e-6:
                    assert step.key in {key for key, _ in kept}
                assert step.start >= now - 1e-6 or (step.key, round(step.start, 5)) in kept
        assert missed(given, plan) <= missed(given, before)
        before = plan
        if not plan.routes:
            break
