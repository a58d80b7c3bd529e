import csv
import dataclasses
import json
from pathlib import Path

import highspy
import pytest

from tests.random_problems import fleet_day, optimum
from vrpmtw.base.errors import InputError
from vrpmtw.cli import main
from vrpmtw.exact import program, solve_exact
from vrpmtw.exact.model import Model
from vrpmtw.files import read
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.problem import OBJECTIVES, Problem
from vrpmtw.model.rank import rank
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Shipment, Visit
from vrpmtw.solving.solve import solve

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = [
    row | {"path": table.with_name(f"{row['case']}.json")}
    for table in sorted(CASES.rglob("expected.csv"))
    for row in csv.DictReader(table.read_text().splitlines())
]


def generated(visits, seed=1):
    return belhaiza.parse(generate(visits, seed, route_length=5), "generated")


def mixed_problem(seed, tasks):
    """With every rule that the model holds, and in some seeds with Unix times."""
    problem = fleet_day(seed, tasks, origin=1_900_000_000 * (seed % 3 == 0))
    fleet = [dataclasses.replace(v, breaks=(), reloads=(), max_reloads=None) for v in problem.vehicles]
    return dataclasses.replace(problem, vehicles=fleet)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_cases_worked_by_hand(row, objective):
    problem = read(row["path"])
    if any(vehicle.breaks or vehicle.reloads for vehicle in problem.vehicles):
        with pytest.raises(
            InputError, match=r"vehicle \d+: the exact model does not support (breaks|reloads)"
        ):
            solve_exact(problem, objective)
        return
    result = solve_exact(problem, objective, warm_start=False)
    assert result.optimal
    assert result.plan.cost == result.bound == pytest.approx(float(row[f"cost_{objective}"]))
    assert rank(result.plan).unassigned == int(row["unassigned"])


@pytest.mark.parametrize("seed", range(40))
def test_equals_brute_force_on_mixed_features(seed):
    problem, objective = mixed_problem(seed, 5), OBJECTIVES[seed % 2]
    result = solve_exact(problem, objective, warm_start=seed % 5 == 0)
    assert result.optimal
    assert rank(result.plan) == pytest.approx(optimum(problem, objective))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_reaches_the_search_without_its_help(objective):
    problem = generated(6)
    result = solve_exact(problem, objective, warm_start=False)
    assert result.optimal
    assert result.plan.cost == pytest.approx(solve(problem, objective, iterations=5000).cost)


@pytest.mark.parametrize("seed", range(100, 106))
def test_agrees_with_the_search_on_mixed_features(seed):
    problem, objective = mixed_problem(seed, 7), OBJECTIVES[seed % 2]
    result = solve_exact(problem, objective, warm_start=False)
    assert result.optimal
    assert rank(result.plan) == pytest.approx(rank(solve(problem, objective, iterations=5000)))


def test_a_shipment_stays_on_one_of_two_equal_vehicles():
    # Each vehicle has time for two tasks. Two that shuttle east and west would drive 40, if loads could jump.
    east, west = Visit(1), Visit(2)
    problem = Problem(
        [],
        [Vehicle(max_tasks=2)] * 2,
        shipments=[Shipment(east, west), Shipment(west, east)],
        coordinates=[(0, 0), (10, 0), (-10, 0)],
    )
    result = solve_exact(problem, warm_start=False)
    assert (result.plan.cost, result.optimal) == (80, True)


def test_the_bound_counts_a_prize_where_it_is_less_than_the_way_there():
    problem = Problem([Visit(1), Visit(2, prize=3)], [Vehicle()], coordinates=[(0, 0), (10, 0), (-50, 0)])
    assert Model(problem, "distance").plain_bound() == 10 + 10 + 3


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
