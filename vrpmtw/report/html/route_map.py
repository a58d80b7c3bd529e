"""Routes as straight lines between their stops, with no map under them, which would need a network."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from vrpmtw.model import display
from vrpmtw.model.plan import Plan, Route
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import EARTH_RADIUS
from vrpmtw.model.visit import Visit
from vrpmtw.report.html import phrases
from vrpmtw.report.html.markup import Content, Markup, tag

WIDTH = 640
MARGIN = 26
NUMBERED = 80  # With more stops than this, numbers show only on the route that is marked.


class _Projection:
    """Locations as points of the drawing. Those without coordinates have none."""

    def __init__(self, problem: Problem, locations: Sequence[int], height: int) -> None:
        assert problem.coordinates is not None
        points = problem.coordinates[list(locations)]
        if problem.geographic:
            east = (points[:, 0] - points[0, 0] + 180) % 360 - 180  # whole across the date line
            narrowing = math.cos(math.radians(points[:, 1].mean()))
            points = np.radians(np.column_stack([east * narrowing, points[:, 1]])) * EARTH_RADIUS
        low, high = points.min(axis=0), points.max(axis=0)
        self.unit = float(((high - low) / (WIDTH - 2 * MARGIN, height - 2 * MARGIN)).max()) or 1.0
        drawn = (points - (low + high) / 2) / self.unit * (1, -1) + (WIDTH / 2, height / 2)
        self.at = {location: f"{x:.1f} {y:.1f}" for location, (x, y) in zip(locations, drawn, strict=True)}


def _path(route: Route) -> list[int | None]:
    return [route.vehicle.start, *(stop.visit.location for stop in route.stops), route.vehicle.end]


def whole(plan: Plan, titles: Mapping[int, str]) -> Markup | None:
    """None where no stop has coordinates."""
    left_out = [left.visit for left in plan.unassigned]
    drawing = _drawing(plan.problem, dict(enumerate(plan.routes)), titles, left_out, 520)
    if drawing is None:
        return None
    buttons = (("+", "Zoom in", 2), ("\u2212", "Zoom out", 0.5), ("\u21ba", "Show all", 0))
    zoom = tag("div.zoom", (tag("button", s, aria_label=a, title=a, data_zoom=z) for s, a, z in buttons))
    return tag("figure.map", drawing, zoom, id="map")


def single(problem: Problem, index: int, route: Route, title: str) -> Markup | None:
    drawing = _drawing(problem, {index: route}, {route.vehicle.id: title}, [], 230)
    return drawing and tag("figure.map.paper", drawing)


def _drawing(
    problem: Problem,
    routes: Mapping[int, Route],
    titles: Mapping[int, str],
    left_out: list[Visit],
    height: int,
) -> Markup | None:
    if problem.coordinates is None:
        return None
    known = np.isfinite(problem.coordinates.sum(axis=1))
    served = [stop.visit for route in routes.values() for stop in route.stops]
    stops = {visit.location for visit in served + left_out if known[visit.location]}
    if not stops:
        return None
    vehicles = [route.vehicle for route in routes.values()] or problem.vehicles
    depots = sorted({at for v in vehicles for at in (v.start, v.end) if at is not None and known[at]})
    projection = _Projection(problem, sorted(stops.union(depots)), height)
    at = projection.at

    def marker(selector: str, location: int, title: str, *shape: Content) -> Markup | None:
        if location not in at:
            return None
        return tag(
            "g", tag(f"g.{selector}", tag("title", title), shape), transform=f"translate({at[location]})"
        )

    lines, markers = [], []
    for index, route in routes.items():
        title = titles[route.vehicle.id]
        legs = [
            f"M{at[a]}L{at[b]}" if a in at and b in at else "" for a, b in itertools.pairwise(_path(route))
        ]
        parts = {"reach": legs, "ends": [legs[0], legs[-1]], "legs": legs[1:-1]}
        paths = (tag(f"path.{kind}", d="".join(part)) for kind, part in parts.items())
        lines.append(tag("g", tag("title", title), paths, **phrases.of_route(index)))
        dots = []
        for number, stop in enumerate(route.stops, 1):
            start = display.stop_times(problem, stop).start
            label = f"{phrases.name(stop.visit)}\n{title}, stop {number}, at {start}"
            dots.append(
                marker("stop", stop.visit.location, label, tag("circle", r=8.5), tag("text", str(number)))
            )
        markers.append(tag("g", dots, **phrases.of_route(index)))
    cross = tag("path", d="M-5 -5L5 5M5 -5L-5 5")
    house = tag("path", d="M0 -11L10 -2V9H-10V-2z")
    return tag(
        "svg.crowded" if len(served) > NUMBERED else "svg",
        lines,
        markers,
        (marker("missed", visit.location, f"{phrases.name(visit)}\nleft out", cross) for visit in left_out),
        (marker("depot", depot, "Depot", house) for depot in depots),
        _scale_bar(problem, projection.unit, height),
        viewBox=f"0 0 {WIDTH} {height}",
        role="img",
        aria_label="Map of the routes",
    )


def _scale_bar(problem: Problem, unit: float, height: int) -> Markup:
    length = phrases.round_step(max(40 * unit, 1e-9))
    label = f"{length:g}"
    if problem.geographic or problem.clock:
        label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    bar = tag("path", d=f"M12 {height - 14}v4h{length / unit:.1f}v-4")
    return tag("g.scale", bar, tag("text", label, x=16, y=height - 16))
