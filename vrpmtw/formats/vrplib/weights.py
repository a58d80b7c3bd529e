"""Travel in a VRPLIB file: TSPLIB's weight types and matrix layouts (Reinelt, TSPLIB 95)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import empty_matrix
from vrpmtw.base.values import Floats
from vrpmtw.formats.vrplib.document import Document

_BLOCK = 2**18  # legs that are computed at once
# Whether a triangle's rows run up to the diagonal, and whether they hold it. Its columns are its twin's rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
_LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def _nearest(lengths: Any) -> Any:
    return np.floor(lengths + 0.5)


def _squared(a: Floats, b: Floats) -> Any:
    return ((a - b) ** 2).sum(axis=0)


def _geographic(a: Floats, b: Floats) -> Any:
    """Kilometres between latitudes and longitudes that are written as degrees.minutes."""
    (lat_a, lon_a), (lat_b, lon_b) = (
        3.141592 * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180 for p in (a, b)
    )
    across, along, mirrored = np.cos(lon_a - lon_b), np.cos(lat_a - lat_b), np.cos(lat_a + lat_b)
    cosine = ((1 + across) * along - (1 - across) * mirrored) / 2
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _diffractometer(a: Floats, b: Floats, speeds: tuple[float, float, float]) -> Any:
    """The time that the slowest of three motors takes. The first turns either way round."""
    turns = np.abs(a - b)
    turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360))
    return _nearest(100 * (turns / np.reshape(speeds, (3, 1, 1))).max(axis=0))


# Each takes points whose first axis is x, y and perhaps z. FLOOR_2D and EXACT_2D are as in PyVRP.
_FUNCTIONS: dict[str, Callable[[Floats, Floats], Any]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda a, b: _nearest(np.sqrt(_squared(a, b)))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: _nearest(np.abs(a - b).sum(axis=0))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: _nearest(np.abs(a - b).max(axis=0))),
    "CEIL_2D": lambda a, b: np.ceil(np.sqrt(_squared(a, b))),
    "FLOOR_2D": lambda a, b: np.floor(np.sqrt(_squared(a, b))),
    "EXACT_2D": lambda a, b: _nearest(1000 * np.sqrt(_squared(a, b))),
    "ATT": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)),
    "GEO": _geographic,
    "XRAY1": lambda a, b: _diffractometer(a, b, (1, 1, 1)),
    "XRAY2": lambda a, b: _diffractometer(a, b, (1.25, 1.5, 1.15)),
}


def travel(document: Document, nodes: int, *, needs_matrix: bool) -> tuple[Floats | None, Floats | None]:
    """The coordinates and the matrix. Straight lines in the plane have no matrix, unless one is needed."""
    kind = document.choice("EDGE_WEIGHT_TYPE", (*_FUNCTIONS, "EXPLICIT"))
    size = "DIMENSION", nodes
    if kind == "EXPLICIT":
        drawn = document.table("NODE_COORD", size, 2, signed=True) if "NODE_COORD" in document else None
        return drawn, _explicit(document, nodes)
    if "EDGE_WEIGHT" in document:
        with document.at_line(document["EDGE_WEIGHT"].line):
            raise InputError("EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT.")
    if "EDGE_WEIGHT_FORMAT" in document:
        document.choice("EDGE_WEIGHT_FORMAT", (*_LAYOUTS, "FUNCTION"))
    points = document.table("NODE_COORD", size, 3 if "3D" in kind or "XRAY" in kind else 2, signed=True)
    if kind == "EUC_2D" and not needs_matrix:
        return points, None
    with document.at_end("DIMENSION"):
        matrix = empty_matrix(nodes, f"the matrix of {kind} distances")
    axes, step = np.ascontiguousarray(points.T), _BLOCK // nodes + 1
    for first in range(0, nodes, step):
        matrix[first : first + step] = _FUNCTIONS[kind](axes[:, first : first + step, None], axes[:, None])
    np.fill_diagonal(matrix, 0)
    return points[:, ::-1] if kind == "GEO" else points[:, :2], matrix


def _explicit(document: Document, nodes: int) -> Floats:
    layout = document.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    with document.at_end("DIMENSION"):
        matrix = empty_matrix(nodes, "the matrix")
    weights = document.stream("EDGE_WEIGHT", "an edge weight")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    needed = nodes * (nodes - 1) // 2 + diagonal * nodes if layout in _TRIANGLES else nodes**2
    if len(weights) != needed:
        with document.at_end("EDGE_WEIGHT"):
            raise InputError(
                f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, and DIMENSION {nodes} needs {needed:,} "
                f"as {layout}."
            )
    if layout in _TRIANGLES:
        for row in range(nodes):
            first, last = (0, row + diagonal) if lower else (row + 1 - diagonal, nodes)
            matrix[row, first:last] = matrix[first:last, row] = weights[: last - first]
            weights = weights[last - first :]
    else:
        matrix[:] = weights.reshape(nodes, nodes)
    # Asymmetric instances bar the diagonal with a huge number.
    np.fill_diagonal(matrix, 0)
    return matrix
