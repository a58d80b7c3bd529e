import csv
import dataclasses
import itertools
import json
import math
import random
from pathlib import Path

import highspy
import pytest

from vrpmtw.base.errors import InputError
from vrpmtw.check import Infeasible, check
from vrpmtw.cli import main
from vrpmtw.exact import program, solve_exact
from vrpmtw.files import read
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.problem import OBJECTIVES, Matrices, Problem
from vrpmtw.model.rank import rank
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.solving.solve import solve

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))


def generated(visits, seed=1):
    return belhaiza.parse(generate(visits, seed, route_length=5), "generated")


def mixed_problem(seed):
    """Five visits, three vehicles, and a draw of everything that the model holds."""
    draw = random.Random(seed)
    epoch = draw.choice([0, 1_900_000_000])

    def sometimes(**features):
        return {name: value for name, value in features.items() if draw.random() < 0.3}

    def table(most):
        legs = [0, math.inf, *range(1, most)]
        return [[0 if i == j else draw.choice(legs) for j in range(6)] for i in range(6)]

    def windows():
        opens = [epoch + draw.randrange(150) for _ in range(draw.randrange(4))]
        return [(time, time + draw.randrange(30)) for time in opens]

    visits = [
        Visit(
            draw.randrange(6),
            windows=windows(),
            delivery=[draw.randrange(5), draw.randrange(3)],
            **sometimes(
                service=7, setup=4, skills={1}, priority=draw.randrange(4), service_per_type={"van": 2}
            ),
        )
        for _ in range(5)
    ]
    kinds = [
        Vehicle(
            capacity=[draw.randrange(4, 12), 5],
            start=draw.choice([0, 1, None]),
            end=draw.choice([0, 2, None]),
            **sometimes(
                shift=(epoch + 10, epoch + 140), fixed_cost=25, per_hour=1800, per_km=500, type="van"
            ),
            **sometimes(per_task_hour=900, skills={1}, speed_factor=2, max_tasks=2, max_duration=50),
            **sometimes(max_travel_time=30, max_distance=40),
        )
        for _ in range(2)
    ]
    matrices = Matrices(table(20), table(30), **sometimes(costs=table(40)))
    return Problem(visits, [*kinds, kinds[0]], matrices=matrices, finish_in_window=draw.random() < 0.3)


