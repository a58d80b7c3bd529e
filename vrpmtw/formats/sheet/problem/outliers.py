"""Warnings about coordinates that are valid and yet probably wrong."""

from __future__ import annotations

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.formats.sheet.problem.meanings import Sheet
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.model.travel import EARTH_RADIUS

FAR = 50_000.0  # metres; nothing nearer to the middle is an outlier
SPREADS = 10  # nor is anything within this many times the median distance from the middle
LISTED = 10


def warn_of_outliers(places: list[Place], points: Floats, geographic: bool) -> None:
    sheet = places[-1].sheet
    if not geographic:
        _warn_of_scale(sheet, points)
    if len(points) < 3:
        return
    space = _in_space(points, geographic)
    middle = np.median(space, axis=0)
    away = np.linalg.norm(space - middle, axis=1)
    reach = max(FAR, SPREADS * float(np.median(away)))
    far = np.flatnonzero(away > reach)
    for index in far[:LISTED]:
        place = places[index]
        east, north = place.point
        nearest = float(np.linalg.norm(space[away <= reach] - space[index], axis=1).min())
        slips = {
            "With lat and lon swapped it would be among them.": (north, east),
            "With the other sign on lon it would be among them.": (-east, north),
            "With the other sign on lat it would be among them.": (east, -north),
        }
        advice = "Check its coordinates."
        if geographic:
            nearest = 2 * EARTH_RADIUS * np.arcsin(min(1, nearest / 2 / EARTH_RADIUS))
            fits = np.linalg.norm(_in_space(np.array(list(slips.values())), True) - middle, axis=1) <= reach
            advice = next((slip for slip, fit in zip(slips, fits, strict=True) if fit), advice)
        place.warn(f"it is {nearest / 1000:,.0f} km from the other stops. {advice}")
    if len(far) > LISTED:
        sheet.warn(f"{len(far) - LISTED:,} more stops are far from the others.")


def _in_space(points: Floats, geographic: bool) -> Floats:
    """Points in metres. On a sphere, the date line and the poles are no special case."""
    if not geographic:
        return points
    east, north = np.radians(points).T
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.column_stack([EARTH_RADIUS * axis for axis in axes])


def _warn_of_scale(sheet: Sheet, points: Floats) -> None:
    width = float(np.ptp(points, axis=0).max()) / 1000
    if width > 2000:
        sheet.warn(f"x and y span {width:,.0f} km. If they are metres, name them 'x (m)' and 'y (m)'.")
    elif 0 < width < 1 and 2_000 < np.abs(points).max() <= 180_000:
        sheet.warn("x and y span under 1 km. If they are degrees, name them 'lon' and 'lat'.")
