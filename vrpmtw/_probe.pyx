"""Single kernels on one route, for tests and benchmarks."""

cimport cython
from libc.math cimport INFINITY

from vrpmtw._insertion cimport admits, improve_insertion
from vrpmtw._labels cimport Node, Task, duration_with, shortest_duration, update_slack, window_between
from vrpmtw._model cimport NONE, Kind, request_of
from vrpmtw._route cimport Insertion, Route, improve_by_retiming, place_after
from vrpmtw._solution cimport Solution
from vrpmtw._travel cimport leg_time, time_into


@cython.final
cdef class RouteProbe:
    """`repeats` keeps Python out of a timing."""

    cdef Solution solution
    cdef Route* route

    def __cinit__(self, Solution solution not None, int vehicle):
        if not 0 <= vehicle < solution.data.vehicles:
            raise ValueError("the vehicle is unknown")
        self.solution, self.route = solution, solution.routes + vehicle

    cdef int require_unassigned(self, int visit) except -1:
        if not 0 <= visit < self.solution.data.tasks or self.solution.vehicle_of[visit] != NONE:
            raise ValueError("the visit is unknown or already served")
        if request_of(self.solution.data, visit) != visit:
            raise ValueError("a shipment goes by its pickup")
        return self.solution.model.require_idle()

    cdef int require_plain_labels(self) except -1:
        if not self.solution.data.plain_labels:
            raise ValueError("the model is timed by the timetable")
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
        self.require_plain_labels()
        for _ in range(repeats):
            self.route.line.prefixed = self.route.line.suffixed = 0
            first = shortest_duration(&self.route.line, 0)
            last = shortest_duration(&self.route.line, self.route.line.size)
        return first, last

    def best_insertion(self, int visit):
        """The cheapest (cost, position), as the search finds it; None if there is none."""
        cdef Insertion best
        self.require_unassigned(visit)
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
        self.require_unassigned(visit)
        self.require_plain_labels()
        cdef const Task* task = kind.tasks + 2 * visit
        cdef int location = self.solution.data.location[visit]
        for _ in range(max(1, repeats)):
            for position in range(size + 1):
                node = self.route.line.nodes + position
                travel_in = time_into(&kind.travel, node.location, location)
                travel_out = leg_time(&kind.travel, location, node[1].location)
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
        self.require_unassigned(visit)
        self.require_plain_labels()
        for _ in range(max(1, repeats)):
            for position in range(size + 1):
                best.cost = INFINITY
                improve_by_retiming(
                    &self.solution.pricing, self.route, visit, place_after(self.route, position, 0), &best
                )
                self.solution.ranked[position].key = (
                    INFINITY if best.cost == INFINITY else self.solution.pricing.trial.busy + best.waiting
                )
        return [self.solution.ranked[position].key for position in range(size + 1)]
