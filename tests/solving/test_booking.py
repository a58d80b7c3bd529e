import dataclasses
import math

import pytest

import vrpmtw
from tests.random_problems import cost_of, fleet_day, orders, random_problem, with_request
from vrpmtw import Break, InputError, Problem, Shipment, Vehicle, Visit


@pytest.mark.parametrize("seed", range(80))
def test_an_offer_equals_retiming_every_position(seed):
    whole, objective = random_problem(seed, 12), ("distance", "duration")[seed % 2]
    problem = dataclasses.replace(whole, visits=whole.visits[:8])
    plan = vrpmtw.solve(problem, objective, iterations=20)
    for visit in whole.visits[8:]:
        offers = vrpmtw.offer(problem, plan, visit)
        assert [offer.window for offer in offers] == list(visit.windows or [(0, math.inf)])
        for offer in offers:
            booked, extra = vrpmtw.pin(whole, {visit.id: offer.window}), {}
            for vehicle in problem.vehicles:
                order = orders(plan).get(vehicle.id, [])
                before = cost_of(booked, vehicle, order, objective)
                for at in range(len(order) + 1):
                    after = cost_of(booked, vehicle, [*order[:at], visit.id, *order[at:]], objective)
                    extra[vehicle.id, at] = after - before
            assert offer.fits == (min(extra.values()) < math.inf)
            if offer.fits:
                found = [offer.extra_cost, extra[offer.vehicle.id, offer.position]]
                assert found == pytest.approx([min(extra.values())] * 2, abs=1e-6)
                assert offer.window[0] <= offer.start <= offer.window[1] + 1e-6


def test_a_pinned_window_is_not_given_up_for_a_new_order():
    # The plan serves A at 10. The new order needs the one vehicle at that very time, so A must move to 100.
    a, new = Visit(1, windows=[(10, 10), (100, 100)]), Visit(2, windows=[(10, 10)])
    problem = Problem([a], [Vehicle()], coordinates=[(0, 0), (10, 0), (-10, 0)])
    plan = vrpmtw.solve(problem, iterations=0)
    assert plan.routes[0].stops[0].window == (10, 10)
    (free,), (held,) = vrpmtw.offer(problem, plan, new), vrpmtw.offer(vrpmtw.pin(problem, plan), plan, new)
    assert (free.position, free.start, free.extra_cost, held.fits) == (0, 10, 20, False)


def test_bad_orders_are_named():
    problem = Problem([Visit(1)], [Vehicle(capacity=5)], coordinates=[(0, 0), (1, 1)])
    plan = vrpmtw.solve(problem, iterations=0)
    with pytest.raises(InputError, match="location 2 is outside"):
        vrpmtw.offer(problem, plan, Visit(2))
    with pytest.raises(InputError, match="2 units"):
        vrpmtw.offer(problem, plan, Visit(1, delivery=[1, 1]))
    with pytest.raises(InputError, match="visit 7"):
        vrpmtw.pin(problem, {7: (0, 1)})


def test_a_promised_visit_is_not_dropped_for_more_important_ones():
    visits = [Visit(1, delivery=10), Visit(1, delivery=5, priority=100), Visit(1, delivery=5, priority=100)]
    problem = Problem(visits, [Vehicle(capacity=10)], coordinates=[(0, 0), (1, 1)])
    assert [left.visit.id for left in vrpmtw.solve(problem, iterations=99).unassigned] == [1]
    pinned = vrpmtw.pin(problem, {1: (0, 50)})
    for plan in (vrpmtw.solve(pinned, iterations=99), vrpmtw.solve_exact(pinned).plan):
        assert orders(plan) == {1: [1]}


@pytest.mark.parametrize("seed", range(80))
def test_with_every_rule_an_offer_is_the_cheapest_insertion(seed):
    whole, objective = fleet_day(seed, 10), ("distance", "duration")[seed % 2]
    problem = dataclasses.replace(whole, visits=whole.visits[1:], shipments=whole.shipments[1:])
    plan = vrpmtw.solve(problem, objective, iterations=20)
    for new in (*whole.visits[:1], *whole.shipments[:1]):
        tasks = new.tasks if isinstance(new, Shipment) else whole.tasks[:1]
        for offer in vrpmtw.offer(problem, plan, new):
            windows = (offer.pickup_window, offer.window)[-len(tasks) :]
            booked = vrpmtw.pin(whole, dict(zip((task.key for task in tasks), windows, strict=True)))
            extra = min(
                cost_of(booked, vehicle, after, objective) - cost_of(booked, vehicle, order, objective)
                for vehicle in problem.vehicles
                for order in [orders(plan).get(vehicle.id, [])]
                for after in with_request(vehicle, order, tasks[0])
            )
            assert (offer.extra_cost if offer.fits else math.inf) == pytest.approx(extra, abs=1e-6)
            assert offer.fits == (offer.reason is None) == (not offer.explanation)


def test_a_slot_is_offered_only_if_the_break_still_fits():
    # The break starts at 50 sharp. Service from 40 to 60 would cut it; from 70 to 90 it does not.
    vehicle = Vehicle(breaks=[Break(windows=[(50, 50)], service=10)])
    problem = Problem([Visit(1)], [vehicle], coordinates=[(0, 0), (10, 0)])
    order = Visit(1, windows=[(40, 40), (70, 70)], service=20)
    early, late = vrpmtw.offer(problem, vrpmtw.solve(problem, iterations=0), order)
    assert (early.fits, late.start) == (False, 70)
    assert "breaks" in early.explanation


def test_an_offer_says_that_the_vehicles_are_full():
    problem = Problem([Visit(1, delivery=5)], [Vehicle(capacity=5)], coordinates=[(0, 0), (10, 0)])
    (offer,) = vrpmtw.offer(problem, vrpmtw.solve(problem, iterations=0), Visit(1, delivery=1))
    assert (offer.reason, offer.explanation) == ("no_room", "Every vehicle that could serve it is full.")


def test_a_pinned_visit_keeps_its_price_and_loses_its_prize():
    visit = Visit(1, windows=[(0, 10), (0, 30)], window_costs=[0, 5], prize=99)
    problem = Problem([visit], [Vehicle()], coordinates=[(0, 0), (20, 0)])
    pinned = vrpmtw.pin(problem, vrpmtw.solve(problem, iterations=9)).visits[0]
    assert (pinned.windows, pinned.window_costs, pinned.prize) == (((0, 30),), (5,), None)
