import dataclasses
import json
import time

import numpy as np
import pytest

from bench import ablation, instances, options, report, results, runner, tuning
from bench.results import Result, Run
from vrpmtw import solve
from vrpmtw.check import check
from vrpmtw.files import read_plan
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.search.params import resolve
from vrpmtw.solving import executors


def result(instance, cost, routes=10, solver="default", seed=1):
    run = Run(solver=solver, instance=instance, objective="distance", seconds=1.0, seed=seed)
    vehicles = {number: [number] for number in range(routes)}
    return Result(run=run, cost=cost, unassigned=0, iterations=5, wall=1, processor=1, routes=vehicles)


def test_patterns_and_settings():
    assert len(instances.select(["belhaiza", "rm101"])) == 48
    assert instances.select(["cm10[12]", "road"]) == ["cm101", "cm102", "week-458", "week-458-first9"]
    assert options.settings("a=1e+3,b=false,c=x+y,d=x+") == {
        "a": 1000,
        "b": False,
        "c": ["x", "y"],
        "d": ["x"],
    }


def test_a_line_cut_off_by_a_crash_costs_only_its_own_run(tmp_path):
    first, second = result("rm101", 3000), result("rm102", 3000)
    results.append(tmp_path, first)
    with (tmp_path / "default.jsonl").open("a") as file:
        file.write('{"run": {"sol')
    results.append(tmp_path, second)
    assert list(results.load(tmp_path).values()) == [first, second]


def test_gaps_weigh_instances_alike_and_count_failures():
    # rm101 (best 2968.8, 10 routes) is 0% and 2% above, and rm102 (2705.9, 9 routes) 4%: (1 + 4) / 2.
    found = [result("rm101", 2968.8), result("rm101", 2968.8 * 1.02, seed=2), result("rm102", 2705.9 * 1.04)]
    row = report.gaps([*found, result("rm103", None)]).rows[1]
    assert row == ["default", "1 s", "distance", "3", "4", "1", "2.50%", "4.00%", "50.0%", "5"]
    assert report.per_instance(found).rows[1][-6:] == ["2", "10", "2968.8", "2998.5", "0.00", "1.00"]
    rival = [result("rm101", None, solver="rival"), result("rm102", 2705.9 * 1.05, solver="rival")]
    assert report.versus(found, rival).rows[1][3:] == ["1", "4.00%", "5.00%", "1", "0", "0"]


def test_a_run_that_was_starved_of_the_processor_is_repeated(monkeypatch):
    attempts = []

    def asleep(run, problem):
        attempts.append(time.sleep(0.01))
        return {}, 0

    monkeypatch.setattr(runner, "_search", asleep)
    problem, run = belhaiza.parse(generate(3), "three"), result("rm101", 0).run
    assert runner.execute(run, problem) is None
    assert len(attempts) == runner.ATTEMPTS
    assert runner.execute(dataclasses.replace(run, clock="processor"), problem).unassigned == 3


def test_runs_resume_and_feed_the_reports(bench, tmp_path, monkeypatch):
    which = ["--instances", "rm101", "--objective", "distance"]
    assert "[1/1]" in bench("run", "paper", *which, "--iterations", 20)[1]
    status, said = bench(
        "tables", "paper", *which, "--iterations", 20, "--seeds", 2, "--csv", tmp_path / "t.csv"
    )
    assert (status, "[1/1]" in said, "seed 1:" in said) == (0, True, False)
    best = min(found.cost for found in results.load(tmp_path / "runs").values())
    assert f",{best:.1f}," in (tmp_path / "t.csv").read_text().splitlines()[1]

    for published, written in ((best + 0.04, False), (best + 0.06, True)):
        monkeypatch.setitem(instances.published()["rm101", "distance"], "best_published", str(published))
        assert bench("export", "--to", tmp_path)[0] == 0
        assert (tmp_path / "rm101-distance.sol").exists() == written
    problem = instances.load("rm101")
    assert check(problem, read_plan(tmp_path / "rm101-distance.sol", problem)).cost == best


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "--instances", "rm999"], "no instance matches"),
        (["run", "paper", "--set", "decoy=1"], "decoy"),
        (["run", "quickest"], "quickest"),
        (["run", "vroom", "--set", "level=1"], "no setting 'level'"),
        (["run", "hgs", "--instances", "rm101"], "hgs runs only on cvrp"),
        (["sets", "--sets", "rm101"], "no best known plan"),
        (["scale", "Paris"], "no case matches"),
        (["gaps"], "no such run"),
        (["ablate", "--seeds", 1], "two seeds"),
    ],
)
def test_mistakes_are_refused_before_any_run(bench, arguments, cause):
    status, said = bench(*arguments)
    assert (status, cause in said) == (2, True)


