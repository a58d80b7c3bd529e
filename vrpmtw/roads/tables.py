"""A whole table of travel between points, in as few requests as the server takes."""

from __future__ import annotations

import math
import time

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.values import Floats
from vrpmtw.roads.client import Server, Table, TooBig
from vrpmtw.roads.errors import Outage, RoutingError

TILE = 100  # osrm-routed refuses sources x destinations above the square of --max-table-size, 100 by default
MOST_AT_ONCE = 1_000  # locations that are first tried in one request, which is far less work than its tiles
FRESH_SECONDS = 60.0


def full_table(server: Server, points: Floats) -> Table:
    if TILE < len(points) <= MOST_AT_ONCE:
        try:
            return server.table(points)
        except Outage:
            raise
        except RoutingError:  # proxies refuse a long address in many ways
            pass
    return _extended(server, points, Table(np.empty((0, 0)), np.empty((0, 0)), np.empty((0, 2))))


class RecentTable:
    """A `full_table` for one server that, for a while, asks only for the points that the last one lacked."""

    def __init__(self) -> None:
        self._rows: dict[tuple[float, ...], int] = {}
        self._table: Table | None = None
        self._fetched = -math.inf

    def __call__(self, server: Server, points: Floats) -> Table:
        keys = list(map(tuple, points.tolist()))
        rows = np.array([self._rows.get(key, -1) for key in keys], dtype=int)
        stale = time.monotonic() - self._fetched >= FRESH_SECONDS
        if self._table is None or stale or 2 * (rows < 0).sum() > len(rows):
            table = full_table(server, points)
            self._fetched = time.monotonic()
        else:
            known_first = np.argsort(rows < 0, kind="stable")
            known = _picked(self._table, rows[rows >= 0])
            table = _picked(_extended(server, points[known_first], known), np.argsort(known_first))
        self._rows, self._table = {key: row for row, key in enumerate(keys)}, table
        return table


def _picked(table: Table, rows: NDArray[np.intp]) -> Table:
    return Table(table.durations[rows][:, rows], table.distances[rows][:, rows], table.snapped[rows])


def _extended(server: Server, points: Floats, known: Table) -> Table:
    """`known` is the table of the first points. Tiles are halved until the server takes them."""
    size, old = len(points), len(known.snapped)
    durations, distances = (np.pad(matrix, (0, size - old)) for matrix in known[:2])
    snapped = np.vstack([known.snapped, points[old:]])
    tile = min(TILE, max(1, size))
    while True:
        # Only the product is limited, so a few new points go with many known ones.
        wide = min(MOST_AT_ONCE, tile**2 // max(1, min(tile, size - old)))
        blocks = [
            slice(start, min(start + step, end))
            for first, end, step in ((0, old, wide), (old, size, tile))
            for start in range(first, end, step)
        ]
        try:
            for rows in blocks:
                for columns in blocks:
                    if max(rows.stop, columns.stop) > old and (rows != columns or len(points[rows]) > 1):
                        answer = server.table(points[rows], None if rows == columns else points[columns])
                        durations[rows, columns], distances[rows, columns], snapped[rows] = answer
            return Table(durations, distances, snapped)
        except TooBig:
            if tile == 1:
                raise
            tile = (tile + 1) // 2
