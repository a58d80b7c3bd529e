import io
import json
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from vrpmtw import __version__
from vrpmtw.cli import main
from vrpmtw.cli.inputs import EXAMPLE
from vrpmtw.formats.generate import generate

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
DAY = ROOT / "data" / "day.json"
COMMAND = [sys.executable, "-m", "vrpmtw"]
QUICK = ("--iterations", 50)


@pytest.fixture
def vrpmtw(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


def test_version_and_help_import_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "vrpmtw", "--version"],
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert result.stdout == f"vrpmtw {__version__}\n"
    assert "vrpmtw.cli.run" in result.stderr
    assert "numpy" not in result.stderr


@pytest.mark.parametrize("command", [[], ["run"], ["check"], ["generate"]])
def test_help_shows_examples(vrpmtw, capsys, command):
    with pytest.raises(SystemExit):
        vrpmtw(*command, "--help")
    assert "examples:\n  vrpmtw " in capsys.readouterr().out


@pytest.mark.parametrize("objective", ["distance", "duration"])
def test_the_example_is_solved_and_every_output_has_its_cost(vrpmtw, objective):
    names = ["plan.sol", "plan.json", "plan.csv"]
    result = vrpmtw("run", *QUICK, "--objective", objective, *(f"--output={name}" for name in names))
    assert (result.code, result.err) == (0, "")
    assert "20 visits served, 0 unassigned" in result.out
    for name in names:
        checked = vrpmtw("check", EXAMPLE, name, "--objective", objective)
        assert (checked.code, checked.err) == (0, "")
        assert checked.out.splitlines()[0] == result.out.splitlines()[-1]


def test_a_seed_gives_the_same_bytes(vrpmtw):
    first, second = (vrpmtw("run", *QUICK, "--seed", 7, "--output", f"{k}.json").out for k in (1, 2))
    assert first == second
    assert Path("1.json").read_bytes() == Path("2.json").read_bytes()


def test_stdin_to_stdout_is_json_alone(vrpmtw):
    result = vrpmtw("run", "-", *QUICK, "--output", "-", stdin=DAY.read_text().encode("utf-16"))
    assert json.loads(result.out)["summary"]["unassigned"] == 0
    assert vrpmtw("check", DAY, "-", stdin=result.out.encode()).code == 0


def test_generate_feeds_run_and_quiet_prints_nothing(vrpmtw):
    instance = vrpmtw("generate", "--visits", 8, "--windows", "1-2", "--width", 30, "--layout", "mixed").out
    assert instance == generate(8, windows=(1, 2), width=30, layout="mixed")
    result = vrpmtw("run", "-", *QUICK, "--quiet", "-o", "plan.sol", stdin=instance.encode())
    assert (result.code, result.out, result.err) == (0, "", "")
    assert Path("plan.sol").read_text().startswith("Route #1: ")


def test_a_spreadsheet_becomes_a_page(vrpmtw):
    fleet = ("--vehicles", 4, "--capacity", 120, "--shift", "07:00-17:00", "--speed", 25)
    result = vrpmtw("run", ROOT / "data" / "stops.csv", *fleet, *QUICK, "-o", "plan.html")
    assert (result.code, result.err.count("\n"), "only carried" in result.err) == (0, 1, True)
    assert "straight lines at 25 km/h" in result.out
    assert "straight lines at 25 km/h" in Path("plan.html").read_text(encoding="utf-8")


def test_a_warm_start_may_be_improved_in_place(vrpmtw):
    before = vrpmtw("run", "--iterations", 500, "-o", "plan.sol").out.split()[-1]
    after = vrpmtw(
        "run", "--iterations", 1, "--seed", 2, "--initial", "plan.sol", "-o", "plan.sol"
    ).out.split()[-1]
    assert float(after) <= float(before)


