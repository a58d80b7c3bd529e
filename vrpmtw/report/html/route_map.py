"""Routes along their streets where those are known, and else as straight lines between their stops."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.model import display
from vrpmtw.model.plan import Plan, Route, Stop, Unassigned
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import EARTH_RADIUS
from vrpmtw.model.vehicle import Reload
from vrpmtw.report.html import phrases
from vrpmtw.report.html.markup import Content, Markup, tag

WIDTH = 640
MARGIN = 26
NUMBERED = 80  # With more stops than this, numbers show only on the route that is marked.
MERCATOR_LIMIT = 85.05  # degrees of latitude, where map tiles end


class _Projection:
    """From coordinates to the drawing. The globe is in Mercator's projection, as map tiles are."""

    def __init__(self, problem: Problem, coordinates: Floats, height: int) -> None:
        self.geographic, self.height, self._meridian = problem.geographic, height, coordinates[0, 0]
        points = self._flat(coordinates)
        low, high = points.min(axis=0), points.max(axis=0)
        self._centre = (low + high) / 2
        self._step = float(((high - low) / (WIDTH - 2 * MARGIN, height - 2 * MARGIN)).max())
        self._step = self._step or (1e-7 if self.geographic else 1.0)
        self.unit = self._step  # the distance that one unit of the drawing stands for
        if self.geographic:
            self.unit *= math.tau * EARTH_RADIUS / math.cosh(math.tau * (0.5 - self._centre[1]))

    def _flat(self, coordinates: Floats) -> Floats:
        """Rightwards and downwards. The globe is the unit square, which goes on across the date line."""
        x, y = coordinates.T
        if not self.geographic:
            return np.column_stack([x, -y])
        east = (x - self._meridian + 180) % 360 + self._meridian
        north = np.arcsinh(np.tan(np.radians(y.clip(-MERCATOR_LIMIT, MERCATOR_LIMIT))))
        return np.column_stack([east / 360, 0.5 - north / math.tau])

    def points(self, coordinates: Floats) -> list[str]:
        drawn = (self._flat(coordinates) - self._centre) / self._step + (WIDTH / 2, self.height / 2)
        return [f"{x:.2f} {y:.2f}" for x, y in drawn.tolist()]

    def world(self) -> str | None:
        """For the script that lays tiles: the left, the top and the side of the globe's square."""
        left, top = (WIDTH / 2, self.height / 2) - self._centre / self._step
        return f"{left:.3f} {top:.3f} {1 / self._step:.3f}" if self.geographic else None


def _path(route: Route) -> list[int | None]:
    places: list[int | None] = [route.vehicle.start]
    for step in route.steps:
        if isinstance(step, Stop):
            places.append(step.visit.location)
        elif isinstance(step.of, Reload):
            places.append(step.of.location)
    return [*places, route.vehicle.end]


def whole(plan: Plan, titles: Mapping[int, str], markers: bool) -> Markup | None:
    """None where no stop has coordinates. Without `markers` the lines alone show the stops."""
    drawing = _drawing(plan.problem, dict(enumerate(plan.routes)), titles, plan.unassigned, 520, markers)
    return drawing and tag("figure.map", drawing, _controls(plan.problem), id="map")


def single(problem: Problem, index: int, route: Route, title: str) -> Markup | None:
    drawing = _drawing(problem, {index: route}, {route.vehicle.id: title}, [], 340, True)
    return drawing and tag("figure.map.paper", drawing, _controls(problem))


def _controls(problem: Problem) -> Markup:
    """The script puts them on the one map that it brings to life."""
    buttons = (("+", "Zoom in", 2), ("\u2212", "Zoom out", 0.5), ("\u21ba", "Show all", 0))
    zoom = tag("div.zoom", (tag("button", s, aria_label=a, title=a, data_zoom=z) for s, a, z in buttons))
    if not problem.geographic:
        return tag("template", zoom)
    credit = tag(
        "a.credit",
        "\xa9 OpenStreetMap contributors",
        href="https://www.openstreetmap.org/copyright",
        target="_blank",
        rel="noreferrer",
    )
    ask = tag("button.ask", "Street map", aria_pressed="false", title="Loads map tiles from the internet")
    failed = tag("small.failed", "The street map could not be loaded.", role="status")
    return tag("template", zoom, ask, credit, failed)


