import dataclasses
import re

import pytest

from tests.formats.test_lilim import LILIM
from tests.formats.test_vrplib import DEPOTS, parsed
from vrpmtw import Break, Problem, Reload, Shipment, Vehicle, Visit
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.check import check
from vrpmtw.cli import main
from vrpmtw.formats import sol
from vrpmtw.formats.stated import Mismatch

# The flags of each public set, and the factor by which its plans state their cost.
SETS = {
    "cvrp": ("--round nearest", 1),
    "large": ("--round nearest", 1),
    "tsp": ("--round nearest", 1),
    "vrpb": ("", 1),
    "hfvrp": ("", 0.01),
    "homberger": ("--round dimacs", 1),
    "mtvrptwr": ("--round dimacs", 10),
    "pcvrptw": ("--round dimacs", 10),
    "mdvrptw": ("--round thousandths", 1000),
    "sdvrptw": ("--round thousandths", 1000),
}
MIXED = Problem(
    [Visit(2, id=2), Visit(3, id=3, prize=1)],
    [Vehicle(id=7, reloads=[Reload(1), Reload(0)], breaks=[Break(service=1)])],
    shipments=[Shipment(Visit(2, id=2), Visit(3, id=2))],
    coordinates=[(0, 0), (0, 3), (4, 3), (4, 0)],
)


def test_tasks_count_up_by_position_and_reloads_down_from_0():
    plan = sol.parse("Route #1: 1 0 3 4 -1", "in", MIXED)
    assert plan.routes == {7: [2, ("reload", 1), ("pickup", 2), ("delivery", 2), ("reload", 0)]}
    assert plan.unassigned == [3]
    checked = check(MIXED, plan.routes, unassigned=plan.unassigned, place_breaks=plan.place_breaks)
    assert checked.cost == 5 + 4 + 4 + 3 + 4 + 1


def test_a_benchmark_files_plan_names_nodes():
    assert sol.parse("Route #1: 0 3 2", "in", parsed(DEPOTS)).routes == {1: [0, ("reload", 3), 2]}
    plan = sol.parse("Instance name : tiny\nSolution\nRoute 0 : 3 1\nUnassigned: 2 4", "in", parsed(LILIM))
    assert plan.routes == {1: [("pickup", 3), ("delivery", 1)]}
    assert plan.unassigned == [("pickup", 2), ("delivery", 4)]


def test_a_written_plan_has_the_same_numbers():
    for problem, text in (
        (MIXED, "Route #1: 1 0 3 4\nUnassigned: 2\n"),
        (parsed(DEPOTS), "Route #1: 0 3 2\nUnassigned: 4\n"),
        (parsed(LILIM), "Route #1:\nRoute #2: 3 1\nUnassigned: 2 4\n"),
    ):
        plan = make_plan(problem, "distance", sol.parse(text, "in", problem).routes)
        assert sol.dumps(plan) == f"{text}Cost {plan.cost:.3f}\n"


def test_positions_take_over_when_a_new_visit_has_the_number_of_a_depot():
    problem = parsed(DEPOTS)
    grown = dataclasses.replace(problem, visits=[*problem.visits, Visit(0, id=3)])
    assert sol.parse("Route #1: 1 4 -1 2", "in", grown).routes == {1: [0, 3, ("reload", 3), 2]}


@pytest.mark.parametrize(
    ("text", "problem", "cause"),
    [
        ("Route #1: 1 -2", MIXED, "no visit -2: they count from 1 to 4. This vehicle may reload at 0, -1"),
        ("Unassigned: 0", MIXED, "no visit 0"),
        ("Route #2: 0 3 2", parsed(DEPOTS), "no visit 3"),
    ],
)
def test_a_number_that_stands_for_nothing_is_named(text, problem, cause):
    with pytest.raises(Mismatch, match=f"in, line 1: the problem has {cause}"):
        sol.parse(text, "in", problem)


def checked_cost(capsys, problem, flags):
    assert main(["check", str(problem), str(problem.with_suffix(".sol")), *flags.split()]) == 0
    return float(re.match(r"Cost (\S+)", capsys.readouterr().out)[1])


@pytest.mark.parametrize("name", SETS)
def test_published_plans_have_their_stated_cost(public_data, capsys, name):
    flags, factor = SETS[name]
    problems = sorted((public_data / name).glob("*.vrp"))
    assert problems
    for problem in problems:
        stated = float(re.search(r"Cost:? (\S+)", problem.with_suffix(".sol").read_text())[1])
        assert checked_cost(capsys, problem, flags) * factor == pytest.approx(stated, abs=0.005)


def test_li_and_lims_best_known_plans(public_data, capsys):
    costs = {file.stem: checked_cost(capsys, file, "") for file in (public_data / "lilim").glob("*.txt")}
    assert len(costs) == 9
    # Their files state no cost. These are the vehicles and distances of SINTEF's table.
    for name, routes, distance in (("lc103", 9, 1035.35), ("lr104", 9, 1013.39), ("lrc203", 3, 1089.07)):
        assert costs[name] == pytest.approx(10_000 * routes + distance, abs=0.005)
