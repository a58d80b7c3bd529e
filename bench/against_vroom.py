"""`vrpmtw-vroom` beside VROOM on twenty kinds of day: python -m bench.against_vroom (needs pyvroom).

Our routes are handed to VROOM as `steps`, so that it judges and prices both plans. On a day marked *, it
did so without the breaks, which only our checker has verified. Times leave start-up aside: they are each
program's own `computing_times`. Exits with 1 if any plan of ours is the worse.
"""

from __future__ import annotations

import argparse
import datetime
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import vroom

from bench.days import Document, day
from vrpmtw.formats.verdict import verdict
from vrpmtw.formats.vroom.plan import from_document as plan_from_document
from vrpmtw.formats.vroom.problem import from_document

DAYS = (
    (40, "tour"),
    (30, "tour open shift"),
    (10, "capacity window"),
    (25, "capacity windows"),
    (100, "capacity"),
    (80, "capacity pickups depots"),
    (60, "open depots limits"),
    (120, "capacity window"),
    (100, "windows"),
    (200, "capacity windows"),
    (80, "windows short priority"),
    (70, "capacity short"),
    (60, "capacity shipments"),
    (90, "window shipments breaks"),
    (75, "windows breaks setup"),
    (100, "capacity window skills mixed"),
    (50, "capacity speeds per_km"),
    (90, "window speeds depots"),
    (60, "capacity costs"),
    (150, "capacity windows profiles depots breaks"),
)


def by_vroom(request: Document, explore: int = 5, threads: int = 1, **options: Any) -> Document:
    """VROOM's answer. It is given no routing server but those in `servers`."""
    problem = vroom.Input(servers=options.pop("servers", {}))
    geometry = options.pop("geometry", False)
    problem._from_json(json.dumps(request), geometry)
    solution = problem.solve(explore, threads, **options)
    solution._distances = geometry or any("distances" in own for own in request.get("matrices", {}).values())
    return dict(solution.to_dict())


def replayed(request: Document, answer: Document, **options: Any) -> Document:
    """VROOM's answer for the same routes. It raises if it finds one infeasible."""
    steps = {
        route["vehicle"]: [
            {"type": step["type"], "id": step["id"]} for step in route["steps"] if "job" in step
        ]
        for route in answer["routes"]
    }
    left = {(task["type"], task["id"]) for task in answer["unassigned"]}
    served = {
        "vehicles": [vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in request["vehicles"]],
        "jobs": [job for job in request.get("jobs", []) if ("job", job["id"]) not in left],
        "shipments": [s for s in request.get("shipments", []) if ("pickup", s["pickup"]["id"]) not in left],
    }
    again = by_vroom(request | served, 0, timeout=datetime.timedelta(0), **options)
    if _orders(again) != _orders(answer):
        raise AssertionError("VROOM changed the routes that it was to price.")
    return again


def _orders(answer: Document) -> dict[int, list[int]]:
    return {r["vehicle"]: [step["job"] for step in r["steps"] if "job" in step] for r in answer["routes"]}


def by_us(request: Document, explore: int, threads: int) -> Document:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "day.json")).write_text(json.dumps(request))
        flags = ["-i", str(path), "-x", str(explore), "-t", str(threads), "-a", "none:none", "-p", "none:1"]
        return dict(json.loads(subprocess.check_output([sys.executable, "-m", "vrpmtw.cli.vroom", *flags])))


def _priced(request: Document, answer: Document) -> tuple[Document, str]:
    """VROOM places breaks greedily, and so refuses some routes that keep its rules."""
    problem = from_document(request, "day")
    stated = plan_from_document(answer, "answer", problem)
    if fault := verdict(problem, stated, "distance").fault:
        raise AssertionError(fault)
    try:
        return replayed(request, answer), ""
    except vroom._vroom.VroomInputException:
        restless = [vehicle | {"breaks": []} for vehicle in request["vehicles"]]
        return replayed(request | {"vehicles": restless}, answer), " *"


def _rank(priced: Document, answer: Document) -> tuple[int, int, int]:
    return -priced["summary"]["priority"], len(answer["unassigned"]), priced["summary"]["cost"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-x", type=int, default=5, help="both programs' effort")
    parser.add_argument("-t", type=int, default=4, help="both programs' threads")
    parser.add_argument("--seed", type=int, default=1, help="other days of the same kinds")
    args = parser.parse_args()
    print("| Day | Tasks | VROOM: cost (unassigned) | Ours | Change | VROOM: ms | Ours |\n|" + " --- |" * 7)
    behind: dict[str, list[str]] = {"worse": [], "later": []}
    for number, (tasks, traits) in enumerate(DAYS):
        request = day(tasks, traits.split(), 100 * args.seed + number)
        theirs, ours = by_vroom(request, args.x, args.t), by_us(request, args.x, args.t)
        priced, mark = _priced(request, ours)
        ranks = [_rank(theirs, theirs), _rank(priced, ours)]
        spent = [sum(answer["summary"]["computing_times"].values()) for answer in (theirs, ours)]
        if ranks[1] > ranks[0]:
            behind["worse"].append(f"{traits} ({tasks})")
        if spent[1] > spent[0]:
            behind["later"].append(f"{traits} ({tasks})")
        change = f"{ranks[1][2] / ranks[0][2] - 1:+.1%}"
        if ranks[0][:2] != ranks[1][:2]:
            change = "serves more" if ranks[1] < ranks[0] else "serves less"
        cells = [traits + mark, tasks, *(f"{cost:,} ({left})" for _, left, cost in ranks), change, *spent]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()
    for word, days in behind.items():
        print(f"Ours is {word} on {len(days)} of {len(DAYS)}{': ' * bool(days)}{', '.join(days)}.")
    print(f"The load average is {os.getloadavg()[0]:.1f}.")
    return int(bool(behind["worse"]))


if __name__ == "__main__":
    sys.exit(main())
