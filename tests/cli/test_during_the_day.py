"""`run` with --initial, --pin, --now, --balance and --sheets, and what it does with standard input."""

import csv
import json
import os
import subprocess
from pathlib import Path

import pytest

from tests import town
from tests.cli import test_cli
from tests.cli.test_cli import COMMAND, DAY, QUICK, ROOT
from vrpmtw import InputError, Problem, Vehicle, Visit
from vrpmtw.cli import now_option

vrpmtw, cars, routed = test_cli.vrpmtw, town.cars, town.routed
STOPS = (ROOT / "data" / "stops.csv").read_text("utf-8")
FLEET = ("--vehicles", 4, "--capacity", 120, "--shift", "07:00-17:00")
RULES = ("--break", "30 min between 11:30-13:30", "--reload", 15)
SEARCH = ("--iterations", 1500)
EVERY_RULE = {
    "vehicles": [
        {
            "id": number,
            "start_index": 0,
            "end_index": 0,
            "capacity": [4],
            "time_window": [28800, 61200],
            "breaks": [{"id": 1, "time_windows": [[43200, 46800]], "service": 1800}],
            "reloads": [{"location_index": 0, "service": 600}],
            "overtime_after": 14400,
            "costs": {"per_overtime_hour": 1800},
        }
        for number in (1, 2)
    ],
    "jobs": [
        {"id": n, "location_index": n, "delivery": [2], "service": 1500, **more}
        for n, more in enumerate(
            [
                {"time_windows": [[32400, 36000], [50400, 54000]], "window_costs": [0, 900]},
                {"time_windows": [[32400, 39600]]},
                {"time_windows": [[34000, 41000]]},
                {"release_time": 46800},
                {"prize": 10},
                {"prize": 90000, "time_windows": [[50400, 57600]]},
            ],
            1,
        )
    ],
    "shipments": [
        {
            "amount": [1],
            "pickup": {"id": 1, "location_index": 2, "time_windows": [[32400, 39600]]},
            "delivery": {"id": 1, "location_index": 6, "time_windows": [[50400, 57600]]},
        }
    ],
    "matrices": {
        "car": {"durations": [[abs(a - b) * 400 + 211 * (a != b) for b in range(7)] for a in range(7)]}
    },
}


def begun(path, now):
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["vehicle"] and row["start"] < now]
    return [(row["vehicle"], row["name"], row["start"], row["route_start"]) for row in rows]


@pytest.mark.parametrize("rules", [(), RULES])
def test_a_sheet_is_planned_again_twice_with_orders_added_and_cancelled(vrpmtw, rules):
    stops, options = Path("stops.csv"), ("stops.csv", *FLEET, *rules)
    stops.write_text(STOPS, "utf-8")
    vrpmtw("run", *options, *SEARCH, "-o", "plan.csv")
    for now, place in (("10:00", "52.36,4.88"), ("12:30", "52.34,4.91")):
        past = begun("plan.csv", now)
        cancelled = max(begun("plan.csv", "24:00"), key=lambda row: row[2])[1]
        lines = [
            line for line in stops.read_text("utf-8").splitlines() if not line.startswith(f"{cancelled},")
        ]
        stops.write_text("\n".join([*lines, f"Call at {now},,{place},0,5,,,\n"]), "utf-8")
        result = vrpmtw(
            "run", *options, *SEARCH, "--pin", "plan.csv", "--now", now, "-o", "plan.csv", "-o", "plan.json"
        )
        assert result.code == 0 and result.err.count("no longer has") == 1
        assert f"Call at {now}: new on Vehicle" in result.out and " 0 unassigned" in result.out
        assert len(past) > 3 and begun("plan.csv", now) == past
        assert [vrpmtw("check", *options, name).code for name in ("plan.csv", "plan.json")] == [0, 0]


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.sol"])
def test_every_rule_goes_through_every_option(vrpmtw, name):
    Path("day.json").write_text(json.dumps(EVERY_RULE))
    first = json.loads(vrpmtw("run", "day.json", *SEARCH, "-o", name, "-o", "-").out)
    steps = [step for route in first["routes"] for step in route["steps"]]
    assert {"break", "reload", "pickup", "delivery"} <= {step["type"] for step in steps}
    pin = () if name == "plan.sol" else ("--pin", name)
    again = vrpmtw("run", "day.json", "--iterations", 0, "--initial", name, *pin)
    assert (again.code, again.err) == (0, "") and "No stop changed" in again.out
    assert float(again.out.split()[-1]) == pytest.approx(first["summary"]["cost"], abs=1e-3)
    assert vrpmtw("offer", "day.json", name, "--location", 3, "--windows", "28800-61200").code == 0

    options = ("--initial", name, "--now", "11:00", "--balance", "duration", "--runs", 2, "--workers", 1)
    outputs = ("-o", "noon.json", "-o", "noon.csv", "-o", "noon.sol", "-o", "noon.html")
    assert "Balanced: " in vrpmtw("run", "day.json", *SEARCH, *options, *outputs).out
    assert [vrpmtw("check", "day.json", f"noon.{end}").code for end in ("json", "csv", "sol")] == [0, 0, 0]
    noon = [step for route in json.loads(Path("noon.json").read_text())["routes"] for step in route["steps"]]
    past = [
        [(s["type"], s.get("id"), s["arrival"]) for s in plan if s["arrival"] < 39600]
        for plan in (steps, noon)
    ]
    assert past[0] == past[1]