def best_rank(problem, objective):
    """By pricing every route of every vehicle."""
    ids = [visit.id for visit in problem.visits]
    best = {frozenset(): 0.0}
    for vehicle in problem.vehicles:
        before = dict(best)
        for route in (order for size in ids for order in itertools.permutations(ids, size)):
            try:
                cost = check(problem, {vehicle.id: route}, objective).cost
            except Infeasible:
                continue
            for served, spent in before.items():
                if served.isdisjoint(route):
                    best[served.union(route)] = min(spent + cost, best.get(served.union(route), math.inf))
    return min(
        (sum(v.priority for v in problem.visits if v.id not in served), len(ids) - len(served), cost)
        for served, cost in best.items()
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_cases_worked_by_hand(row, objective):
    problem = read(CASES / f"{row['case']}.json")
    if any(any(visit.pickup) for visit in problem.visits):
        with pytest.raises(InputError, match=r"visit \d+.*does not support pickup"):
            solve_exact(problem, objective)
        return
    result = solve_exact(problem, objective, warm_start=False)
    assert result.optimal
    assert result.plan.cost == result.bound == pytest.approx(float(row[f"cost_{objective}"]))
    assert len(result.plan.unassigned) == int(row["unassigned"])


@pytest.mark.parametrize("seed", range(30))
def test_equals_brute_force_on_mixed_features(seed):
    problem, objective = mixed_problem(seed), OBJECTIVES[seed % 2]
    result = solve_exact(problem, objective, warm_start=seed % 5 == 0)
    assert result.optimal
    assert rank(result.plan) == pytest.approx(best_rank(problem, objective))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_reaches_the_search_without_its_help(objective):
    problem = generated(6)
    result = solve_exact(problem, objective, warm_start=False)
    assert result.optimal
    assert result.plan.cost == pytest.approx(solve(problem, objective, iterations=5000).cost)


def test_visits_at_one_place_cannot_form_a_cycle_of_their_own():
    # Three visits with no service, 10 from the depot. A cycle among them would cost 0; the route costs 20.
    problem = Problem([Visit(1)] * 3, [Vehicle()], coordinates=[(0, 0), (10, 0)])
    result = solve_exact(problem, warm_start=False)
    assert (result.plan.cost, result.optimal, result.plan.unassigned) == (20, True, ())


def test_the_return_is_bound_by_the_shift():
    # One route would be 10 + 1 + 10 long with 10 of service, and the shift ends at 30.
    matrix = [[0, 10, 10], [10, 0, 1], [10, 1, 0]]
    problem = Problem(
        [Visit(1, service=5), Visit(2, service=5)], [Vehicle(shift=(0, 30))] * 2, matrices=matrix
    )
    assert solve_exact(problem, warm_start=False).plan.cost == 40


def test_a_route_that_holds_only_by_the_solvers_tolerance_is_cut_off():
    # Together the loads are over by one part in 1e12, which HiGHS cannot see.
    visits = [Visit(1, delivery=[5e11]), Visit(1, delivery=[5e11 + 1])]
    problem = Problem(visits, [Vehicle(capacity=[1e12])] * 2, coordinates=[(0, 0), (10, 0)])
    result = solve_exact(problem, warm_start=False)
    assert (result.plan.cost, result.optimal) == (40, True)


def test_nothing_to_serve_is_optimal():
    for visits in ([], [Visit(1, windows=[(0, 5)])]):
        result = solve_exact(Problem(visits, [Vehicle()], coordinates=[(0, 0), (10, 0)]))
        assert (result.plan.routes, result.bound, result.optimal) == ((), 0, True)


def test_out_of_time_gives_the_searchs_plan_unproven():
    result = solve_exact(generated(40), "duration", time_limit=0.3)
    assert not result.optimal
    assert not result.plan.unassigned
    assert 0 < result.bound < result.plan.cost


def test_a_large_model_is_solved_in_a_process_that_can_be_ended(monkeypatch):
    monkeypatch.setattr(program, "MANY_VARIABLES", 0)
    problem = read(CASES / "order-depends-on-objective.json")
    result = solve_exact(problem, "duration")
    assert (result.bound, result.optimal) == (110, True)
    monkeypatch.setattr(program, "OVERTIME_SECONDS", -60)
    result = solve_exact(problem, "duration")
    assert (result.plan.cost, result.optimal) == (110, False)


def test_ctrl_c_keeps_the_plan(monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(program, "wait", press)
    with pytest.raises(Interrupted) as interruption:
        solve_exact(generated(25), "duration", time_limit=2)
    assert not interruption.value.plan.unassigned


def test_refusals():
    small = generated(3)
    with pytest.raises(InputError, match=r"too large.*300 visits.*limit is 50,000"):
        solve_exact(generated(300))
    with pytest.raises(InputError, match="time limit"):
        solve_exact(small, time_limit=-1)
    with pytest.raises(InputError, match="objective"):
        solve_exact(small, "speed")
    ages_apart = [Visit(1, windows=[(0, 100)]), Visit(2, windows=[(1e12, 2e12)])]
    with pytest.raises(InputError, match="times span"):
        solve_exact(dataclasses.replace(small, visits=ages_apart, vehicles=[Vehicle()]))


def test_command_writes_the_plan_and_a_model_with_the_same_optimum(tmp_path, capsys):
    case, plan, model = CASES / "order-depends-on-objective.json", tmp_path / "plan.json", tmp_path / "x.mps"
    options = ["--objective", "duration", "--output", str(plan), "--write-model", str(model)]
    assert main(["exact", str(case), *options]) == 0
    assert "Bound 110.000: the plan is proven optimal." in capsys.readouterr().out
    assert json.loads(plan.read_text())["summary"]["cost"] == 110
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(model))
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(110)


def test_command_refuses_a_model_path_before_it_solves(tmp_path, capsys):
    for path, cause in (("x.lp", "must end in .mps"), ("missing/x.mps", "cannot be written")):
        assert main(["exact", str(CASES / "no-room.json"), "--write-model", str(tmp_path / path)]) == 2
        assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