@pytest.mark.parametrize("peer", ["pyvrp", "vroom", "ortools"])
def test_a_peer_finds_the_optimum_of_a_tiny_instance(peer):
    pytest.importorskip(peer)
    problem = belhaiza.parse(generate(5, route_length=3), "five")
    run = Run(solver=peer, instance="five", objective="distance", seconds=0.5, clock="processor")
    with executors.pool(1) as apart:  # OR-Tools cannot share a process with highspy
        found = apart.submit(runner.execute, run, problem).result()
    assert found.complete
    assert found.cost == pytest.approx(solve(problem, iterations=2000).cost, abs=0.01)


@pytest.mark.parametrize(
    "path", sorted((instances.ROOT / "data" / "plans").glob("*.sol")), ids=lambda p: p.stem
)
def test_a_kept_plan_is_below_the_papers_best(public_data, path):
    name, objective = path.stem.split("-")
    problem = instances.load(name)
    checked = check(problem, read_plan(path, problem), objective)
    assert not checked.unassigned
    assert checked.cost == pytest.approx(float(path.read_text().split()[-1]), abs=1e-3)
    assert checked.cost < instances.reference(name, objective) - report.ROUNDING


def test_the_ablation_leaves_out_eleven_components(public_data):
    variants = ablation.omissions("paper", "duration")
    assert len({resolve("paper", "duration", changed) for changed in variants.values()}) == 11
    assert "history" not in variants["no-history"]["removals"]


def test_an_increase_is_told_from_noise():
    full = np.array([[100.0, 102.0], [200.0, 204.0]])
    assert ablation.increase(full, full * 1.1, np.min)[0] == pytest.approx(10)
    assert ablation.increase(full, full * 1.1, np.mean)[1] > 0
    _, low, high = ablation.increase(full, full * 1.001, np.mean)
    assert low < 0 < high


def test_an_instance_with_a_route_more_is_set_aside_at_equal_fleet():
    costs, routes = np.array([[100.0, 100.0], [200.0, 200.0]]), np.array([[2, 2], [3, 3]])
    variant = np.array([[101.0, 101.0], [200.0, 300.0]]), np.array([[2, 2], [3, 4]])
    assert ablation.at_equal_fleet((costs, routes), variant) == "+1.00% ± 0.00 * (1)"


def test_ablation_and_plot_are_drawn(bench, tmp_path):
    pytest.importorskip("matplotlib")
    budget = ["--instances", "rm101", "--seconds", 0.02, "--clock", "processor", "--seeds", 2]
    status, said = bench("ablate", "decay=0.9", *budget, "--output", tmp_path / "ablation.svg")
    assert (status, "| decay=0.9 |" in said) == (0, True)
    assert "increase in best cost" in (tmp_path / "ablation.svg").read_text()
    assert bench("plot", "paper", "--output", tmp_path / "gaps.svg")[0] == 0
    assert "paper (1 of 48)" in (tmp_path / "gaps.svg").read_text()


def test_shuffling_moves_windows_and_keeps_every_visit_servable(public_data):
    problem = instances.load("cm101")
    dealt = tuning.shuffled(problem, 1)
    assert sorted(v.windows for v in dealt.visits) == sorted(v.windows for v in problem.visits)
    assert sum(a.windows != b.windows for a, b in zip(problem.visits, dealt.visits, strict=True)) > 90
    assert not check(dealt, {visit.id: [visit.id] for visit in dealt.visits}).unassigned


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_tuning_resumes_and_writes_a_file_that_solve_accepts(bench, tmp_path, preset):
    pytest.importorskip("optuna")
    file = tmp_path / "tuned.json"
    command = ["tune", "--preset", preset, "--objective", "distance", "--iterations", 20, "--training", 1]
    assert "| distance  | 3 " in bench(*command, "--trials", 3, "--output", file)[1]
    assert "| distance  | 3 " in bench(*command, "--trials", 1, "--output", file)[1]
    tuned = resolve(preset, "distance", file)
    assert tuned == dataclasses.replace(
        resolve(preset, "distance", None), **json.loads(file.read_text())["distance"]
    )
