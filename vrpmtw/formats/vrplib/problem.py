"""What the entries of a VRPLIB file mean. Node k + 1 is location k, and k is its task's id."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.text import at
from vrpmtw.base.values import Floats, Window
from vrpmtw.formats.nodes import End, NodeProblem, paired
from vrpmtw.formats.vrplib import weights
from vrpmtw.formats.vrplib.document import Document, in_words
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import DEFAULT_PROFILE, Reload, Vehicle
from vrpmtw.model.visit import Shipment, Visit, unchecked_visit

_TOURS = ("TSP", "ATSP", "TSPTW")
_BACKHAULS = ("VRPB", "VRPBTW")
_TYPES = (
    *("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "HFVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRPTW"),
    *("MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRP", "PCVRPTW", "VRPSPD", "VRPSPDTW", "PDPTW"),
    *_BACKHAULS,
    *_TOURS,
)
_PAIRS = "PICKUP_AND_DELIVERY"
_OF_JOBS = ("DEMAND", "LINEHAUL", "BACKHAUL", "TIME_WINDOW", "SERVICE_TIME", "RELEASE_TIME", "PRIZE")


def parse(text: str, source: str) -> Problem:
    document = Document(text, source)
    kind = document.choice("TYPE", _TYPES) if "TYPE" in document else ""
    _refuse_gaps_and_clashes(document, kind)
    instance = _Instance(document, kind)
    coordinates, matrix = weights.travel(document, instance.nodes, needs_matrix=kind in _BACKHAULS)
    visits, shipments = ([], instance.shipments()) if _PAIRS in document else (instance.visits(), ())
    vehicles = instance.vehicles()
    if kind in _BACKHAULS and matrix is not None:
        _bar_deliveries_after_pickups(matrix, visits)
    name = document["NAME"].value if "NAME" in document else PurePath(source).stem
    # With one depot, at node 1, a visit's position is its node.
    build = NodeProblem if shipments or instance.depots != [0] else Problem
    with at(source):
        matrices = {}
        if matrix is not None:
            matrix.flags.writeable = False
            matrices[DEFAULT_PROFILE] = Matrices(matrix, matrix)
        return build(
            visits,
            vehicles,
            shipments=shipments,
            matrices=matrices,
            coordinates=coordinates,
            name=name,
            rounding="nearest"
            if matrices and document["EDGE_WEIGHT_TYPE"].value.upper() == "EUC_2D"
            else "none",
        )


def _refuse_gaps_and_clashes(document: Document, kind: str) -> None:
    """A section that the type or a capacity calls for, and that is missing, may have been cut off."""
    needed = [_PAIRS] if kind == "PDPTW" else ["TIME_WINDOW"] if "TW" in kind else []
    needed += ["BACKHAUL"] if kind in _BACKHAULS or "SPD" in kind else []
    needed += ["PRIZE"] if kind.startswith("PC") else []
    needed += ["VEHICLES_RELOAD_DEPOT"] if kind.startswith("MT") else []
    needed += ["VEHICLES_ALLOWED_CLIENTS"] if kind == "SDVRPTW" else []
    needed += ["DEPOT"] if kind.startswith("MD") or "VEHICLES_DEPOT" in document else []
    needed += ["DEMAND"] if "CAPACITY" in document and not document.keys() & {"LINEHAUL", _PAIRS} else []
    for key in needed:
        if key not in document:
            raise document.lacks(key)
    for key, other in (("DEMAND", "LINEHAUL"), *((key, _PAIRS) for key in _OF_JOBS)):
        if key in document and other in document:
            with document.at_line(document[key].line):
                raise InputError(f"{document[key].keyword} cannot stand beside {document[other].keyword}.")
    if "DISTANCE" in document and document.keys() & {"TIME_WINDOW", _PAIRS}:
        with document.at_end("DISTANCE"):
            raise InputError(
                "DISTANCE is ambiguous beside time windows. Write VEHICLES_MAX_DISTANCE or "
                "VEHICLES_MAX_DURATION."
            )


class _Instance:
    """The nodes and the fleet of a document."""

    def __init__(self, document: Document, kind: str) -> None:
        self.document = document
        self.nodes = document.count("DIMENSION", MAX_VISITS + 1)
        self.by_node = "DIMENSION", self.nodes
        self.depots = self._depots()
        self.clients = sorted(set(range(self.nodes)) - set(self.depots))
        unstated = 1 if kind in _TOURS else max(len(self.clients), 1)
        size = document.count("VEHICLES", MAX_VEHICLES) if "VEHICLES" in document else unstated
        self.by_vehicle = "VEHICLES", size

    def _locations(self, row: list[float], among: Collection[int], what: str) -> tuple[int, ...]:
        for node in row:
            if not (node.is_integer() and int(node) - 1 in among):
                raise InputError(f"{values.shown(node)} is not {what}.")
        return tuple(dict.fromkeys(int(node) - 1 for node in row))

    def _any_nodes(self, row: list[float]) -> tuple[int, ...]:
        return self._locations(row, range(self.nodes), f"a node: they count from 1 to {self.nodes:,}")

    def _depots(self) -> list[int]:
        if "DEPOT" not in self.document:
            return [0]
        rows = self.document.each_row("DEPOT", lambda row: self._any_nodes([k for k in row if k != -1]))
        if not any(rows):
            with self.document.at_end("DEPOT"):
                raise InputError("DEPOT_SECTION names no depot.")
        return list(dict.fromkeys(depot for row in rows for depot in row))

    def _of_clients(self, key: str, default: Any, *, units: bool = False) -> list[Any]:
        """A value for each node. A section must have 0 for a depot."""
        column = self.document.column(key, self.by_node, default, units=units)
        for depot in self.depots if key in self.document and self.document[key].is_section else ():
            if np.any(column[depot]):
                with self.document.at_line(self.document[key].rows[depot][0]):
                    raise InputError(f"{in_words(key)} of a depot must be 0.")
        return column

    @functools.cached_property
    def _pairs(self) -> Floats:
        """For each node: demand, opens, closes, service, its pickup, its delivery."""
        return self.document.table(_PAIRS, self.by_node, 6, signed=True)

    @functools.cached_property
    def _windows(self) -> list[tuple[Window, ...]]:
        key = _PAIRS if _PAIRS in self.document else "TIME_WINDOW"
        if key not in self.document:
            return [()] * self.nodes
        table = self._pairs[:, 1:3] if key == _PAIRS else self.document.table(key, self.by_node, 2)
        opens, closes = table.T
        for node in np.flatnonzero((opens < 0) | (opens > closes) | np.isinf(opens))[:1]:
            with self.document.at_line(self.document[key].rows[node][0]):
                values.window(table[node].tolist(), "the time window")
        return [(window,) for window in zip(opens.tolist(), closes.tolist(), strict=True)]

    @functools.cached_property
    def _allowed(self) -> dict[int, dict[str, Any]]:
        """The arguments that keep the wrong vehicles from each client that not all may serve."""
        key = "VEHICLES_ALLOWED_CLIENTS"
        if key not in self.document:
            return {}
        fleets: list[list[int]] = [[] for _ in range(self.nodes)]
        for vehicle, nodes in enumerate(self.document.lists(key, self.by_vehicle, self._any_nodes), 1):
            for node in nodes:
                fleets[node].append(vehicle)
        # A visit that is tied to no vehicle is open to all, so it needs a skill that none has.
        return {
            node: {"vehicles": frozenset(fleet)} if fleet else {"skills": frozenset(["allowed"])}
            for node, fleet in enumerate(fleets)
            if len(fleet) < self.by_vehicle[1]
        }

    def visits(self) -> list[Visit]:
        """A client with a prize of 0 must be served."""
        deliveries = self._of_clients("LINEHAUL" if "LINEHAUL" in self.document else "DEMAND", (), units=True)
        pickups = self._of_clients("BACKHAUL", (), units=True)
        services, releases, prizes = (
            self._of_clients(key, 0.0) for key in ("SERVICE_TIME", "RELEASE_TIME", "PRIZE")
        )
        windows, allowed = self._windows, self._allowed
        return [
            unchecked_visit(
                location=k,
                id=k,
                windows=windows[k],
                delivery=deliveries[k],
                pickup=pickups[k],
                service=services[k],
                release_time=releases[k],
                prize=prizes[k] or None,
                **allowed.get(k, {}),
            )
            for k in self.clients
        ]

    def shipments(self) -> Sequence[Shipment]:
        ends: dict[float, End] = {}
        windows, allowed, depots = self._windows, self._allowed, set(self.depots)
        for k, (demand, _, _, service, pickup, delivery) in enumerate(self._pairs.tolist()):
            line = self.document[_PAIRS].rows[k][0]
            with self.document.at_line(line):
                if k not in depots:
                    visit = Visit(k, id=k, windows=windows[k], service=service, **allowed.get(k, {}))
                    ends[k + 1] = End(line, visit, demand, pickup, delivery)
                elif demand or service or pickup or delivery:
                    raise InputError("a depot has no demand, service time or other end.")
        return paired(ends, self.document.source)

    def vehicles(self) -> list[Vehicle]:
        """Vehicles that are alike are made once."""
        document, size = self.document, self.by_vehicle
        rows = list(
            zip(
                self._of_vehicles("VEHICLES_DEPOT", (self.depots[0],), single=True),
                self._of_vehicles("VEHICLES_RELOAD_DEPOT", (), single=False),
                document.column("CAPACITY", size, (), units=True),
                document.column("VEHICLES_MAX_RELOADS", size, None),
                document.column("VEHICLES_FIXED_COST", size, 0),
                document.column("VEHICLES_UNIT_DISTANCE_COST", size, 1),
                document.column("VEHICLES_MAX_DISTANCE", size, math.inf),
                document.column("VEHICLES_MAX_DURATION", size, math.inf),
                strict=True,
            )
        )
        # DISTANCE is the classic limit on a route's travel and service together.
        longest = ("DISTANCE" in document and document.figure("DISTANCE")) or math.inf
        windows = self._windows
        made = {}
        for row in dict.fromkeys(rows):
            (depot,), reloads, capacity, max_reloads, fixed_cost, unit_cost, max_distance, max_duration = row
            with at(document.source):
                made[row] = Vehicle(
                    start=depot,
                    end=depot,
                    shift=windows[depot][0] if windows[depot] else ALWAYS,
                    capacity=capacity,
                    fixed_cost=fixed_cost,
                    per_hour=3600 * unit_cost,
                    max_distance=max_distance,
                    max_duration=min(max_duration, longest),
                    reloads=[Reload(place, windows=windows[place]) for place in reloads],
                    max_reloads=max_reloads if reloads else None,
                )
        return [made[row] for row in rows]

    def _of_vehicles(self, key: str, default: tuple[int, ...], *, single: bool) -> list[tuple[int, ...]]:
        """The depots that a section lists for each vehicle."""
        known = set(self.depots)

        def depots(row: list[float]) -> tuple[int, ...]:
            if single and len(row) != 1:
                raise InputError(f"a row of {key}_SECTION needs 2 numbers, and this has {1 + len(row)}.")
            return self._locations(row, known, "a depot")

        if key not in self.document:
            return [default] * self.by_vehicle[1]
        return self.document.lists(key, self.by_vehicle, depots)


def _bar_deliveries_after_pickups(matrix: Floats, visits: Sequence[Visit]) -> None:
    """A client with no load at all counts as a delivery, or it would be a way round the rule."""
    deliveries = np.array([v.location for v in visits if any(v.delivery) or not any(v.pickup)], dtype=int)
    for visit in visits:
        if any(visit.pickup):
            matrix[visit.location, deliveries] = math.inf
    np.fill_diagonal(matrix, 0)
