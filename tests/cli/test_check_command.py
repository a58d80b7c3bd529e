import json
from pathlib import Path

import pytest

from tests.cli.test_cli import CASES, vrpmtw  # noqa: F401

STOPS = """\
name,type,x,y,windows,service
Depot,depot,0,0,,
Bakery,,5,0,08:00-09:00; 14:00-15:00,5
Mill,,10,0,08:00-09:00,5
Hotel,,15,0,08:00-09:00; 14:00-15:00,5
"""
PLAN = {"Bakery": "1,Bakery,08:00-09:00", "Mill": "1,Mill,08:00-09:00", "Hotel": "1,Hotel,14:00-15:00"}
# Two customers, 5 from the depot and 6 from each other, and a shipment between them.
LI_AND_LIM = "2 10 1\n0 0 0 0 0 999 0 0 0\n1 3 4 5 0 999 0 0 2\n2 -3 4 -5 0 999 0 1 0\n"


@pytest.fixture
def check(vrpmtw):  # noqa: F811
    def run(problem, plan, *options):
        if isinstance(problem, str):
            Path("problem").write_text(problem)
        path = "problem" if isinstance(problem, str) else problem
        return vrpmtw("check", path, "-", *options, stdin=plan.encode())

    return run


def test_an_edit_that_breaks_a_booking_is_named(check):
    def edited(*order):
        return check(
            STOPS, "\n".join(["vehicle,name,window", *map(PLAN.get, order)]), "--shift", "08:00-18:00"
        )

    assert edited("Mill", "Bakery", "Hotel").code == 0
    result = edited("Hotel", "Mill", "Bakery")
    assert (result.code, result.out, result.err.count("broken booking")) == (1, "", 1)
    assert "('Hotel') is booked 14:00-15:00" in result.err
    assert "it would start at 08:30." in result.err


def test_a_sol_file_cannot_state_breaks_and_a_json_plan_must(check):
    vehicle = {"id": 1, "start_index": 0, "breaks": [{"id": 3, "service": 5}]}
    problem = json.dumps(
        {"jobs": [{"id": 1, "location_index": 1}], "vehicles": [vehicle], "matrix": [[0, 9], [9, 0]]}
    )
    assert check(problem, "Route #1: 1", "--objective", "duration").out.startswith("Cost 14.000")
    result = check(problem, json.dumps({"routes": [{"vehicle": 1, "steps": [{"type": "job", "id": 1}]}]}))
    assert (result.code, "break 3 is not taken" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("", "Without the vehicles' fixed cost of 10000, it is 16.000."),
        ("Cost 16", "it is 16.000, as the file states."),
        ("Cost 100160", "The file states this cost times 10: 100160."),
        ("Cost 10016000", "this cost times 1,000"),
        ("Cost 100.16", "this cost divided by 100"),
    ],
)
def test_a_public_sets_scale_is_no_edit(check, line, note):
    result = check(LI_AND_LIM, f"Route 1 : 1 2\n{line}")
    assert (result.code, result.err) == (0, "")
    assert note in result.out


@pytest.mark.parametrize("cost", ["10", "100170"])
def test_another_cost_is_still_a_warning(check, cost):
    assert "Was it edited" in check(LI_AND_LIM, f"Route 1 : 1 2\nCost {cost}").err


@pytest.mark.parametrize("summary", [{"cost": 1328}, {"cost": 1328, "computing_times": {}}])
def test_vrooms_plan_passes_by_vrooms_arithmetic(check, summary):
    # At 1 / 1.2 the first leg would take 500, and miss the window. VROOM takes 0.83.
    def plan(first):
        steps = [{"type": "job", "id": 1, "arrival": first}, {"type": "job", "id": 2, "arrival": 747}]
        steps = [{"type": "start", "arrival": 0}, *steps, {"type": "end", "arrival": 1328}]
        return json.dumps({"summary": summary, "routes": [{"vehicle": 1, "steps": steps}]})

    result = check(CASES / "vroom" / "speed-factor.json", plan(498))
    assert (result.code, result.err, result.out.splitlines()[0]) == (0, "", "Cost 1328.000")
    assert "counted as VROOM does" in result.out
    assert check(CASES / "vroom" / "speed-factor.json", plan(496)).code == 1
