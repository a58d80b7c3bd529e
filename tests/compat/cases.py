"""The problems in `release/`, and what whichever vrpmtw is imported makes of them and of their plans.

Paths are relative: the working directory is a copy of that folder.
"""

import contextlib
import dataclasses
import io
import json
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np

import vrpmtw
from vrpmtw.cli import main

RELEASE = Path(__file__).parent / "release"
FLAGS = {"rounding": "round"}


class Case(NamedTuple):
    """`options` are keywords of `read`, and `order` is the flags of a new order."""

    file: str
    objective: str
    options: dict
    order: str

    def read(self):
        return vrpmtw.read(self.file, **self.options)

    def command(self, name, *arguments):
        flags = ["--objective", self.objective]
        for key, value in self.options.items():
            flags += [f"--{FLAGS.get(key, key).replace('_', '-')}", *([] if value is True else [value])]
        return command(name, self.file, *arguments, *flags)


CASES = {
    "shops": Case(
        "shops.csv",
        "duration",
        {"fleet": "shops-fleet.csv"},
        "--lat 52.3702 --lon 4.8952 --demand 6 --service 10 --windows '08:00-10:00; 11:00-13:00; 19-20'",
    ),
    "week": Case(
        "week.csv",
        "duration",
        {"fleet": "week-fleet.csv", "speed": 25},
        "--lat 52.37 --lon 4.9 --demand 20 1 --skills cold --windows '2026-03-25 10:00-12:00; 20:00-21:00'",
    ),
    "yard": Case(
        "yard.xlsx",
        "distance",
        {"vehicles": 2, "capacity": 10, "shift": "07:00-17:00", "finish_in_window": True},
        "--x 1 --y 2 --demand 11 --windows 09:00-10:00",
    ),
    "day": Case(
        "day.json", "duration", {}, "--lat 55.68 --lon 12.56 --windows '36000-39600; 46800-54000' --rebook"
    ),
    "matrices": Case("matrices.json", "distance", {}, "--location 2 --windows '100-900; 9000-9100'"),
    "belhaiza": Case("belhaiza.txt", "duration", {}, "--x 10 --y 12 --demand 3 --windows '20-60; 100-140'"),
    "solomon": Case("solomon.txt", "distance", {"fixed_cost": 100}, "--x 9 --y 9 --windows '0-50; 120-150'"),
    "vrplib": Case("vrplib.vrp", "distance", {"rounding": "nearest"}, "--x 5 --y 5 --windows 0-100"),
}
PLANS = [(name, f"{name}-plan.{suffix}") for name in CASES for suffix in ("json", "csv", "sol")]


def command(*arguments):
    """The exit code, stdout and stderr."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        code = main([str(argument) for argument in arguments])
    return code, out.getvalue(), err.getvalue()


def plain(value):
    """As JSON would hold it. Fields at their default are left out, so a later release may add some."""
    if dataclasses.is_dataclass(value):
        found = {field: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {field.name: plain(held) for field, held in found.items() if not _is_default(field, held)}
    if hasattr(value, "items"):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, frozenset):
        return sorted(value, key=str)
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return round(float(value), 6) if np.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int) else str(value)


def _is_default(field, value):
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    return not isinstance(value, np.ndarray) and value == default


def checked(case, plan):
    code, out, err = case.command("check", plan)
    return {"code": code, "cost": re.findall(r"^Cost (\S+)", out, re.M), "warns": "warning:" in err}


def planned(case, *flags):
    """The routes, windows, cost and unassigned visits that `run` gives."""
    code, out, err = case.command("run", *flags, "--output", "-")
    assert code == 0, err
    plan = json.loads(out)
    jobs = {
        route["vehicle"]: [step for step in route["steps"] if step["type"] == "job"]
        for route in plan["routes"]
    }
    return plain(
        {
            "routes": {vehicle: [job["id"] for job in route] for vehicle, route in jobs.items()},
            "windows": {job["id"]: job.get("time_window") for route in jobs.values() for job in route},
            "unassigned": {job["id"]: job["reason"] for job in plan["unassigned"]},
            "cost": plan["summary"]["cost"],
        }
    )


def offered(case, plan):
    """The exit code, and each slot's figures: vehicle, start, place and price. None if it does not fit."""
    code, out, _ = case.command("offer", plan, *shlex.split(case.order))
    slots = [line for line in out.splitlines() if line[:1].isdigit()]
    figures = [None if "does not fit" in slot else re.findall(r"\d+(?:[.:]\d+)?", slot) for slot in slots]
    return {"code": code, "slots": figures}
