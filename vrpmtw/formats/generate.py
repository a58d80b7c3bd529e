"""Feasible instances of any size, in Belhaiza's format."""

from __future__ import annotations

import math
import random
from collections.abc import Callable

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VISITS, MAX_WINDOWS

LAYOUTS = ("random", "clustered", "mixed")
SERVICE = 10
MEAN_DEMAND = 20
SPACING = 7  # the side of the square that holds one visit on average, as in the benchmark's random layout
CLUSTER_SIZE = 10
TIME_PER_VISIT = SERVICE + 2 * SPACING  # windows make a leg about twice as long as the spacing
MAX_WIDTH = 10**9

Range = int | tuple[int, int]
Draw = Callable[[int, int], int]


def generate(
    visits: int,
    seed: int = 1,
    *,
    layout: str = "random",
    windows: Range = (2, 6),
    width: Range | None = None,
    route_length: int = 10,
) -> str:
    """An instance in which a vehicle of its own could serve any visit, in any of its windows.

    `windows` (how many a visit has) and `width` are a number or a (least, most) pair. Without a `width`, a
    visit is open for a quarter to a half of the day. The capacity and the day hold about `route_length`
    visits. The map grows with the number of visits, so that their density stays the same.
    """
    visits = _range(visits, "visits", 1, MAX_VISITS)[0]
    route_length = _range(route_length, "the route length", 1, MAX_VISITS)[0]
    counts = _range(windows, "windows", 1, MAX_WINDOWS)
    widths = None if width is None else _range(width, "width", 0, MAX_WIDTH)
    if layout not in LAYOUTS:
        raise InputError(f"layout must be one of {', '.join(LAYOUTS)}, not {values.shown(layout)}.")
    draw = _drawing(values.whole(seed, "seed"))

    side = round(SPACING * math.sqrt(visits))
    depot = side // 2, side // 2
    points = _points(draw, visits, side, layout)
    reach = [math.ceil(math.dist(depot, point)) for point in points]
    room_for_windows = counts[1] * (2 + (widths[1] if widths else 2))
    day = 2 * max(reach) + SERVICE + max(TIME_PER_VISIT * (route_length - 1), room_for_windows)
    capacity = MEAN_DEMAND * route_length

    rows = [
        [4, math.ceil(visits / route_length), visits, 1],
        [0, capacity],
        [0, *depot, 0, 0, 0, 0, 0, day],
    ]
    for number, (point, way) in enumerate(zip(points, reach, strict=True), 1):
        demand = min(draw(5, 2 * MEAN_DEMAND - 5), capacity)
        count = draw(*counts)
        bounds = _window_bounds(draw, way, day - way - SERVICE, count, widths)
        rows.append([number, *point, SERVICE, demand, 1, 1, count, *bounds])
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _drawing(seed: int) -> Draw:
    """Whole numbers from a least to a most. They are those of `randint`, which spends its time on checks."""
    bits = random.Random(seed).getrandbits

    def draw(least: int, most: int) -> int:
        choices = most - least + 1
        size = choices.bit_length()
        while (drawn := bits(size)) >= choices:
            pass
        return least + drawn

    return draw


def _range(given: Range, what: str, least: int, most: int) -> tuple[int, int]:
    low, high = given if isinstance(given, tuple | list) else (given, given)
    for bound in (low, high):
        if isinstance(bound, bool) or not isinstance(bound, int) or not least <= bound <= most:
            raise InputError(
                f"{what} must be a whole number from {least} to {most:,}, not {values.shown(bound)}."
            )
    if low > high:
        raise InputError(f"{what}: the least ({low}) is above the most ({high}).")
    return low, high


def _points(draw: Draw, count: int, side: int, layout: str) -> list[tuple[int, int]]:
    def anywhere() -> tuple[int, int]:
        return draw(0, side), draw(0, side)

    def near(centre: int) -> int:
        return min(side, max(0, centre + draw(-3, 3) + draw(-3, 3)))

    clustered = {"random": 0, "mixed": count // 2, "clustered": count}[layout]
    centres = [anywhere() for _ in range(math.ceil(clustered / CLUSTER_SIZE))]
    points = [(near(x), near(y)) for x, y in (centres[i // CLUSTER_SIZE] for i in range(clustered))]
    return points + [anywhere() for _ in range(count - clustered)]


def _window_bounds(
    draw: Draw, first: int, last: int, count: int, widths: tuple[int, int] | None
) -> list[int]:
    """Openings and closes of `count` disjoint windows, one in each equal share of the time given."""
    bounds = []
    ends = first
    for share in range(1, count + 1):
        begins, ends = ends, first + (last - first) * share // count
        width = draw(*(widths or ((ends - begins) // 4, (ends - begins) // 2)))
        opens = draw(begins, ends - 1 - width)
        bounds += [opens, opens + width]
    return bounds
