"""Warnings about coordinates that are valid and yet probably wrong."""

from __future__ import annotations

import numpy as np

from vrpmtw.base.values import Floats
from vrpmtw.formats.points import in_space, slips, spread
from vrpmtw.formats.sheet.problem.meanings import Sheet
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.model.travel import EARTH_RADIUS

LISTED = 10


def warn_of_outliers(places: list[Place], points: Floats, geographic: bool) -> None:
    sheet = places[-1].sheet
    if not geographic:
        _warn_of_scale(sheet, points)
    if len(points) < 3:
        return
    space = in_space(points) if geographic else points
    _, away, reach = spread(space)
    far = np.flatnonzero(away > reach)
    explained = dict(slips(points)) if geographic and len(far) else {}
    for index in far[:LISTED].tolist():
        nearest = float(np.linalg.norm(space[away <= reach] - space[index], axis=1).min())
        if geographic:
            nearest = 2 * EARTH_RADIUS * np.arcsin(min(1, nearest / 2 / EARTH_RADIUS))
        slip = explained.get(index)
        advice = f"With {slip} it would be among them." if slip else "Check its coordinates."
        places[index].warn(f"it is {nearest / 1000:,.0f} km from the other stops. {advice}")
    if len(far) > LISTED:
        sheet.warn(f"{len(far) - LISTED:,} more stops are far from the others.")


def _warn_of_scale(sheet: Sheet, points: Floats) -> None:
    width = float(np.ptp(points, axis=0).max()) / 1000
    if width > 2000:
        sheet.warn(f"x and y span {width:,.0f} km. If they are metres, name them 'x (m)' and 'y (m)'.")
    elif 0 < width < 1 and 2_000 < np.abs(points).max() <= 180_000:
        sheet.warn("x and y span under 1 km. If they are degrees, name them 'lon' and 'lat'.")
