import dataclasses
import math

import pytest

import vrpmtw
from tests.random_problems import cost_of, orders, random_problem
from vrpmtw import InputError, Problem, Vehicle, Visit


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