def test_a_job_that_a_json_problem_has_lost_is_skipped(vrpmtw):
    Path("day.json").write_text(json.dumps(EVERY_RULE))
    vrpmtw("run", "day.json", *SEARCH, "-o", "plan.json")
    Path("day.json").write_text(json.dumps(EVERY_RULE | {"jobs": EVERY_RULE["jobs"][:4]}))
    result = vrpmtw("run", "day.json", *QUICK, "--initial", "plan.json", "--now", 39600)
    assert result.code == 0 and result.err.endswith("no longer has them: job 6.\n")


def test_a_slot_that_changes_is_listed_on_stderr_beside_json(vrpmtw):
    header = "name,type,x,y,windows\nYard,depot,0,0\nDeli,,6,0,"
    Path("stops.csv").write_text(f"{header}08:00-09:00\n")
    vrpmtw("run", "stops.csv", *QUICK, "-o", "plan.csv")
    Path("stops.csv").write_text(f"{header}14:00-15:00\n")
    result = vrpmtw("run", "stops.csv", *QUICK, "--initial", "plan.csv", "-o", "-")
    assert json.loads(result.out)["code"] == 0
    assert "Deli: slot 08:00-09:00 -> 14:00-15:00\n" in result.err


@pytest.mark.parametrize(
    ("opens", "text", "seconds"),
    [
        (0, "12:30", 45000),
        (0, "90.5", 90.5),
        (1772607600, "12:30", 1772627400),
        (1772607600, "2026-03-04T12:30", 1772627400),
        (0, "2026-03-04 12:30", "has a date"),
        (0, "25:61", "--now"),
    ],
)
def test_now_without_a_clock(opens, text, seconds):
    problem = Problem([Visit(0)], [Vehicle(shift=(opens, opens + 36000))], matrices=[[0]])
    if isinstance(seconds, str):
        with pytest.raises(InputError, match=seconds):
            now_option.parse(text, problem)
    else:
        assert now_option.parse(text, problem) == seconds


def test_each_driver_gets_a_file_and_a_stale_one_is_named(vrpmtw):
    fleet = [
        {"id": n, "start_index": 0, "max_tasks": 1, "description": d} for n, d in enumerate(["../Ann", "Bo"])
    ]
    jobs = [{"id": n, "location_index": 0} for n in (1, 2)]
    for count, warning in ((2, ""), (1, "no sheets of this plan: Bo.html")):
        problem = {"vehicles": fleet[:count], "jobs": jobs, "matrices": {"car": {"durations": [[0]]}}}
        result = vrpmtw("run", "-", *QUICK, "--sheets", "out", stdin=json.dumps(problem).encode())
        assert result.code == 0 and warning in result.err
    assert sorted(map(str, Path().rglob("*.html"))) == ["out/Ann.html", "out/Bo.html"]
    assert vrpmtw("run", "--sheets", "out/Bo.html").code == vrpmtw("run", "--sheets", "no/such").code == 2


