"""The last release's files open whole, and give what they gave then."""

import json
import shutil
import warnings
from pathlib import Path

import pytest

import vrpmtw
from tests.compat.cases import CASES, PLANS, RELEASE, checked, command, offered, plain, planned
from vrpmtw.search.params import resolve

EXPECTED = json.loads((RELEASE / "expected.json").read_text(encoding="utf-8"))
# These may lose their effect, as long as a warning names them.
RETIRABLE = {
    *("block_moves", "longest_block", "blink", "population", "breeding_share"),
    *("child_iterations", "child_temperature"),
}
each_plan = pytest.mark.parametrize(("name", "plan"), PLANS, ids=[plan for _, plan in PLANS])
each_parameter_file = pytest.mark.parametrize(
    "file", ["params-default.json", "params-paper.json", "params-tuned.json"]
)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "release"))


@pytest.mark.parametrize("name", CASES)
def test_a_problem_reads_as_before(name):
    assert plain(CASES[name].read()) == EXPECTED[name]["problem"]


@each_plan
def test_a_plan_reads_as_before(name, plan):
    assert plain(vrpmtw.read_plan(plan, CASES[name].read())) == EXPECTED[name]["written"]["routes"]


@each_plan
def test_check_gives_the_same_cost_and_no_new_warning(name, plan):
    assert checked(CASES[name], plan) == EXPECTED[name][plan]["check"]


@each_plan
def test_a_warm_start_is_the_plan_that_was_written(name, plan):
    written = EXPECTED[name]["written"]
    started = planned(CASES[name], "--initial", plan, "--iterations", 0)
    assert started == written | {"cost": pytest.approx(written["cost"], abs=1e-5)}


@pytest.mark.parametrize(
    ("name", "plan"), [(name, plan) for name, plan in PLANS if not plan.endswith(".sol")]
)
def test_pin_keeps_every_booked_window(name, plan):
    # The other objective pulls visits towards other windows.
    case = CASES[name]
    case = case._replace(objective="distance" if case.objective == "duration" else "duration")
    windows = planned(case, "--pin", plan, "--initial", plan, "--iterations", 500)["windows"]
    booked = {visit: window for visit, window in EXPECTED[name]["written"]["windows"].items() if window}
    assert {visit: windows.get(visit) for visit in booked} == booked


@each_plan
def test_offer_gives_the_same_slots_and_prices(name, plan):
    assert offered(CASES[name], plan) == EXPECTED[name][plan]["offer"]


@each_parameter_file
@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_every_parameter_is_taken_or_named_in_a_warning(file, objective):
    content = json.loads(Path(file).read_text())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        taken = resolve(None, objective, file)
    warned = " ".join(str(warning.message) for warning in caught)
    for name, value in (content.get("params", {}) | content.get(objective, {})).items():
        if not (name in RETIRABLE and name in warned):
            assert plain(getattr(taken, name)) == plain(value), name


@each_parameter_file
def test_a_search_runs_on_a_parameter_file(file):
    case = CASES["belhaiza"]
    assert planned(case, "--params", file, "--iterations", 200, "--output", "new.sol")["unassigned"] == {}
    assert checked(case, "new.sol")["code"] == 0


def test_an_infeasible_plan_exits_with_1_and_bad_input_with_2():
    Path("one-route.sol").write_text("Route #1: " + " ".join(map(str, range(1, 16))))
    assert command("check", "belhaiza.txt", "one-route.sol")[0] == 1
    assert command("run", "one-route.sol")[0] == 2
    assert command("run", "--no-such-flag")[0] == 2
