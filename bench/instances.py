"""The public instances by name, and the figures that they are measured against."""

from __future__ import annotations

import csv
import dataclasses
import fnmatch
import functools
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.check import check
from vrpmtw.files import read, read_plan
from vrpmtw.model.problem import Problem

ROOT = Path(__file__).resolve().parents[1]
ROAD = "week-458"
SHORT_FLEET = "week-458-first9"  # the road case with too few vehicles for the work
# The sets that have a best known plan beside each file: how they round distances, and their files.
SOLVED = {
    "lilim": ("none", "lc103 lc204 lr104 lr202 lrc102 lrc203 lc1_4_2 lr2_4_1 lrc1_4_3"),
    "mtvrptwr": ("dimacs", "C201R0.25 R205R0.5 RC2_2_01R0.75"),
    "pcvrptw": ("dimacs", "C1_10_1 RC2_10_1"),
    "cvrp": ("nearest", "X-n101-k25 X-n251-k28 X-n502-k39 X-n1001-k43"),
    "hfvrp": ("none", "X115-HVRP X200-HD X303-FSMFD X393-HVRP"),
    "mdvrptw": ("thousandths", "PR11A PR12B PR17A"),
    "sdvrptw": ("thousandths", "PR04 PR11A"),
    "homberger": ("dimacs", "C1_10_1 R1_10_1 RC2_10_1"),
    "large": ("nearest", "Leuven1 Ghent1 Flanders2"),
}
SETS = {
    "belhaiza": [f"{kind}{size}0{k}" for size in (1, 2) for kind in ("rm", "cm", "rcm") for k in range(1, 9)],
    "road": [ROAD, SHORT_FLEET],
    **{folder: [f"{folder}/{stem}" for stem in stems.split()] for folder, (_, stems) in SOLVED.items()},
}


def set_of(name: str) -> str | None:
    return next((title for title, names in SETS.items() if name in names), None)


def select(patterns: Sequence[str]) -> list[str]:
    """The instances that match any of the patterns: a set's name, or a name with wildcards."""
    known = [name for names in SETS.values() for name in names]
    chosen: list[str] = []
    for pattern in patterns:
        found = SETS.get(pattern) or [name for name in known if fnmatch.fnmatchcase(name, pattern)]
        if not found:
            raise InputError(f"no instance matches {pattern!r}; try {', '.join(SETS)}, rm101 or 'cm1*'.")
        chosen += found
    return list(dict.fromkeys(chosen))


def _file(relative: str) -> Path:
    path = Path(os.environ.get("VRPMTW_DATA") or ROOT / "data" / "public") / relative
    if not path.is_file():
        raise InputError(f"{path} is missing: run `python data/download.py`, or set VRPMTW_DATA.")
    return path


def solved_file(name: str) -> tuple[Path, str]:
    """The file of an instance that has a best known plan, and its rounding."""
    folder = name.partition("/")[0]
    return _file(name + (".txt" if folder == "lilim" else ".vrp")), SOLVED[folder][0]


@functools.cache
def load(name: str) -> Problem:
    if set_of(name) in SOLVED:
        path, rounding = solved_file(name)
        return read(path, rounding=rounding)
    if name == SHORT_FLEET:
        return dataclasses.replace(load(ROAD), vehicles=load(ROAD).vehicles[:9])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the known stray number in rm201 to rm208
        return read(_file(f"road/{name}.json" if name == ROAD else f"belhaiza/{name}.txt"))


@functools.cache
def published() -> dict[tuple[str, str], dict[str, str]]:
    """The paper's result tables, by instance and objective."""
    with (ROOT / "data" / "published.csv").open(newline="", encoding="utf-8") as file:
        return {(row["instance"], row["objective"]): row for row in csv.DictReader(file)}


def published_routes(name: str, objective: str) -> int | None:
    row = published().get((name, objective))
    return int(row["routes"]) if row else None


@functools.cache
def best_known(name: str) -> tuple[float, int]:
    """The checker's cost of the plan beside the instance, and its number of routes."""
    routes = read_plan(_file(f"{name}.sol"), load(name))
    return check(load(name), routes).cost, len(routes)


def reference(name: str, objective: str) -> float | None:
    """The cost that gaps are taken from: the paper's best, or that of the best known plan."""
    if set_of(name) in SOLVED and objective == "distance":
        return best_known(name)[0]
    row = published().get((name, objective))
    return float(row["best_published"]) if row else None
