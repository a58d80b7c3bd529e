from itertools import product

import pytest

import vrpmtw
from tests.random_problems import fleet_day
from vrpmtw import Problem, Shipment, Vehicle, Visit
from vrpmtw._query import is_better
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.bridge.schedule import plan_of
from vrpmtw.model.rank import Rank, rank


def test_the_core_orders_ranks_as_python_does():
    ranks = [Rank(*parts) for parts in product((0, 1, 2**40), (0, 1, 7), (0.0, 0.5, 1e9))]
    for one, other in product(ranks, repeat=2):
        assert is_better(one, other) == (one < other)


@pytest.mark.parametrize("seed", range(40))
def test_the_core_gives_a_plan_the_rank_that_python_does(seed):
    problem = fleet_day(seed, 15)
    problem = vrpmtw.pin(problem, {task.key: (0, 99) for task in problem.tasks[::4]})
    arrays = to_arrays(problem, "duration")
    solution = core.Solution(core.Model(arrays), seed)
    core.fill(solution)
    assert solution.best_rank == pytest.approx(rank(plan_of(arrays, solution, {})))


def test_both_ends_of_a_shipment_count_and_a_prize_does_not():
    shipment = Shipment(Visit(1), Visit(1), amount=9, priority=3)
    visits = [Visit(1, delivery=9, priority=50, prize=7)]
    problem = Problem(visits, [Vehicle(capacity=1)], coordinates=[(0, 0), (1, 0)], shipments=[shipment])
    assert rank(vrpmtw.solve(problem, iterations=0)) == (6, 2, 7)
