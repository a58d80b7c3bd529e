import dataclasses

import pytest

from bench import instances, results, runner, scale, sets
from bench.results import Result, Run
from tests.formats.test_lilim import LILIM
from tests.formats.test_vrplib import parsed
from vrpmtw import Problem, Reload, Vehicle, Visit


def result(instance, cost, routes=1, seconds=1.0, solver="default"):
    run = Run(solver=solver, instance=instance, objective="distance", seconds=seconds)
    steps = {number: [("pickup", number), number] for number in range(routes)}
    return Result(run=run, cost=cost, unassigned=0, iterations=0, wall=2, processor=1, routes=steps)


def test_steps_survive_the_record(tmp_path):
    results.append(tmp_path, made := result("lilim/lc103", 1))
    assert list(results.load(tmp_path).values()) == [made]


def test_where_vehicles_count_first_the_gap_is_that_of_driving_at_an_equal_fleet(public_data):
    # The best known plans: lc103 drives 1035.35 with 9 vehicles, lr104 has 9, and X-n101-k25 costs 27591.
    found = [
        result("lilim/lc103", 90_000 + 1035.35 * 1.02, routes=9),
        result("lilim/lc103", 100_000 + 900, routes=10),
        result("lilim/lr104", 100_000 + 900, routes=10),
        result("cvrp/X-n101-k25", 27591 * 1.01),
        result("cvrp/X-n101-k25", None, solver="hgs"),
    ]
    assert sets.table(found).rows == [
        ["instance", "default", "hgs"],
        ["lilim/lc103", "+0.5 routes, 2.00%", ""],
        ["lilim/lr104", "+1 routes", ""],
        ["**lilim**", "+1.5 routes, 2.00%", ""],
        ["cvrp/X-n101-k25", "1.00%", "1 failed"],
        ["**cvrp**", "1.00%", "1 failed"],
    ]


def test_a_visit_with_a_prize_is_not_missed(public_data):
    run = result("pcvrptw/C1_10_1", 0).run
    idle = runner.priced(run, instances.load(run.instance), {}, 1, 1)
    assert idle.complete and idle.gap > 0


def test_sets_resume(bench):
    command = ["sets", "default", "--sets", "cvrp/X-n101*", "--seconds", 0.05, "--clock", "processor"]
    status, said = bench(*command, "--seeds", 1, "--workers", 1)
    assert (status, "[1/1]" in said, "| **cvrp** " in said) == (0, True, True)
    assert "[1/1]" not in bench(*command, "--seeds", 1)[1]


TRIPS = Problem(
    [
        Visit(1, delivery=5, vehicles=[2]),
        Visit(2, delivery=5, release_time=30, vehicles=[2]),
        Visit(3, delivery=0, prize=7),
    ],
    [Vehicle(capacity=10, shift=(0, 50)), Vehicle(capacity=5, shift=(0, 50), reloads=[Reload(0)])],
    coordinates=[(0, 0), (3, 4), (0, 4), (-20, 0)],
)
LOADS = dataclasses.replace(
    TRIPS, visits=[Visit(k, delivery=5) for k in (1, 2, 3)], vehicles=[Vehicle(capacity=10)] * 3
)


@pytest.mark.parametrize(
    ("peer", "library", "problem", "cost"),
    [
        ("pyvrp", "pyvrp", TRIPS, 10 + 8 + 7),
        # One vehicle serves 3, 1, 2 and 4.
        ("pyvrp", "pyvrp", parsed(LILIM), 10_000 + 5 + 10**0.5 + 5 + 8 + 6),
        ("hgs", "hygese", LOADS, 12 + 40),
    ],
)
def test_a_peer_keeps_the_rules_of_the_sets(peer, library, problem, cost):
    pytest.importorskip(library)
    run = Run(solver=peer, instance="tiny", objective="distance", seconds=0.2, clock="processor")
    assert runner.execute(run, problem).cost == pytest.approx(cost)


def test_scale_measures_the_whole_command_once(bench, tmp_path):
    command = ["scale", "generated/30", "--seconds", 0.01]
    assert "seed 1:" in bench(*command)[1]
    (found,) = results.load(tmp_path / "runs" / "scale").values()
    assert found.complete and found.wall > 0.01 and 20 < found.megabytes < 500
    assert "seed 1:" not in bench(*command)[1]


def test_a_generated_case_is_measured_against_its_longest_run():
    found = [result("generated/9", 104, seconds=2), result("generated/9", 100, seconds=60)]
    assert [row[-1] for row in scale.table(found).rows[1:]] == ["4.00% above our 60 s", ""]
