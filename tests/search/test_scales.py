"""Ordinary problems whose costs or roads mislead a search, each beside a twin or a plan that is known."""

import dataclasses
import random

import numpy as np
import pytest

from vrpmtw import Problem, Vehicle, Visit, solve
from vrpmtw.check import check

NO_ROAD = 1_000_000
each_seed = pytest.mark.parametrize("seed", range(3))


def town(seed, stops=60, **prices):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 2000, (stops + 1, 2))
    times = np.linalg.norm(points[:, None] - points, axis=2).round()
    visits = [
        Visit(
            k, windows=[(opens, opens + 9000), (opens + 15000, opens + 20000)], service=200, delivery=[load]
        )
        for k, opens, load in zip(
            range(1, stops + 1),
            rng.integers(0, 6000, stops).tolist(),
            rng.integers(1, 10, stops).tolist(),
            strict=True,
        )
    ]
    fleet = [Vehicle(start=0, end=0, capacity=[70], shift=(0, 30000), **prices) for _ in range(8)]
    return visits, fleet, times


def planned(visits, fleet, times):
    plan = solve(Problem(visits, fleet, matrices=times), iterations=60_000)
    assert not plan.unassigned
    return plan


def driving(plan):
    return sum(route.travel_time for route in plan.routes)


@pytest.mark.parametrize("stops", [3, 8, 25])
def test_a_one_way_ring_is_served_whole(stops):
    order = [0, *random.Random(stops).sample(range(1, stops + 1), stops)]
    times = np.full((stops + 1, stops + 1), NO_ROAD) * (1 - np.eye(stops + 1))
    times[order, np.roll(order, -1)] = 50
    problem = Problem(
        [Visit(location=k) for k in order[1:]], [Vehicle(start=0, end=0, shift=(0, 5000))], matrices=times
    )
    (route,) = solve(problem, iterations=2000).routes
    assert [stop.visit.location for stop in route.stops] == order[1:]


@each_seed
def test_an_estate_with_one_way_in_and_one_way_out_is_served(seed):
    visits, fleet, times = town(seed)
    drive = [11, 12, 13, 14]
    times[:, drive[1:]] = times[drive[:-1], :] = NO_ROAD
    times[drive[:-1], drive[1:]] = 40
    np.fill_diagonal(times, 0)
    routes = [[stop.visit.location for stop in route.stops] for route in planned(visits, fleet, times).routes]
    assert any(route[at : at + 4] == drive for route in routes for at in range(len(route)))


@each_seed
def test_a_stop_very_far_off_leaves_the_other_routes_as_good(seed):
    visits, fleet, times = town(seed)
    far = np.pad(times, (0, 1), constant_values=5e7)
    far[-1, -1] = 0
    visit, van = (
        Visit(location=len(times), delivery=[0], skills={1}),
        Vehicle(start=0, end=0, capacity=[0], skills={1}),
    )
    rest = driving(planned([*visits, visit], [*fleet, van], far)) - 1e8
    assert rest <= 1.02 * driving(planned(visits, fleet, times))


@each_seed
@pytest.mark.parametrize("prices", [{"fixed_cost": 1e9}, {"fixed_cost": 9000, "per_hour": 0}], ids=str)
def test_when_vehicles_count_first_or_alone_the_driving_is_as_short(seed, prices):
    plan, twin = planned(*town(seed, **prices)), planned(*town(seed, fixed_cost=9000))
    assert len(plan.routes) == len(twin.routes)
    assert driving(plan) <= 1.02 * driving(twin)


@each_seed
def test_hired_vehicles_beside_free_ones_are_planned_at_their_own_scale(seed):
    visits, fleet, times = town(seed)
    free, cheap = ([dataclasses.replace(van, per_hour=rate) for van in fleet[:3]] for rate in (0, 36))
    twin = planned(visits, cheap + fleet[3:], times)
    problem = Problem(visits, free + fleet[3:], matrices=times)
    known = check(problem, {r.vehicle.id: [stop.visit.id for stop in r.stops] for r in twin.routes})
    assert planned(visits, free + fleet[3:], times).cost <= 1.05 * known.cost


@each_seed
def test_large_orders_are_packed_into_the_few_vehicles_that_hold_them(seed):
    """Only 50 + 52 + 54 + 56 in the truck, and one order in each van, serves them all."""
    loads = [50, 52, 54, 56, 80, 82, 84, 86, 88, *[3] * 50]
    visits = [Visit(location=k, delivery=[load]) for k, load in enumerate(loads, 1)]
    fleet = [Vehicle(start=0, end=0, capacity=[room]) for room in (212, *[95] * 5, *[40] * 6)]
    assert not solve(
        Problem(visits, fleet, matrices=town(seed, len(loads))[2]), iterations=150_000
    ).unassigned


def test_a_far_village_that_pays_only_as_a_whole_is_served():
    points = np.random.default_rng(1).uniform(0, 20, (61, 2))
    points[21:] += 1000
    visits = [Visit(location=k, prize=76) for k in range(1, 61)]
    problem = Problem(visits, [Vehicle(start=0, end=0), Vehicle(start=0, end=0)], coordinates=points)
    assert not solve(problem, iterations=5000).unassigned
