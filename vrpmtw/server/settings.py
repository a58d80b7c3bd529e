"""What whoever starts the server decides. No request changes any of it."""

from __future__ import annotations

from dataclasses import dataclass, field

from vrpmtw.dropin.options import cores

TOKEN_VARIABLE = "VRPMTW_TOKEN"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The caps on locations, vehicles and seconds are those that vroom-express comes with."""

    workers: int = field(default_factory=cores)
    quick_workers: int = 2
    threads: int = 1
    max_queue: int = 64
    max_megabytes: float = 10.0
    max_locations: int = 1_000
    max_vehicles: int = 200
    max_seconds: float = 300.0
    geometry: bool = False
    osrm: dict[str, str] | None = None
