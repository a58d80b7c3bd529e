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
from vrpmtw.files import read
from vrpmtw.model.problem import Problem

ROOT = Path(__file__).resolve().parents[1]
ROAD = "week-458"
SHORT_FLEET = "week-458-first9"  # the road case with too few vehicles for the work
SETS = {
    "belhaiza": [f"{kind}{size}0{k}" for size in (1, 2) for kind in ("rm", "cm", "rcm") for k in range(1, 9)],
    "road": [ROAD, SHORT_FLEET],
    "homberger": ["C1_10_1", "R1_10_1", "RC2_10_1"],
}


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


@functools.cache
def load(name: str) -> Problem:
    if name in SETS["homberger"]:
        # The convention of their best known plans: distances cut to one decimal, and free vehicles.
        return read(_file(f"homberger/{name}.vrp"), rounding="dimacs", fixed_cost=0)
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
def reference(name: str, objective: str) -> float | None:
    """The cost that gaps are taken from: the paper's best, or that of a Homberger file's best known plan."""
    if name in SETS["homberger"] and objective == "distance":
        return float(_file(f"homberger/{name}.sol").read_text().split()[-1])
    row = published().get((name, objective))
    return float(row["best_published"]) if row else None
