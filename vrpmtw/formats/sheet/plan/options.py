"""The flags that a plan was made with, as its file records them, so that a forgotten one is noticed."""

from __future__ import annotations

import collections
import math
import operator
import re
import zlib
from collections.abc import Collection, Iterable

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES
from vrpmtw.base.text import warn
from vrpmtw.base.values import Window
from vrpmtw.model import words
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Problem
from vrpmtw.model.travel import pace
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.words import DAY

TITLE = "planned_with"

# Each flag without its dashes, with its values. A flag that takes no value has one empty text.
Flags = dict[str, list[str]]

_ALIKE = ("vehicles", "capacity", "shift")
_IN_FLEET = ("break", "reload", "fixed-cost")
_KNOWN = (*_ALIKE, "fleet", *_IN_FLEET, "speed", "osrm", "margin", "finish-in-window")
_PLACEHOLDERS = {"fleet": "FILE", "osrm": "URL"}
_IN_TEXT = re.compile(rf'^\s*"?{TITLE}"?: *"?([^"\r\n]*)', re.MULTILINE)
_NUMBERED = re.compile(r"(Vehicle \d+ on .*)?")
# What only a table of vehicles can set, and the names do not show.
_LISTED = operator.attrgetter(
    *("skills", "per_hour", "per_km", "speed_factor", "max_tasks", "max_travel_time", "max_distance"),
    *("max_duration", "max_reloads", "overtime_after", "per_overtime_hour"),
)


def record(problem: Problem) -> str:
    """As `vehicles 4; capacity 120; shift 07:00-17:00`. Other formats state their own fleet, and get none."""
    flags = _flags(problem) if problem.clock else {}
    if "vehicles" in flags and _is_unlimited(problem):
        del flags["vehicles"]
    return "; ".join(f"{flag} {value}".strip() for flag, values in flags.items() for value in values)


def record_in(text: str) -> str:
    """That of a JSON or `.sol` plan, where it has a line of its own."""
    found = _IN_TEXT.search(text)
    return found[1] if found else ""


def warn_of_changes(cell: str, source: str, problem: Problem) -> None:
    made, now = _parsed(cell), _flags(problem)
    if changed := [flag for flag in made if made[flag] != now.get(flag)]:
        if changed == ["fleet"] and "fleet" in now:
            warn(f"{source} was planned with another table of vehicles than this --fleet.")
        else:
            instead = _typed(now, changed)
            warn(
                f"{source} was planned with {_typed(made, changed)}, and is now read "
                f"{f'with {instead}' if instead else 'without'}."
            )


def refuse_forgotten(cell: str, source: str, problem: Problem, given: Collection[str]) -> None:
    """A flag that was left out is an error. One of those `given` may differ on purpose."""
    made, now = _parsed(cell), _flags(problem)
    listed = "fleet" in now or "fleet" in given
    replaced = {*given, *(_ALIKE if listed else ())}
    forgotten = [
        flag
        for flag in made
        if flag not in replaced and made[flag] != now.get(flag) and not (listed and flag in now)
    ]
    if "fleet" in forgotten:  # The table may hold the breaks, reloads and prices too.
        forgotten = [flag for flag in forgotten if flag not in _IN_FLEET]
    if forgotten:
        raise InputError(
            f"{source} was planned with {_typed(made, forgotten)}. Give the same here, or other values "
            f"on purpose, or delete {TITLE!r} from the plan."
        )


def _parsed(cell: str) -> Flags:
    flags: Flags = {}
    for part in cell.split(";"):
        flag, _, value = " ".join(part.lower().split()).partition(" ")
        if flag in _KNOWN:
            flags.setdefault(flag, []).append(value)
    return flags


def _typed(flags: Flags, names: Iterable[str]) -> str:
    """As they stand in a command."""
    typed = []
    for flag in names:
        for value in flags.get(flag, ())[:5]:
            value = _PLACEHOLDERS.get(flag) or words.safe(value[:100])
            typed.append(f'--{flag} "{value}"' if " " in value else f"--{flag} {value}".strip())
    return " ".join(typed)


def _by_day(problem: Problem) -> list[int]:
    return list(collections.Counter(vehicle.shift[0] // DAY for vehicle in problem.vehicles).values())


def _is_unlimited(problem: Problem) -> bool:
    """Whether the fleet is as large as it is without --vehicles."""
    counts = _by_day(problem)
    return max(counts) == min(len(problem.tasks), MAX_VEHICLES // len(counts))


def _flags(problem: Problem) -> Flags:
    fleet = problem.vehicles
    prices = {vehicle.fixed_cost for vehicle in fleet}
    breaks = {(rest, vehicle.shift[0] // DAY) for vehicle in fleet for rest in vehicle.breaks}
    speed = words.number(3.6 / pace(problem))
    flags = _fleet_flags(problem) | {
        "break": sorted({_break(*entry) for entry in breaks}),
        "reload": sorted({_minutes(reload.service) for vehicle in fleet for reload in vehicle.reloads}),
        "fixed-cost": [words.number(min(prices), 6)] if len(prices) == 1 and any(prices) else [],
        "speed": [] if problem.matrices or float(speed) == DEFAULT_ROAD_SPEED else [speed],
        "osrm": [""] if problem.matrices and problem.geographic else [],
        "margin": [_minutes(problem.margin)] if problem.margin else [],
        "finish-in-window": [""] if problem.finish_in_window else [],
    }
    return {flag: values for flag, values in flags.items() if values}


def _fleet_flags(problem: Problem) -> Flags:
    """The flags for vehicles that are all alike or, where those cannot state the fleet, its checksum."""
    fleet = problem.vehicles
    kinds = {(vehicle.capacity, vehicle.shift, _LISTED(vehicle)) for vehicle in fleet}
    hours = {shift: _hours(shift, shift[0] // DAY) for _, shift, _ in kinds}
    first, count = fleet[0], max(_by_day(problem))
    alike = len({(vehicle.capacity, vehicle.start, vehicle.end) for vehicle in fleet}) == 1
    plain = {listed for *_, listed in kinds} == {_LISTED(Vehicle())} and len(first.capacity) < 2
    if not (alike and plain and all(_NUMBERED.fullmatch(vehicle.name) for vehicle in fleet)):
        texts = {repr((load, hours[shift], sorted(map(str, own[0])), own[1:])) for load, shift, own in kinds}
        return {"fleet": [f"{zlib.crc32(repr((count, sorted(texts))).encode()):08x}"]}
    return {
        "vehicles": [str(count)],
        "capacity": [words.number(amount, 6) for amount in first.capacity],
        "shift": sorted({*hours.values()} - {"after 00:00"}),
    }


def _break(rest: Break, day: float) -> str:
    hours = " or ".join(_hours(window, day) for window in rest.windows)
    return f"{_minutes(rest.service)} min" + (f" between {hours}" if hours else "")


def _minutes(seconds: float) -> str:
    return words.number(seconds / 60)


def _hours(window: Window, day: float) -> str:
    """On the clock of that day of the plan."""

    def clock(time: float) -> str:
        days, minutes = divmod(round((time - day * DAY) / 60), 1440)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f"+{days}" if days else "")

    opens, closes = window
    if closes == math.inf:
        return f"after {clock(opens)}"
    return f"{clock(opens)}-{clock(closes)}".replace("-00:00+1", "-24:00")