def test_pin_keeps_a_window_that_the_search_would_not_choose(vrpmtw):
    steps = [{"type": "job", "id": 1, "time_window": [10, 20]}]
    Path("promised.json").write_text(json.dumps({"routes": [{"vehicle": 1, "steps": steps}]}))
    run = ("run", CASES / "later-windows-are-shorter.json", "--objective", "duration", *QUICK, "-o", "-")
    free, pinned = (
        json.loads(vrpmtw(*run, *more).out)["routes"][0] for more in ([], ["--pin", "promised.json"])
    )
    assert [step["time_window"] for step in pinned["steps"] if step.get("id") == 1] == [[10, 20]]
    assert pinned["cost"] > free["cost"]


def test_a_warning_is_one_line(vrpmtw):
    result = vrpmtw("run", "-", *QUICK, stdin=DAY.read_bytes().replace(b'"priority"', b'"priorty"'))
    assert (result.code, result.err.count("\n")) == (0, 1)
    assert result.err.startswith("vrpmtw: warning: standard input, job 5 ('Canteen'): ")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "gone.txt"], "gone.txt: cannot be read: no such file"),
        (["run", "-o", ""], "name is empty"),
        (["run", "-"], "standard input: the file is empty"),
        (["run", "in.json", "-o", "no/plan.sol"], "its folder does not exist"),
        (["run", "in.json", "-o", "plan.txt"], "must end in .sol, .json, .csv, .xlsx, .html"),
        (["run", "in.json", "-o", "./in.json"], "would replace the input"),
        (["run", "-o", "-", "-o", "-"], "only one output"),
        (["run", "-", "--initial", "-"], "only one file"),
        (["run", "--time-limit", "nan"], "expected a number of seconds"),
        (["run", "--objective", "time"], "invalid choice"),
        (["run", "--fixed-cost", "-1"], "the fixed cost is negative"),
        (["run", "--speed", "0"], "speed must be above 0"),
        (["run", "--vehicles", "3"], "states its own fleet"),
        (["check", "in.json", "in.json"], "this is not a plan"),
        (["generate", "--visits", "5", "--windows", "many"], "a range such as 2-6"),
    ],
)
def test_bad_input_is_one_line_and_exit_2_before_any_search(vrpmtw, monkeypatch, arguments, cause):
    monkeypatch.delattr("vrpmtw.solving.solve.solve_once")
    Path("in.json").write_bytes(DAY.read_bytes())
    result = vrpmtw(*arguments)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith("vrpmtw: error: ") and cause in result.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == {Path("in.json"): DAY.read_bytes()}


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ("Route #1: 4 1\nUnassigned: 2 3", "route of vehicle 1: the load at the departure is 12"),
        ("Route #1: 4\nUnassigned: 2 3", "visit 1 is missing"),
        ("Route #1: 4 4\nUnassigned: 1 2 3", "visit 4 is served twice"),
        ("Route #2: 4", "route 2 has no vehicle"),
        ("vehicle,visit\n1,4\n,1\n,3\n", "visit 2 is missing"),
    ],
)
def test_an_infeasible_plan_exits_1(vrpmtw, plan, fault):
    result = vrpmtw("check", CASES / "three-reasons.json", "-", stdin=plan.encode())
    assert (result.code, result.out) == (1, "")
    assert fault in result.err


def test_a_stated_cost_that_differs_is_a_warning(vrpmtw):
    result = vrpmtw("check", CASES / "shared-setup.json", "-", stdin=b"Route #1: 1 2\nCost 130")
    assert (result.code, result.out.splitlines()[0]) == (0, "Cost 20.000")
    assert "That is its cost under --objective duration" in result.err


def test_a_reader_that_leaves_costs_neither_the_file_nor_a_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "run", "--iterations", "5", "-o", tmp_path / "plan.sol"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")
    assert "Cost" in (tmp_path / "plan.sol").read_text()


def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_best_plan(vrpmtw, tmp_path):
    instance = ROOT / "data" / "generated" / "mixed-100.txt"
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "run", instance, "--time-limit", "60", "-o", tmp_path / "plan.sol"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        cwd=ROOT,
        # A test run that was started in the background hands down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        shown = b""
        while b"best cost" not in shown:
            assert select.select([screen], [], [], 30)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        report = process.communicate(timeout=30)[0].decode()
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert process.returncode == 130
    assert vrpmtw("check", instance, "plan.sol").out.splitlines()[0] == report.splitlines()[-1]
