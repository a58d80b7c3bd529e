import pytest

import vrpmtw
from tests.random_problems import optimum, orders, random_problem
from vrpmtw.check import check
from vrpmtw.model.rank import rank


@pytest.mark.parametrize("seed", range(120))
def test_small_problems_reach_the_brute_force_optimum(seed):
    problem = random_problem(seed, 1 + seed % 6, origin=1_900_000_000 * (seed % 7 == 0))
    objective = ("distance", "duration")[seed // 6 % 2]
    plan = vrpmtw.solve(problem, objective, iterations=5000)
    assert rank(plan) == pytest.approx(optimum(problem, objective), abs=1e-4)
    assert check(problem, orders(plan), objective).cost == pytest.approx(plan.cost, abs=1e-4)