def _drawing(
    problem: Problem,
    routes: Mapping[int, Route],
    titles: Mapping[int, str],
    unassigned: Sequence[Unassigned],
    height: int,
    markers: bool,
) -> Markup | None:
    coordinates = problem.coordinates
    if coordinates is None:
        return None

    def known(locations: set[int | None]) -> list[int]:
        rows = np.array(sorted(at for at in locations if at is not None), dtype=int)
        return list(rows[np.isfinite(coordinates[rows].sum(axis=1))].tolist())

    served = [stop.visit for route in routes.values() for stop in route.stops]
    stops = known({visit.location for visit in (*served, *(left.visit for left in unassigned))})
    if not stops:
        return None
    vehicles = [route.vehicle for route in routes.values()] or problem.vehicles
    depots = known({at for v in vehicles for at in (v.start, v.end, *(r.location for r in v.reloads))})
    streets = {index: np.array(route.streets) for index, route in routes.items() if route.streets}
    projection = _Projection(problem, np.vstack([coordinates[stops + depots], *streets.values()]), height)
    at = dict(zip(stops + depots, projection.points(coordinates[stops + depots]), strict=True))

    def marker(selector: str, location: int, title: str, *shape: Content) -> Markup | None:
        if location not in at:
            return None
        return tag(
            "g", tag(f"g.{selector}", tag("title", title), shape), transform=f"translate({at[location]})"
        )

    lines, dots = [], []
    for index, route in routes.items():
        title = titles[route.vehicle.id]
        if index in streets:
            way = "M" + "L".join(point for point, _ in itertools.groupby(projection.points(streets[index])))
            parts = {"reach": way, "legs": way}
        else:
            pairs = itertools.pairwise(_path(route))
            legs = [f"M{at[a]}L{at[b]}" if a in at and b in at else "" for a, b in pairs]
            parts = {"reach": "".join(legs), "ends": legs[0] + legs[-1], "legs": "".join(legs[1:-1])}
        paths = (tag(f"path.{kind}", d=way) for kind, way in parts.items() if markers or kind == "legs")
        lines.append(tag("g", tag("title", title), paths, **phrases.of_route(index)))
        if markers:
            own = (
                marker(f"stop.{stop.type}", stop.visit.location, *_dot(problem, title, number, stop))
                for number, stop in enumerate(route.stops, 1)
            )
            dots.append(tag("g", own, **phrases.of_route(index)))
    cross = tag("path", d="M-5 -5L5 5M5 -5L-5 5")
    house = tag("path", d="M0 -11L10 -2V9H-10V-2z")
    missed: Content = (
        marker("missed", left.visit.location, f"{display.task_name(left.task)}\nunassigned", cross)
        for left in unassigned
    )
    if not markers:
        places = (at[left.visit.location] for left in unassigned if left.visit.location in at)
        missed = tag("path.specks", d="".join(f"M{place}h0" for place in places))
    return tag(
        "svg.crowded" if len(served) > NUMBERED else "svg",
        tag("g.tiles") if problem.geographic else None,
        lines,
        dots,
        missed,
        (marker("depot", depot, "Depot", house) for depot in depots),
        _scale_bar(problem, projection.unit, height),
        viewBox=f"0 0 {WIDTH} {height}",
        role="img",
        aria_label="Map of the routes",
        data_world=projection.world(),
    )


def _dot(problem: Problem, title: str, number: int, stop: Stop) -> tuple[str, Markup, Markup]:
    start = display.stop_times(problem, stop).start
    label = f"{display.task_name(stop.task)}\n{title}, stop {number}, at {start}"
    return label, tag("circle", r=8.5), tag("text", str(number))


def _scale_bar(problem: Problem, unit: float, height: int) -> Markup:
    length = phrases.round_step(max(40 * unit, 1e-9))
    label = f"{length:g}"
    if problem.geographic or problem.clock:
        label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    bar = tag("path", d=f"M12 {height - 14}v4h{length / unit:.1f}v-4")
    return tag("g.scale", bar, tag("text", label, x=16, y=height - 16))
