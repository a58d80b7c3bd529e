"""`vrpmtw offer`, on a straight road where a kilometre takes two minutes."""

import json

import pytest

from vrpmtw.cli import main

STOPS = """\
name,type,x,y,demand,service,windows
Yard,depot,0,0
Bakery\x1b[2J,,10,0,4,10,08:00-08:10; 14:00-14:10
"""
PLAN = "vehicle,visit,window\n1,1,08:00-08:10\n"
FLEET = ["--vehicles", "1", "--capacity", "10", "--shift", "07:00-17:00"]


@pytest.fixture
def offer(tmp_path, capsys):
    def run(*options, problem=STOPS, plan=PLAN, fleet=FLEET):
        (tmp_path / "problem").write_text(problem)
        (tmp_path / "plan").write_text(plan)
        code = main(["offer", str(tmp_path / "problem"), str(tmp_path / "plan"), *fleet, *options])
        printed = capsys.readouterr()
        return code, (printed.out or printed.err).splitlines()

    return run


def test_each_window_gets_its_place_and_price(offer):
    # 5 km beyond the bakery: 20 minutes more driving and 5 of service. At 09:00 the van waits 30 more.
    order = ["--x", "15", "--y", "0", "--service", "5", "--objective", "duration"]
    code, lines = offer(*order, "--windows", "08:20-08:20; 9am-10am; 17:00-18:00")
    assert code == 0
    assert lines[:3] == [
        r"08:20-08:20  Vehicle 1 at 08:20 as stop 2, after Bakery\x1b[2J: 25 min more working time"
        " (cheapest)",
        r"09:00-10:00  Vehicle 1 at 09:00 as stop 2, after Bakery\x1b[2J: 55 min more working time",
        "17:00-18:00  does not fit: After the earliest start, vehicle 1 would finish at 17:35;"
        " its shift ends at 17:00.",
    ]


def test_other_stops_keep_their_booking_unless_rebooked(offer):
    order = ["--x", "-10", "--y", "0", "--windows", "08:00-08:10"]
    code, lines = offer(*order)
    assert code == 1
    assert lines[0].startswith("08:00-08:10  does not fit: No vehicle can be there then")
    assert offer(*order, plan="Route #1: 1\n")[0] == 1
    code, lines = offer(*order, "--rebook")
    assert code == 0
    assert lines[0].endswith("as its first stop: 40 min more driving")


@pytest.mark.parametrize(("need", "code"), [("--demand=6", 0), ("--demand=7", 1), ("--skills=lift", 1)])
def test_demand_and_skills_count(offer, need, code):
    assert offer("--x", "1", "--y", "0", "--windows", "9-12", need)[0] == code


def test_a_json_problem_with_matrices_and_numbered_skills(offer):
    problem = {
        "vehicles": [{"id": 5, "start_index": 0, "end_index": 0, "skills": [3]}],
        "jobs": [{"id": 8, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 10, 7], [10, 0, 30], [7, 5, 0]]}},
    }
    given = {"problem": json.dumps(problem), "plan": "vehicle,visit,window\n5,8,\n", "fleet": []}
    code, lines = offer("--location", "2", "--windows", "7-9; 0-5", "--skills", "3", **given)
    # 7 + 5 replace 10.
    assert lines == [
        "7-9  Vehicle 5 at 7 as its first stop: extra cost 2.00 (cheapest)",
        "0-5  does not fit: The earliest arrival, by vehicle 5, is 7, and service must start by 5.",
    ]
    code, lines = offer("--lat", "52", "--lon", "4", "--windows", "7-9", **given)
    assert code == 2
    assert "give the order's --location" in lines[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--lat 52 --lon 4 --windows 8-9", "with --x and --y"),
        ("--x 1 --y 0 --windows 14-12", "--windows: the window '14-12' closes before it opens"),
        ("--x 1 --y 0 --windows any", "at least one window"),
        ("--x 1 --y 0 --windows 2026-03-04T08:00-09:00", "has a date, and the problem has none"),
        ("--x 1 --y 0 --windows 8-9 --demand 1 2", "one amount for each unit"),
        ("--x 1 --y 0 --windows 8-9 --capacity 3", "plan does not fit the problem"),
    ],
)
def test_bad_orders(offer, options, cause):
    code, lines = offer(*options.split())
    assert code == 2
    assert cause in lines[0]
