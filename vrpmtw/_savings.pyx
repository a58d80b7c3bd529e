"""Clarke and Wright's savings, over each job's neighbours: a first plan for a large problem."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t, uint64_t

import numpy as np

from vrpmtw._limits cimport FEASIBLE
from vrpmtw._loads cimport load_limit
from vrpmtw._model cimport JOB, NONE, Data, Kind
from vrpmtw._rank cimport outranks
from vrpmtw._route cimport Route, priced, set_steps
from vrpmtw._solution cimport Solution
from vrpmtw._travel cimport leg_cost, way

cdef union Key:
    float saving
    uint32_t bits


def join_by_savings(Solution solution not None, double shape, double radial):
    """Give idle vehicles routes of the unassigned jobs without a prize. Other requests stay as they are."""
    solution.model.require_idle()
    cdef Tours tours = Tours(solution)
    cdef const uint64_t[::1] pairs = tours.pairs(shape, radial)
    cdef Py_ssize_t index
    cdef uint32_t pair, count = solution.neighbours.count
    for index in range(len(pairs) - 1, -1, -1):
        pair = <uint32_t> pairs[index]
        if tours.far_end[pair // count] != NONE:
            tours.join(pair // count, solution.neighbours.of(pair // count)[pair % count])
    tours.hand_out()
    if outranks(&solution.totals, &solution.best):
        solution.record()


@cython.final
cdef class Tours:
    """Routes that have no vehicle yet. Each figure of a tour is kept at both its ends."""

    cdef Solution solution
    cdef const Data* data
    cdef int[:, ::1] links  # by job: the jobs beside it, in either order, or NONE
    cdef int[::1] far_end  # NONE inside a tour, and for what is in none
    cdef int[::1] leads  # whether the tour is driven from this end
    cdef int[::1] size
    cdef int[::1] home  # the kind of vehicle that it is built for
    cdef double[::1] cost
    cdef double[:, ::1] load

    def __cinit__(self, Solution solution not None):
        cdef const Data* data = solution.data
        cdef int index, job, unit
        self.solution, self.data = solution, data
        self.links, self.load = np.full((data.tasks, 2), NONE, np.intc), np.zeros((data.tasks, data.units))
        self.far_end, self.home = np.full((2, data.tasks), NONE, np.intc)
        self.leads, self.size = np.ones((2, data.tasks), np.intc)
        self.cost = np.zeros(data.tasks)
        for index in range(solution.unassigned.count):
            job = solution.unassigned.items[index]
            if data.type[job] == JOB and self.find_home(job):
                self.far_end[job] = job
                for unit in range(data.units):
                    self.load[job, unit] = data.delivery[job * data.units + unit]

    cdef double priced_on(self, int kind, const int* steps, int count) except? -1:
        """What these steps cost as a route of this kind; infinite if they are not feasible."""
        cdef Route* trial = &self.solution.pricing.trial
        cdef int index
        trial.kind = self.data.kinds + kind
        for index in range(count):
            if not trial.kind.allowed[steps[index]]:
                return INFINITY
        if set_steps(&self.solution.pricing, trial, steps, count) != FEASIBLE:
            return INFINITY
        return priced(&self.solution.pricing, trial)

    cdef bint find_home(self, int job) except -1:
        """The closest kind that can serve the job, and of those the largest."""
        cdef const Kind* kind
        cdef int index, location = self.data.location[job]
        cdef double trip, room, cost, shortest = INFINITY, largest = 0
        for index in range(self.data.kind_count):
            kind = self.data.kinds + index
            trip = way(&kind.travel, &kind.travel.time, kind.start, location, False)
            trip += way(&kind.travel, &kind.travel.time, location, kind.end, True)
            room = kind.capacity[0] if self.data.units else 0
            if self.solution.idle[index].count and (trip < shortest or trip == shortest and room > largest):
                cost = self.priced_on(index, &job, 1)
                if cost < INFINITY:
                    self.home[job], self.cost[job], shortest, largest = index, cost, trip, room
        return shortest < INFINITY

    cdef object pairs(self, double shape, double radial):
        """Each job and rank of a neighbour to go on to, in rising order of what that saves."""
        cdef int job, rank, other, here, there, count = self.solution.neighbours.count
        cdef Py_ssize_t kept = 0
        cdef const int* neighbours
        cdef const Kind* kind
        cdef Key key
        cdef double back, out, onward
        keys = np.empty(<Py_ssize_t> self.data.tasks * count, np.uint64)
        cdef uint64_t[::1] packed = keys
        for job in range(self.data.tasks):
            if self.home[job] == NONE:
                continue
            kind, here = self.data.kinds + self.home[job], self.data.location[job]
            neighbours, back = self.solution.neighbours.of(job), leg_cost(&kind.travel, here, kind.end)
            for rank in range(1, count):
                other = neighbours[rank]
                there = self.data.location[other]
                out = leg_cost(&kind.travel, kind.start, there)
                onward = leg_cost(&kind.travel, here, there)
                key.saving = back + out - shape * onward + radial * fabs(back - out)
                if self.home[other] != NONE:
                    # Floats now sort as their bits do. No two keys are equal, so any sort agrees.
                    key.bits = ~key.bits if key.bits >> 31 else key.bits | (<uint32_t> 1) << 31
                    packed[kept] = (<uint64_t> key.bits << 32) + <uint64_t> job * count + rank
                    kept += 1
        keys[:kept].sort()
        return keys[:kept]

    cdef int spell(self, int end, int* steps) noexcept:
        """Write the tour from this end on. Returns its size."""
        cdef int count = 0, before = NONE
        while end != NONE:
            steps[count] = end
            count += 1
            before, end = end, self.links[end, self.links[end, 0] == before]
        return count

    cdef int join(self, int last, int first) except -1:
        """Go on from one tour's end to another's, if that is feasible and cheaper."""
        cdef int head = self.far_end[last], tail = self.far_end[first], unit, end, home = self.home[last]
        cdef int* steps = self.solution.sequence
        if tail == NONE or head == first or first == last:
            return 0
        cdef const double* capacity = self.data.kinds[home].capacity
        for unit in range(self.data.units):
            if self.load[last, unit] + self.load[first, unit] > load_limit(capacity[unit]):
                return 0
        cdef int size = self.spell(head, steps)
        size += self.spell(first, steps + size)
        cdef double cost = self.priced_on(home, steps, size)
        if not cost <= self.cost[last] + self.cost[first]:
            return 0
        self.links[last, self.links[last, 0] != NONE] = first
        self.links[first, self.links[first, 0] != NONE] = last
        for unit in range(self.data.units):
            self.load[head, unit] = self.load[tail, unit] = self.load[last, unit] + self.load[first, unit]
        self.far_end[last] = self.far_end[first] = NONE
        self.far_end[head], self.far_end[tail], self.leads[head], self.leads[tail] = tail, head, True, False
        for end in (head, tail):
            self.size[end], self.home[end], self.cost[end] = size, home, cost
        return 0

    cdef int hand_out(self) except -1:
        """The longest tours go first, each to its own kind or else to the cheapest that can drive it."""
        cdef int head, size, kind, vehicle
        cdef double cost, least
        steps = np.empty(self.data.tasks + 1, np.intc)
        cdef int[::1] tour = steps
        heads = np.flatnonzero(np.not_equal(self.far_end, NONE) & np.not_equal(self.leads, 0))
        for head in heads[np.argsort(np.negative(self.size)[heads], kind="stable")].tolist():
            size, least = self.spell(head, &tour[0]), INFINITY
            vehicle = self.solution.idle_vehicle(self.home[head])
            for kind in range(self.data.kind_count if vehicle == NONE else 0):
                if self.solution.idle_vehicle(kind) != NONE:
                    cost = self.priced_on(kind, &tour[0], size)
                    if cost < least:
                        vehicle, least = self.solution.idle_vehicle(kind), cost
            if vehicle != NONE:
                self.solution.rewrite(vehicle, &tour[0], size, NONE)
                self.solution.commit()
        return 0
