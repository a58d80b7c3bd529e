"""The guide's commands and the examples in Python run as written, and the manual leaves out no name."""

import dataclasses
import inspect
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import vrpmtw as package
from tests.cli import test_cli
from tests.cli.test_cli import ROOT
from vrpmtw.formats import sheet

vrpmtw = test_cli.vrpmtw


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def test_the_planners_day(vrpmtw):
    shutil.copytree(ROOT / "data", "data", ignore=shutil.ignore_patterns("public"))
    results = []
    for line in "".join(blocks("planners.md", "sh")).replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line)
        if program == "vrpmtw":
            budget = ["--iterations", 4000] * (arguments[0] == "run")  # in place of 10 s
            results.append(result := vrpmtw(*arguments, *budget))
            assert result.code == 0 and "warning" not in result.err, (line, result.err)
        else:
            subprocess.run(line, shell=True, check=True)
    _, template, trial, day, check, offer, again, noon, last_check = results
    assert "3 visits served" in template.out
    assert "only carried 'order', 'note'" in trial.err and "--objective duration cuts it" in trial.out
    assert day.out.count(", 15 visits, ") == 4 and day.out.count("(Break, 30 min)") == 4
    assert "Fairness cost" in day.out and len(list(Path("drivers").iterdir())) == 4
    early, late, _ = offer.out.splitlines()
    assert "does not fit: The earliest arrival" in early and "more working time" in late
    for result, name, served in ((again, "Dam Kiosk", 61), (noon, "Museum Shop", 62)):
        assert f"{name}: new on Van" in result.out and f"{served} visits served, 0 unassigned" in result.out
        assert not re.search(r"slot .*\d -> ", result.out)
    assert all("The plan is feasible" in result.out for result in (check, last_check))


def test_the_examples_in_python(capsys):
    names = {}
    exec("".join(blocks("python.md", "python")), names)
    kinds = [line.split()[0] for line in capsys.readouterr().out.splitlines()[2:]]
    assert sorted(kinds) == ["break", "delivery", "job", "job", "pickup", "reload"]
    assert len(names["offers"]) == 2 and len(names["parcel"]) == 1


@pytest.mark.parametrize("command", ["run", "check", "offer", "exact", "generate", "template"])
def test_every_flag_is_in_the_manual(command, vrpmtw, capsys):
    with pytest.raises(SystemExit):
        vrpmtw(command, "--help")
    flags = set(re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    assert flags and flags <= set(re.findall("--[a-z-]+", page("cli.md")))


def test_every_public_name_and_argument_is_in_the_manual():
    names = set(package.__all__)
    for owner in (getattr(package, name) for name in names - {"ExactResult", "solve_exact"}):
        if dataclasses.is_dataclass(owner) or inspect.isfunction(owner):
            names |= inspect.signature(owner).parameters.keys()
    names |= inspect.signature(sheet.parse).parameters.keys()
    assert names - set(re.findall(r"\w+", page("python.md"))) == {"data", "source", "sheet_options"}
