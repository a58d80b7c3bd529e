"""How one request is to be answered."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass, field

MOST_EXPLORATION = 5
DEFAULT_THREADS = 4


@dataclass(frozen=True, kw_only=True)
class Options:
    """The first five are VROOM's -g, -c, -x, -t and -l. `limit` and `most_seconds` count from `began`.

    `osrm` names the routing servers, as `roads.addresses` takes them; with None, travel between coordinates
    is estimated. `reuse_roads` allows road times that an earlier request fetched a moment ago.
    `most_threads` and `most_seconds` are a server's caps.
    """

    geometry: bool = False
    plan_mode: bool = False
    exploration: int = MOST_EXPLORATION
    threads: int = DEFAULT_THREADS
    limit: float | None = None
    osrm: Mapping[str, str] | None = None
    reuse_roads: bool = False
    most_threads: int | None = None
    most_seconds: float | None = None
    began: float = field(default_factory=time.perf_counter)
