"""Questions that Python asks about given routes: their schedule, and the price of one more visit."""

cimport cython
from libc.math cimport INFINITY, isfinite

from vrpmtw._alns cimport OUT, Solution
from vrpmtw._labels cimport (
    Node, Task, Window, duration_with, fix_windows, shortest_duration, update_slack, window_between,
)
from vrpmtw._model cimport Data, Kind
from vrpmtw._route cimport (
    FEASIBLE, Insertion, Route, admits, copy_route, improve_insertion, insert, retime_insertion,
)


cdef Route* route_of(Solution solution, int vehicle) except NULL:
    if not 0 <= vehicle < solution.data.vehicles:
        raise ValueError("the vehicle is unknown")
    solution.model.require_idle()
    return solution.routes + vehicle


def schedule(Solution solution not None, int vehicle):
    """The departure, and each visit's start, on the route's shortest schedule."""
    cdef Route* route = &solution.pricing.spare
    copy_route(solution.data, route, route_of(solution, vehicle))
    fix_windows(&route.line)
    return [route.line.nodes[position].earliest for position in range(route.line.size + 1)]


def quote(Solution solution not None, int location, delivery, pickup, double opens, tasks, skilled):
    """The cheapest (cost, vehicle, position, start) for a new visit with one window, or None.

    The model's last visit, which must be left out, stands in for it. For each task table, `tasks` has
    (work, close) with the setup and then without it; `skilled` has a truth for each skill table.
    """
    cdef Data* data = &solution.model.data
    cdef int guest = data.visits - 1, index, unit, vehicle
    cdef Kind* kind
    cdef Route* spare = &solution.pricing.spare
    cdef Insertion best
    cdef Task[2] kept
    cdef Window[2] windows
    cdef double[4] given
    cdef double work, closes, start = 0
    if guest < 0 or solution.vehicle_of[guest] != OUT or not (data.has_pickups and data.shared_setups):
        raise ValueError("the model has no place for a guest")
    if not all([0 <= location < data.kinds[index].locations for index in range(data.kind_count)]):
        raise ValueError("the location is outside the matrices")
    tasks = [[float(number) for number in task] for task in tasks]
    skilled = [bool(truth) for truth in skilled]
    if not all([len(task) == 4 and all([isfinite(number) for number in task]) for task in tasks]):
        raise ValueError("a task needs four finite numbers")
    if len(tasks) != len(solution.model.task_tables) or len(skilled) != len(solution.model.skill_tables):
        raise ValueError("each table needs an entry")
    amounts = [(float(delivery[unit]), float(pickup[unit])) for unit in range(data.units)]

    solution.model.require_idle()

    # From here on no Python code runs, so no other thread can see the guest.
    for unit in range(data.units):
        data.delivery[guest * data.units + unit], data.pickup[guest * data.units + unit] = amounts[unit]
    data.location[guest] = location
    best.cost, best.vehicle = INFINITY, OUT
    for index in range(data.kind_count):
        kind = data.kinds + index
        given = tasks[kind.task_table]
        kind.skilled[guest] = skilled[kind.skill_table]
        for unit in range(2):
            work, closes = given[2 * unit], given[2 * unit + 1]
            windows[unit] = Window(opens, closes) if opens <= closes else Window(-2, -1)
            kept[unit] = kind.tasks[2 * guest + unit]
            kind.tasks[2 * guest + unit] = Task(&windows[unit], 1, work)
        try:
            for unit in range(solution.used.count + 1):
                vehicle = solution.used.items[unit - 1] if unit else solution.spare_vehicle(index)
                if vehicle != OUT and solution.routes[vehicle].kind == kind:
                    if admits(data, solution.routes + vehicle, guest):
                        improve_insertion(&solution.pricing, solution.routes + vehicle, guest, &best)
            if best.vehicle != OUT and solution.routes[best.vehicle].kind == kind:
                copy_route(data, spare, solution.routes + best.vehicle)
                if insert(&solution.pricing, spare, guest, &best) == FEASIBLE:
                    fix_windows(&spare.line)
                start = spare.line.nodes[best.position + 1].earliest
        finally:
            kind.tasks[2 * guest], kind.tasks[2 * guest + 1] = kept[0], kept[1]
    return None if best.vehicle == OUT else (best.cost, best.vehicle, best.position, start)


