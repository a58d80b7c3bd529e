import json

import pytest
import vrplib

from vrpmtw.base.errors import InputError
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.files import read_plan, read_windows, write
from vrpmtw.formats import sol
from vrpmtw.formats.plans import parse_stated
from vrpmtw.formats.stated import Mismatch
from vrpmtw.formats.vroom import output
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.report import terminal

TENS = [[10 * (i != j) for j in range(3)] for i in range(3)]
PROBLEM = Problem(
    [
        Visit(
            1,
            id=30,
            name="Mill\x1b[2J",
            windows=[(0, 5), (50, 50)],
            setup=2,
            service=3,
            delivery=4,
            priority=7,
        ),
        Visit(2, id=20, windows=[(70, 80)], pickup=1),
        Visit(2, id=10, skills=["crane"]),
    ],
    [Vehicle(id=9, capacity=1), Vehicle(id=5, name="Van", capacity=6, end=None, fixed_cost=0.5)],
    matrices=Matrices(TENS, [[7 * time for time in row] for row in TENS]),
)


@pytest.fixture(scope="module")
def plan():
    # Leaves at 40, works from 50 to 55, arrives at 65 and waits until 70.
    return make_plan(PROBLEM, "duration", {5: [30, 20]})


def test_sol_counts_by_position(plan, tmp_path):
    write(plan, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text() == "Route #1:\nRoute #2: 1 2\nUnassigned: 3\nCost 30.500\n"
    assert vrplib.read_solution(tmp_path / "plan.sol")["routes"] == [[], [1, 2]]
    assert read_plan(tmp_path / "plan.sol", PROBLEM) == {5: [30, 20]}


@pytest.mark.parametrize(
    "text",
    [
        "route 2 : 1\t2\r\nCost: 3\r\nTime: 0.1 s",
        "Route #0:\nRoute #1: 1 2",
        "Routes: 1\nRoute #2: 1 2\nRoute #9:",
    ],
)
def test_sol_as_other_solvers_write_it(text):
    assert parse_stated(text.encode("utf-16"), "in", PROBLEM).routes == {5: [30, 20]}


def test_json_has_vrooms_keys_and_ours(plan):
    document = json.loads(output.dumps(plan))
    totals = {"cost": 30.5, "delivery": [4], "pickup": [1], "setup": 2, "service": 3, "duration": 20}
    totals |= {"waiting_time": 5, "priority": 7, "distance": 140, "violations": []}
    (route,), (left,) = document["routes"], document["unassigned"]
    steps = route.pop("steps")
    assert (document["code"], document["summary"]) == (0, totals | {"routes": 1, "unassigned": 1})
    assert route == totals | {"vehicle": 5, "description": "Van"}
    assert left.pop("explanation")
    assert left == {"id": 10, "type": "job", "location_index": 2, "reason": "skills"}
    keys = (
        "type",
        "id",
        "location_index",
        "arrival",
        "waiting_time",
        "duration",
        "distance",
        "load",
        "time_window",
    )
    assert [tuple(map(step.get, keys)) for step in steps] == [
        ("start", None, 0, 40, 0, 0, 0, [4], None),
        ("job", 30, 1, 50, 0, 10, 70, [0], [50, 50]),
        ("job", 20, 2, 65, 5, 20, 140, [1], [70, 80]),
        ("end", None, 2, 70, 0, 20, 140, [1], None),
    ]
    assert steps[1]["description"] == "Mill\x1b[2J"
    assert {type(step["arrival"]) for step in steps} == {int}


def test_the_terminal_shows_the_schedule_and_no_control_character(plan):
    assert terminal.dumps(plan).splitlines()[2:6] == [
        "Vehicle 5 Van: departure 40, end 70, 2 visits, cost 30.500",
        "  visit           arrival  waiting  start  window",
        "  30 Mill\\x1b[2J       50        0     50  50-50",
        "  20                   65        5     70  70-80",
    ]


@pytest.mark.parametrize("dumps", [sol.dumps, output.dumps, terminal.dumps])
def test_every_output_says_when_travel_is_an_estimate(dumps, plan):
    problem = Problem([Visit(1)], [Vehicle()], coordinates=[(9, 50), (9, 50.1)], geographic=True, speed=45)
    assert "estimate: straight lines at 45 km/h" in dumps(make_plan(problem, "distance", {1: [1]}))
    assert "estimate" not in dumps(plan)


def job(job_id, **keys):
    return {"type": "job", "id": job_id, **keys}


def test_windows_are_the_stated_ones_or_those_of_the_start(tmp_path):
    steps = [job(30, arrival=3, time_window=[50, 50]), job(20, arrival=65, waiting_time=5), job(10), job(99)]
    (tmp_path / "plan").write_text(json.dumps({"routes": [{"vehicle": 77, "steps": steps}]}))
    assert read_windows(tmp_path / "plan", PROBLEM) == {30: (50, 50), 20: (70, 80)}


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        ("Route #1: 4", Mismatch, "line 1: the problem has no visit 4"),
        ("Route #1: 0 1 0", Mismatch, "no visit 0: they count from 1"),
        ("Route #3: 1", Mismatch, "route 3 has no vehicle"),
        ("Route #1: 1\nRoute #1: 2", Mismatch, "line 2: route 1 is given twice"),
        ("Route #1: 1 x", InputError, "line 1: 'x' is not a number"),
        ("Route #1: 1\nRoute #2 2", InputError, "line 2: expected `Route #k"),
        ("", InputError, "the file is empty"),
        ({"routes": [{"vehicle": 1, "steps": []}]}, Mismatch, "vehicle 1: the problem has no such vehicle"),
        ({"routes": [{"vehicle": 5, "steps": []}] * 2}, Mismatch, "two routes"),
        ({"routes": [{"vehicle": 5, "steps": [job(1)]}]}, Mismatch, "step 1: the problem has no job 1"),
        ({"routes": [{"vehicle": 5, "steps": [{"type": "lunch"}]}]}, InputError, "type must be start, job"),
        ({"code": 2, "error": "Invalid jobs."}, InputError, "report of an error: 'Invalid jobs.'"),
        ({"jobs": []}, InputError, "this is not a plan"),
    ],
)
def test_a_faulty_plan_file(content, kind, message):
    with pytest.raises(InputError, match=message) as fault:
        parse_stated((content if isinstance(content, str) else json.dumps(content)).encode(), "in", PROBLEM)
    assert fault.type is kind