def test_a_problem_on_stdin_needs_no_dash(vrpmtw):
    expected = vrpmtw("run", DAY, *QUICK, "-o", "-").out
    assert vrpmtw("run", *QUICK, "-o", "-", stdin=DAY.read_bytes()).out == expected
    command = [*COMMAND, "run", *map(str, QUICK), "-o", "-"]
    assert (
        subprocess.run(command, input=DAY.read_bytes(), capture_output=True, cwd=ROOT).stdout.decode()
        == expected
    )
    # A pipe that never speaks is not waited for.
    reader, writer = os.pipe()
    silent = subprocess.run(command, stdin=reader, capture_output=True, cwd=ROOT, timeout=100)
    os.close(reader)
    os.close(writer)
    assert silent.returncode == 0 and b"the built-in example" in silent.stderr


@pytest.mark.parametrize("fails", [False, True])
def test_the_page_gets_its_streets_or_else_the_plan_is_kept(vrpmtw, cars, monkeypatch, fails):
    def refuse(*_):
        raise InputError("the server has gone.")

    if fails:
        monkeypatch.setattr("vrpmtw.roads.client.Server.route", refuse)
    places = {"Yard,depot": town.corner(0, 0), "Deli,": town.corner(3, 3)}
    Path("stops.csv").write_text(
        "name,type,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in places.items())
    )
    result = vrpmtw("run", "stops.csv", *QUICK, "--osrm", cars, "-o", "plan.html")
    assert (result.code, "straight lines in place of streets" in result.err) == (0, fails)
    # Straight lines to and from the depot are drawn as the route's ends.
    assert ('class="ends"' in Path("plan.html").read_text("utf-8")) == fails


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json", "plan.sol"])
def test_a_forgotten_flag_is_noticed_in_every_kind_of_plan(vrpmtw, plan):
    Path("stops.csv").write_text("name,type,x,y,demand\nYard,depot,0,0\nDeli,,6,0,100\n")
    vrpmtw("run", "stops.csv", *FLEET, *RULES, *QUICK, "-o", plan)
    for command, *order in (["check"], ["offer", "--x", 1, "--y", 1, "--windows", "09:00-10:00"]):
        assert vrpmtw(command, "stops.csv", plan, *order, *FLEET, *RULES).code == 0
        result = vrpmtw(command, "stops.csv", plan, *order, *FLEET[:2], *FLEET[4:], *RULES[2:])
        assert result.code == 2
        assert 'planned with --capacity 120 --break "30 min between 11:30-13:30". Give' in result.err


def test_forgotten_roads_are_noticed(vrpmtw, cars):
    (x, y), (east, north) = town.corner(0, 0), town.corner(3, 3)
    Path("stops.csv").write_text(f"name,type,lon,lat\nYard,depot,{x},{y}\nDeli,,{east},{north}\n")
    vrpmtw("run", "stops.csv", *QUICK, "--osrm", cars, "-o", "plan.csv")
    for command, *order in (["check"], ["offer", "--lon", x, "--lat", y, "--windows", "09:00-10:00"]):
        result = vrpmtw(command, "stops.csv", "plan.csv", *order, "--osrm", cars)
        assert (result.code, result.err) == (0, "")
        assert "planned with --osrm URL" in vrpmtw(command, "stops.csv", "plan.csv", *order).err


@pytest.mark.parametrize("flag", ["--initial", "--pin"])
def test_a_json_plan_is_refused_once_its_numbers_mean_other_rows(vrpmtw, flag):
    header, rows = "name,type,x,y,windows\nYard,depot,0,0\n", "Deli,,6,0,08:00-09:00\nInn,,0,6,14:00-15:00\n"
    Path("stops.csv").write_text(header + rows)
    vrpmtw("run", "stops.csv", *QUICK, "-o", "plan.json")
    Path("stops.csv").write_text(header + rows.replace("Deli", "New Deli").replace("0,6", "0,7") + "Bar,,1,1")
    assert vrpmtw("run", "stops.csv", *QUICK, flag, "plan.json").code == 0
    Path("stops.csv").write_text(header + rows.partition("\n")[2])
    result = vrpmtw("run", "stops.csv", *QUICK, flag, "plan.json")
    assert result.code == 2 and "its stop 1 is 'Deli', and that number now means 'Inn'" in result.err
