import pytest

import vrpmtw
from tests.random_problems import fleet_day, optimum, orders, random_problem, stated_times
from vrpmtw.check import check
from vrpmtw.model.rank import rank


@pytest.mark.parametrize("seed", range(120))
def test_small_problems_reach_the_brute_force_optimum(seed):
    problem = random_problem(seed, 1 + seed % 6, origin=1_900_000_000 * (seed % 7 == 0))
    objective = ("distance", "duration")[seed // 6 % 2]
    plan = vrpmtw.solve(problem, objective, iterations=5000)
    assert rank(plan) == pytest.approx(optimum(problem, objective), abs=1e-4)
    assert check(problem, orders(plan), objective).cost == pytest.approx(plan.cost, abs=1e-4)


@pytest.mark.parametrize("seed", range(150))
def test_small_days_with_every_rule_reach_the_brute_force_optimum(seed):
    tasks = 1 + seed % 5
    problem = fleet_day(
        seed, tasks, origin=1_900_000_000 * (seed % 7 == 0), most_reloads=1 if tasks > 3 else 2
    )
    objective = ("distance", "duration")[seed // 5 % 2]
    plan = vrpmtw.solve(problem, objective, iterations=5000)
    assert rank(plan) == pytest.approx(optimum(problem, objective), abs=1e-4)
    checked = check(problem, plan.orders(), objective, times=stated_times(plan))
    assert checked.cost == pytest.approx(plan.cost, abs=1e-4)
