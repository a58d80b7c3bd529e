"""What whoever starts the server decides. No request changes any of it."""

from __future__ import annotations

from typing import NamedTuple

from vrpmtw.base.machine import cores

TOKEN_VARIABLE = "VRPMTW_TOKEN"


class Settings(NamedTuple):
    """The threads, and the caps on locations, vehicles and seconds, are vroom-express's defaults."""

    workers: int = cores()
    quick_workers: int = 2
    threads: int = 4
    max_queue: int = 64
    max_megabytes: float = 10.0
    max_locations: int = 1_000
    max_vehicles: int = 200
    max_seconds: float = 300.0
    geometry: bool = False
    osrm: dict[str, str] | None = None
