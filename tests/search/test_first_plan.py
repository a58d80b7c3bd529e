"""Savings, and the short cuts that large problems take."""

import dataclasses

import numpy as np
import pytest

from tests.core.test_kernels import checked_cost
from tests.random_problems import fleet_day
from vrpmtw import Matrices, Problem, Vehicle, Visit
from vrpmtw.bridge import core, network
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.search.budget import Budget
from vrpmtw.search.default import DefaultSearch
from vrpmtw.search.first_plan import narrowness
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search


def scattered(stops, windows=False, **options):
    rng = np.random.default_rng(stops)
    visits = [
        Visit(
            location=k,
            windows=[(opens, opens + 900), (opens + 2000, opens + 2900)] * windows,
            delivery=[1 + k % 5],
        )
        for k, opens in enumerate(rng.integers(0, 2000, stops).tolist(), 1)
    ]
    fleet = [Vehicle(start=0, end=0, capacity=[40]) for _ in range(stops // 5)]
    return Problem(visits, fleet, coordinates=rng.uniform(0, 500, (stops + 1, 2)), **options)


def searched(arrays):
    search = Search(arrays, 1, Budget(None, 5000), None)
    DefaultSearch(search, DefaultParams(), 1).run()
    return search.best


@pytest.mark.parametrize("seed", range(60))
def test_savings_give_feasible_routes_under_every_rule(seed):
    arrays = to_arrays(fleet_day(seed, 14), ("distance", "duration")[seed % 2])
    solution = core.Solution(core.Model(arrays), seed)
    core.join_by_savings(solution, 1.4, 0.5)
    assert solution.cost == pytest.approx(checked_cost(arrays, solution.current_routes()), abs=1e-3)


def test_savings_are_far_cheaper_than_insertion_alone():
    model = core.Model(to_arrays(scattered(600), "distance"))
    joined, inserted = core.Solution(model, 1), core.Solution(model, 1)
    core.join_by_savings(joined, 1.4, 0.5)
    core.fill(inserted)
    assert joined.served_count == inserted.served_count == 600
    assert joined.cost < 0.85 * inserted.cost


@pytest.mark.parametrize("rounding", ["none", "nearest", "dimacs"])
@pytest.mark.parametrize("windows", [False, True])
def test_vector_instructions_give_the_same_plan(monkeypatch, windows, rounding):
    monkeypatch.setattr(network, "MOST_IN_MATRIX", 10)
    arrays = to_arrays(scattered(320, windows, rounding=rounding), "distance")
    assert arrays.kinds[0].travel.points is not None
    kinds = [kind._replace(travel=kind.travel._replace(vectorised=False)) for kind in arrays.kinds]
    assert searched(arrays) == searched(dataclasses.replace(arrays, kinds=kinds))


@pytest.mark.parametrize("objective", ["distance", "duration"])
@pytest.mark.parametrize("seed", range(6))
def test_vector_instructions_give_the_same_plan_from_matrices(seed, objective):
    draw = np.random.default_rng(seed)
    problem = scattered(60, windows=True)
    size = len(problem.coordinates)
    times, costs = draw.integers(1, 400, (2, size, size)) * (1 - np.eye(size))
    times[draw.random((size, size)) < 0.02] = np.inf
    matrices = {problem.vehicles[0].profile: Matrices(times, costs=costs if seed % 2 else None)}
    problem = dataclasses.replace(problem, matrices=matrices)
    arrays = to_arrays(problem, objective)
    assert arrays.kinds[0].travel.points is None
    kinds = [kind._replace(travel=kind.travel._replace(vectorised=False)) for kind in arrays.kinds]
    assert searched(arrays) == searched(dataclasses.replace(arrays, kinds=kinds))


def test_keeping_no_times_gives_the_same_plan():
    arrays = to_arrays(scattered(80), "distance")
    assert arrays.fast_paths.timeless
    timed = dataclasses.replace(arrays, fast_paths=arrays.fast_paths._replace(timeless=False))
    assert searched(arrays) == searched(timed)


@pytest.mark.parametrize(
    ("capacity", "windows", "iterations", "expected"),
    [
        (150, False, 10**6, 0.55),
        (150, False, 7500, 0.1),
        (150, True, 10**6, 0),
        (30, False, 10**6, 0),
        (10**4, False, 10**6, 0),
    ],
)
def test_first_routes_are_narrow_if_long_many_and_untimed(capacity, windows, iterations, expected):
    problem = dataclasses.replace(
        scattered(2500, windows), vehicles=[Vehicle(start=0, end=0, capacity=[capacity])]
    )
    search = Search(to_arrays(problem, "distance"), 1, Budget(None, iterations), None)
    assert narrowness(search) == pytest.approx(expected, abs=0.01)
