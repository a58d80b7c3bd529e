"""Serving requests that can be reached only through others: one-way streets, ferries, gated estates.

No single insertion serves the first of them. So this move finds the quickest way to one of them and back over
unassigned tasks, and puts that whole chain into a route.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free

from vrpmtw._base cimport Set, any_of, below, uniform, zeroed
from vrpmtw._labels cimport Node, Task, first_window
from vrpmtw._model cimport NONE, Data, is_shipment
from vrpmtw._pieces cimport Order, push
from vrpmtw._travel cimport leg_time

cdef enum:
    MOST_SKIPPED = 3  # steps of the route that a chain may pass by
    FEW = 64  # unassigned requests, which may all be links

cdef double LATENESS = 10  # the weight of being late, against that of the detour


@cython.final
cdef class Chains:
    def __cinit__(self, Operators operators not None):
        self.operators, self.solution = operators, operators.solution
        self.steps = <int*> zeroed(self.solution.pricing.longest + MOST_LINKS, sizeof(int))

    def __dealloc__(self):
        free(self.steps)

    cdef void add_request(self, int request, const Kind* kind) noexcept nogil:
        """Work is drawn a little longer than it is, so that ways of nearly equal length all get a turn."""
        cdef const Data* data = self.solution.data
        cdef Link* link
        cdef int step
        if self.count + 2 <= MOST_LINKS and kind.allowed[request]:
            for step in range(request, request + 1 + is_shipment(data, request)):
                link = self.links + self.count
                link.step, link.location, link.taken = step, data.location[step], False
                link.work = kind.tasks[2 * step].work * (1 + uniform(self.solution.random))
                self.count += 1

    cdef void gather(self, int request, const Kind* kind) noexcept nogil:
        """Link 0 is the request's first task."""
        cdef const Set* waiting
        cdef int index, other, optional, first
        self.count = 0
        self.add_request(request, kind)
        for optional in range(2):
            waiting = &self.solution.declined if optional else &self.solution.unassigned
            first = below(self.solution.random, waiting.count)
            for index in range(waiting.count):
                other = waiting.items[(first + index) % waiting.count]
                if other != request and (
                    waiting.count <= FEW
                    or self.solution.dependent.places[other]
                    or self.solution.moved.places[other]
                ):
                    self.add_request(other, kind)

    cdef void find_ways(self, const Kind* kind, bint outwards) noexcept nogil:
        """Dijkstra's algorithm, over the links that are not taken."""
        cdef int[MOST_LINKS] waiting
        cdef int index, left = 0, nearest = 0, here, following
        cdef double time
        cdef Link* link
        self.links[0].time[outwards], self.links[0].towards[outwards] = 0, NONE
        for index in range(1, self.count):
            self.links[index].time[outwards] = INFINITY
            waiting[left] = index
            left += not self.links[index].taken
        while left and self.links[nearest].time[outwards] < INFINITY:
            here, following = self.links[nearest].location, 0
            for index in range(left):
                link = self.links + waiting[index]
                if outwards:
                    time = leg_time(&kind.travel, here, link.location)
                else:
                    time = leg_time(&kind.travel, link.location, here)
                time += self.links[nearest].time[outwards] + link.work
                if time < link.time[outwards]:
                    link.time[outwards], link.towards[outwards] = time, nearest
                if link.time[outwards] < self.links[waiting[following]].time[outwards]:
                    following = index
            left -= 1
            nearest, waiting[following] = waiting[following], waiting[left]

    cdef double hop(self, const Kind* kind, int location, bint outwards, int* link) noexcept nogil:
        """The least time from a location to link 0, or outwards to it, and the link that is next to it."""
        cdef int index, there
        cdef double time, least = INFINITY
        link[0] = 0
        for index in range(self.count):
            there = self.links[index].location
            time = leg_time(&kind.travel, there if outwards else location, location if outwards else there)
            time += self.links[index].time[outwards]
            if time < least:
                least, link[0] = time, index
        return least

    cdef void improve_gap(self, const Route* route, Gap* best) noexcept nogil:
        cdef const Kind* kind = route.kind
        cdef const Task* task = kind.tasks + 2 * self.links[0].step
        cdef const Node* node
        cdef int position, entry, leaving, window
        cdef double inward, outward, arrival, start, late, score
        for position in range(route.line.size + 1 if kind.allowed[self.links[0].step] else 0):
            node = route.line.nodes + position
            inward = self.hop(kind, node.location, False, &entry)
            outward = self.hop(kind, node[1].location, True, &leaving)
            if outward == INFINITY:
                outward = self.hop(kind, kind.end, True, &leaving)
            arrival = node.earliest + node.work + inward
            window = first_window(task, arrival)
            start = max(arrival, task.windows[window].opens)
            late = max(0.0, start - task.windows[window].closes, start + task.work + outward - node[1].latest)
            score = inward + outward + node.work - node.gap + LATENESS * late
            score *= 1 + 0.5 * uniform(self.solution.random)
            if score < best.score:
                best[0] = Gap(score, route.vehicle, position, entry)

    cdef int thread(self) except -1 nogil:
        """Returns 0 if it has changed nothing."""
        cdef const Data* data = self.solution.data
        cdef const Set* dependent = &self.solution.dependent
        cdef const Kind* kind = data.kinds + below(self.solution.random, data.kind_count)
        cdef const Set* near
        cdef Gap gap = Gap(INFINITY, NONE, 0, 0)
        cdef int index, link, resumed = 0, leaving = 0, position, vehicle
        if not dependent.count:
            return 0
        cdef int request = any_of(self.solution.random, dependent)
        for _ in range(3):
            if self.solution.vehicle_of[request] != NONE:
                request = any_of(self.solution.random, dependent)
        if not kind.allowed[request]:
            return 0
        if self.solution.vehicle_of[request] != NONE or below(self.solution.random, 2):
            self.solution.remove(request)
            self.operators.remove_strings(request)
        self.gather(request, kind)
        self.find_ways(kind, False)
        self.find_ways(kind, True)
        vehicle = self.solution.idle_vehicle(kind - data.kinds)
        if vehicle != NONE and (not self.solution.used.count or below(self.solution.random, 4) == 0):
            self.improve_gap(self.solution.routes + vehicle, &gap)
        else:
            near = self.operators.routes_near(request)
            for index in range(near.count):
                if below(self.solution.random, 4):
                    self.improve_gap(self.solution.routes + near.items[index], &gap)
            if self.solution.used.count:
                vehicle = any_of(self.solution.random, &self.solution.used)
                self.improve_gap(self.solution.routes + vehicle, &gap)
        if gap.vehicle == NONE:
            return 1

        cdef const Route* route = self.solution.routes + gap.vehicle
        cdef const Node* nodes = route.line.nodes
        cdef Order order = Order(self.steps, 0)
        cdef double time, least = INFINITY
        for position in range(1, gap.position + 1):
            push(&order, nodes[position].step)
        link = gap.entry
        while link != NONE:
            push(&order, self.links[link].step)
            self.links[link].taken, link = True, self.links[link].towards[0]
        self.find_ways(kind, True)  # The way out may not use the way in.
        for position in range(gap.position + 1, route.line.size + 2):
            if position - gap.position <= 1 + MOST_SKIPPED or least == INFINITY:
                time = self.hop(route.kind, nodes[position].location, True, &link)
                if not resumed or 4 * time < least:
                    least, resumed, leaving = time, position, link
        link = leaving
        while link:
            order.count, link = order.count + 1, self.links[link].towards[1]
        position, link = order.count, leaving
        while link:
            position -= 1
            order.steps[position], link = self.links[link].step, self.links[link].towards[1]
        for position in range(resumed, route.line.size + 1):
            push(&order, nodes[position].step)
        self.solution.rewrite(gap.vehicle, order.steps, order.count, NONE)
        return 1