@cython.final
cdef class RouteProbe:
    """One route's kernels, for tests and benchmarks. `repeats` keeps Python out of a timing."""

    cdef Solution solution
    cdef Route* route

    def __cinit__(self, Solution solution not None, int vehicle):
        self.solution, self.route = solution, route_of(solution, vehicle)

    cdef int check_loose(self, int visit) except -1:
        if not 0 <= visit < self.solution.data.visits or self.solution.vehicle_of[visit] != OUT:
            raise ValueError("the visit is unknown or already served")
        return self.solution.model.require_idle()

    def slack(self, int repeats=1):
        """Update es and ls along the whole route. Returns them for each visit."""
        self.solution.model.require_idle()
        for _ in range(repeats):
            update_slack(&self.route.line, 1, self.route.line.size)
        cdef const Node* nodes = self.route.line.nodes + 1
        return [(nodes[at].earliest, nodes[at].latest) for at in range(self.route.line.size)]

    def durations(self, int repeats=1):
        """Rebuild all labels. Returns the shortest duration as found across the first leg and the last."""
        cdef double first = 0, last = 0
        self.solution.model.require_idle()
        for _ in range(repeats):
            self.route.line.prefixed = self.route.line.suffixed = 0
            first = shortest_duration(&self.route.line, 0)
            last = shortest_duration(&self.route.line, self.route.line.size)
        return first, last

    def best_insertion(self, int visit):
        """The cheapest (cost, position), as the search finds it; None if there is none."""
        cdef Insertion best
        self.check_loose(visit)
        best.cost, best.position = INFINITY, 0
        if admits(self.solution.data, self.route, visit):
            improve_insertion(&self.solution.pricing, self.route, visit, &best)
        return None if best.cost == INFINITY else (best.cost, best.position)

    def durations_by_labels(self, int visit, int repeats=1):
        """The route's duration with the visit at each position, by slack and Algorithm 1, with no bound."""
        cdef const Kind* kind = self.route.kind
        cdef const Node* node
        cdef int position, window, size = self.route.line.size
        cdef double travel_in, travel_out, ready, due, duration
        self.check_loose(visit)
        cdef const Task* task = kind.tasks + 2 * visit
        cdef Py_ssize_t row = self.solution.data.location[visit] * kind.locations
        for _ in range(max(1, repeats)):
            for position in range(size + 1):
                node = self.route.line.nodes + position
                travel_in = kind.time_to[row + node.location] * kind.time_scale
                travel_out = kind.time_from[row + node[1].location] * kind.time_scale
                ready, due = node.earliest + node.work + travel_in, node[1].latest - travel_out - task.work
                duration = INFINITY
                if window_between(task, ready, due, self.route.line.tolerance) >= 0:
                    duration = duration_with(
                        &self.route.line, position, task, travel_in, travel_out, 0, &window
                    )
                self.solution.ranked[position].key = duration
        return [self.solution.ranked[position].key for position in range(size + 1)]

    def durations_by_retiming(self, int visit, int repeats=1):
        """The same figures, each from one pass of slack and labels over the whole new route."""
        cdef int position, size = self.route.line.size
        cdef Insertion best
        self.check_loose(visit)
        for _ in range(max(1, repeats)):
            for position in range(size + 1):
                best.cost = INFINITY
                retime_insertion(&self.solution.pricing, self.route, visit, position, &best)
                self.solution.ranked[position].key = (
                    INFINITY if best.cost == INFINITY else self.solution.pricing.spare.busy + best.waiting
                )
        return [self.solution.ranked[position].key for position in range(size + 1)]
