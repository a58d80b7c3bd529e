"""Time in the exact model: arrivals, waiting, windows, release times, and the length of a day."""

from __future__ import annotations

from vrpmtw.base.errors import InputError
from vrpmtw.exact.network import DEPOT, LARGEST, TOLERANCE, Arc, Flow, Kind, Network

MAX_SPAN = 1e9  # of time; beyond it the solver's tolerances are wider than a unit


def add_times(network: Network) -> None:
    times = _Times(network)
    for kind in network.kinds:
        times.add_routes(kind)
    for node in range(len(network.tasks)):
        times.add_windows(node)


class _Times:
    """The program's times count from `origin`, in `unit`s."""

    def __init__(self, network: Network) -> None:
        self.network, self.program = network, network.program
        self.origin, self.horizon = self._range()
        self.unit = max(1.0, (self.horizon - self.origin) / LARGEST)
        # For each task, the terms whose sum is its start.
        self.starts: list[list[tuple[int, float]]] = [[] for _ in network.tasks]

    def _range(self) -> tuple[float, float]:
        """A finite range that holds a cheapest schedule of every feasible route.

        Nothing is gained by leaving after the last opening, nor so early that no close can be reached.
        """
        network = self.network
        arcs = map(network.entering, range(DEPOT, len(network.tasks)))
        busy = sum(max((arc.time + arc.work for arc in entering), default=0.0) for entering in arcs)
        shifts = [kind.vehicle.shift for kind in network.kinds]
        windows = shifts + [(each.opens, each.last_start) for own in network.choices for each in own]
        last_opening = max([opens for opens, _ in windows] + [t.visit.release_time for t in network.tasks])
        horizon = min(last_opening + busy, max(closes for _, closes in shifts))
        first_close = min(horizon, *(closes for _, closes in windows))
        origin = max(min(opens for opens, _ in shifts), first_close - busy)
        if horizon - origin > MAX_SPAN:
            raise InputError(
                f"the problem's times span {horizon - origin:.3g} units, and the exact model takes "
                f"{MAX_SPAN:g}: use a coarser unit, or give the vehicles shifts."
            )
        return origin, horizon

    def _moment(self, time: float) -> float:
        return (min(max(time, self.origin), self.horizon) - self.origin) / self.unit

    def add_routes(self, kind: Kind) -> None:
        """The flow `t` is the end of the work at an arc's head, were there no waiting there."""
        network, vehicle, unit = self.network, kind.vehicle, self.unit
        spans = {node: network.span(kind, node) for node in kind.entering}
        longest = {node: max((arc.work for arc in arcs), default=0.0) for node, arcs in kind.entering.items()}

        def busy(arc: Arc) -> float:
            return (arc.time + arc.work) / unit

        def bounds(arc: Arc) -> tuple[float, float]:
            earliest = max(spans[arc.tail][0], self.origin) + network.service(kind, arc.tail)
            latest = min(spans[arc.head][1], spans[arc.tail][1] + longest[arc.tail] + arc.time)
            return (earliest - self.origin) / unit + busy(arc), self._moment(latest) + arc.work / unit

        price = network.timed * vehicle.per_hour / 3600 * unit
        waiting = {node: self.program.variable(network.name("w", kind, node), price) for node in kind.nodes}
        ends = network.flow("t", kind, bounds, busy, waiting)
        for node in kind.nodes:
            self.starts[node].append((waiting[node], 1.0))
            for arc in kind.entering[node]:
                self.starts[node] += [(ends[arc.column], 1.0), (arc.column, -arc.work / unit)]

        span = self.horizon - self.origin
        paid = vehicle.per_overtime_hour > 0 and vehicle.overtime_after < span
        released = any(network.tasks[node].visit.release_time > self.origin for node in kind.nodes)
        if vehicle.max_duration < span or paid or released:
            durations = network.total("duration", kind, busy, min(vehicle.max_duration, span) / unit, waiting)
            if paid:
                self._add_overtime(kind, durations)
            if released:
                self._add_releases(kind, ends, durations)

    def _add_overtime(self, kind: Kind, durations: Flow) -> None:
        price = kind.vehicle.per_overtime_hour / 3600 * self.unit
        for arc in kind.entering[DEPOT]:
            overtime = self.program.variable(self.network.name("overtime", kind, arc.tail), price)
            usual = arc.column, kind.vehicle.overtime_after / self.unit
            self.program.require([(overtime, 1.0), usual, (durations[arc.column], -1.0)], low=0)

    def _add_releases(self, kind: Kind, ends: Flow, durations: Flow) -> None:
        """On any arc, the time less the duration so far is the departure."""
        for node in kind.nodes:
            if (release := (self.network.tasks[node].visit.release_time - self.origin) / self.unit) > 0:
                terms = []
                for arc in kind.entering[node]:
                    terms += [(ends[arc.column], 1.0), (durations[arc.column], -1.0), (arc.column, -release)]
                self.program.require(terms, low=0)

    def add_windows(self, node: int) -> None:
        """A served task has one window (the paper's z), and starts inside it."""
        network, require, start = self.network, self.program.require, self.starts[node]
        chosen = {
            self.program.variable(f"z_{network.label(node)}_{each.number}", each.cost, binary=True): each
            for each in network.choices[node]
            if each.opens <= self.horizon + TOLERANCE and each.last_start >= self.origin - TOLERANCE
        }
        require([(network.unassigned[node], 1.0), *((z, 1.0) for z in chosen)], 1, 1)
        require([*start, *((z, -self._moment(each.opens)) for z, each in chosen.items())], low=0)
        require([*start, *((z, -self._moment(each.last_start)) for z, each in chosen.items())], high=0)
        if network.problem.finish_in_window:
            end = start + [(arc.column, arc.work / self.unit) for arc in network.entering(node)]
            require([*end, *((z, -self._moment(each.closes)) for z, each in chosen.items())], high=0)
