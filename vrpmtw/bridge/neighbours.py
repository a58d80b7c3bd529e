"""Each task's closest tasks, from a k-d tree where there is no matrix to read them from."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import Arrays

NEIGHBOURS = 48


def neighbours_of(arrays: Arrays, model: core.Model) -> core.Neighbours:
    points, tasks = arrays.kinds[0].travel.points, len(arrays.tasks)
    if points is None or tasks <= NEIGHBOURS:
        return core.Neighbours(model)
    places = points[np.asarray(arrays.steps.location[:tasks])]
    places = np.ascontiguousarray(places if arrays.problem.geographic else places[:, :2])
    # Among many tasks at one address, each would otherwise get the same few.
    places += np.random.default_rng(0).random(places.shape) * 1e-9 * (np.ptp(places) or 1)
    table = _tree(places).query(places, k=NEIGHBOURS)[1].astype(np.intc)
    return core.Neighbours(model, table)


def _tree(points: Any) -> Any:
    """OpenMP reads its number of threads as the library loads, and a search has one thread."""
    before = os.environ.get("OMP_NUM_THREADS")
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        from pykdtree.kdtree import KDTree
    finally:
        if before is None:
            del os.environ["OMP_NUM_THREADS"]
        else:
            os.environ["OMP_NUM_THREADS"] = before
    return KDTree(points)
