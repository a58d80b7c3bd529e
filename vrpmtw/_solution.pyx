"""The routes and the unassigned requests, which are changed in place and undone route by route."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdlib cimport free
from libc.string cimport memset

from vrpmtw._base cimport add, below, clear, discard, ensure, free_set, init_set, uniform, zeroed
from vrpmtw._insertion cimport admits, improve_insertion
from vrpmtw._labels cimport Node, reserve
from vrpmtw._limits cimport FEASIBLE
from vrpmtw._model cimport DELIVERY, JOB, NONE, PICKUP, Kind, request_of
from vrpmtw._rank cimport full_cost
from vrpmtw._route cimport (
    DROPPED, copy_route, free_pricing, free_route, init_pricing, insert, keep_own_steps, set_steps,
    timing_cost,
)
from vrpmtw._trips cimport is_needless


@cython.final
cdef class Solution:
    """Routes that are always feasible, the unassigned requests, and the best such state so far.

    Vehicles and steps are the model's indices. Python's `routes` map a vehicle to its steps.
    """

    def __cinit__(
        self, Model model not None, unsigned long long seed, bint fixed_windows=False,
        Neighbours neighbours=None,
    ):
        cdef const Data* data = &model.data
        self.neighbours = Neighbours(model) if neighbours is None else neighbours
        if self.neighbours.model is not model or fixed_windows and not data.plain_labels:
            raise ValueError("the model does not suit these neighbours, or fixed windows")
        self.model, self.data, self.random, self.max_routes = model, data, &self.pricing.random, INT_MAX
        init_pricing(&self.pricing, data)
        self.pricing.random.state, self.pricing.fixed_windows = seed, fixed_windows
        self.best_steps = <Stack*> zeroed(data.vehicles, sizeof(Stack))
        self.routes = <Route*> zeroed(2 * data.vehicles, sizeof(Route))
        self.saved = self.routes + data.vehicles
        self.vehicle_of = <int*> zeroed(3 * data.tasks, sizeof(int))
        self.moved_from, self.last_seen_at = self.vehicle_of + data.tasks, self.vehicle_of + 2 * data.tasks
        memset(self.vehicle_of, NONE, 2 * data.tasks * sizeof(int))
        self.penalty = <double*> zeroed(3 * data.tasks, sizeof(double))
        self.least_penalty, self.round_trip = self.penalty + data.tasks, self.penalty + 2 * data.tasks
        self.ranked = <Ranked*> zeroed(data.tasks, sizeof(Ranked))
        self.sequence = <int*> zeroed(self.pricing.longest, sizeof(int))
        self.picked_up_on = <long long*> zeroed(data.tasks, sizeof(long long))
        self.idle = <Set*> zeroed(data.kind_count, sizeof(Set))
        self.idle_memory = <int*> zeroed(2 * data.vehicles, sizeof(int))
        init_set(&self.unassigned, data.tasks)
        init_set(&self.declined, data.tasks)
        init_set(&self.dependent, data.tasks)
        init_set(&self.moved, data.tasks)
        init_set(&self.used, data.vehicles)
        init_set(&self.touched, data.vehicles)
        init_set(&self.edited, data.vehicles)
        init_set(&self.unrecorded, data.vehicles)
        self.start_empty()

    cdef int start_empty(self) except -1:
        cdef const Data* data = self.data
        cdef const Kind* kind
        cdef int index, vehicle, request
        cdef Insertion best
        cdef bint admitted
        for index in range(data.kind_count):
            kind = data.kinds + index
            self.idle[index] = Set(self.idle_memory + kind.first_vehicle, self.idle_memory + data.vehicles, 0)
            for vehicle in range(kind.first_vehicle, kind.first_vehicle + kind.vehicles):
                self.routes[vehicle].kind, self.routes[vehicle].vehicle = kind, vehicle
                if set_steps(&self.pricing, self.routes + vehicle, NULL, 0) != FEASIBLE:
                    raise ValueError("a vehicle's limits forbid even an empty route")
                add(self.idle + index, vehicle)
        for request in range(data.tasks):
            if request_of(data, request) != request:
                continue
            best.cost, admitted = INFINITY, False
            for index in range(data.kind_count):
                vehicle = data.kinds[index].first_vehicle
                if best.cost == INFINITY and admits(data, self.routes + vehicle, request):
                    admitted = True
                    improve_insertion(&self.pricing, self.routes + vehicle, request, &best)
            self.round_trip[request] = best.cost
            if best.cost < INFINITY:
                self.round_trip[request] -= self.routes[best.vehicle].kind.opening_cost
                self.dearest_request = max(self.dearest_request, best.cost)
            elif admitted and not data.metric:
                add(&self.dependent, request)
            if best.cost < INFINITY or self.dependent.places[request]:
                add(&self.unassigned if data.required[request] else &self.declined, request)
            self.has_prizes |= not data.required[request]
            self.totals.lost_importance += data.importance[request]
            self.totals.unassigned += data.required[request]
            self.totals.declined += not data.required[request]
        self.add_up()
        self.commit()
        return self.record()

    def __dealloc__(self):
        cdef int index
        if self.routes != NULL:
            for index in range(self.saved - self.routes):
                free_route(self.routes + index)
                free_route(self.saved + index)
                free(self.best_steps[index].items)
        free_pricing(&self.pricing)
        free(self.routes)
        free(self.best_steps)
        free(self.vehicle_of)
        free(self.penalty)
        free(self.ranked)
        free(self.sequence)
        free(self.picked_up_on)
        free(self.idle)
        free(self.idle_memory)
        free_set(&self.unassigned)
        free_set(&self.declined)
        free_set(&self.dependent)
        free_set(&self.moved)
        free_set(&self.used)
        free_set(&self.touched)
        free_set(&self.edited)
        free_set(&self.unrecorded)

    @property
    def cost(self):
        """With the prizes forgone, and timing at its full price unless `timing_share` is 0."""
        return full_cost(&self.totals)

    @property
    def route_count(self):
        return self.used.count

    @property
    def served_count(self):
        return self.served()

    @property
    def extra_unassigned(self):
        """How many more tasks are unassigned than in the best plan."""
        return self.totals.unassigned - self.best.unassigned

    @property
    def without_room(self):
        """How many of the unassigned requests could have a route of their own."""
        cdef int index, count = 0
        for index in range(self.unassigned.count):
            count += not self.dependent.places[self.unassigned.items[index]]
        return count

    @property
    def dependent_count(self):
        return self.dependent.count

    @property
    def best_rank(self):
        return self.best.lost_importance, self.best.unassigned, full_cost(&self.best)

    @property
    def timing_share(self):
        """The share of the cost of timing that the search pays. Reload the routes on leaving 0."""
        return self.pricing.timing_share

    @timing_share.setter
    def timing_share(self, double share):
        self.pricing.timing_share = share

    def set_penalties(self, penalties):
        cdef int request
        for request, penalty in zip(range(self.data.tasks), penalties):
            self.penalty[request] = penalty if self.data.required[request] else 0

    def set_least_penalties(self, penalties):
        cdef int request
        for request, penalty in zip(range(self.data.tasks), penalties):
            self.least_penalty[request] = penalty

    def relax_penalties(self, double floor, double kept):
        """Move each penalty towards `floor` a task above its least; `kept` of the gap stays."""
        cdef int request
        cdef double least
        for request in range(self.data.tasks):
            if self.data.required[request]:
                least = floor * self.data.required[request] + self.least_penalty[request]
                self.penalty[request] = least + kept * (self.penalty[request] - least)

    def current_routes(self):
        cdef const Route* route
        cdef int index, at
        self.model.require_idle()
        routes = {}
        for index in range(self.used.count):
            route = self.routes + self.used.items[index]
            routes[route.vehicle] = [route.line.nodes[at].step for at in range(1, route.line.size + 1)]
        return routes

    def best_routes(self):
        cdef const int* step
        cdef int vehicle
        self.model.require_idle()
        routes = {}
        for vehicle in range(self.data.vehicles):
            step = <const int*> self.best_steps[vehicle].items
            if step != NULL and step[0] != NONE:
                routes[vehicle] = steps = []
                while step[0] != NONE:
                    steps.append(step[0])
                    step += 1
        return routes

    def load(self, dict routes not None, bint as_best=True):
        """Become these routes, less the steps that make them infeasible."""
        cdef int vehicle, count
        routes = {int(vehicle_): [int(step) for step in steps] for vehicle_, steps in routes.items()}
        self.check_routes(routes)
        while self.used.count:
            self.rewrite(self.used.items[0], NULL, 0, NONE)
        for vehicle, steps in routes.items():
            count = 0
            for step in steps[: self.pricing.longest]:
                self.sequence[count] = step
                count += 1
            self.rewrite(vehicle, self.sequence, count, NONE)
        self.add_up()
        self.commit()
        if as_best:
            self.record()

    cdef int check_routes(self, dict routes) except -1:
        steps = [step for route in routes.values() for step in route]
        tasks = [step for step in steps if step < self.data.tasks]
        if len(set(tasks)) < len(tasks) or steps and not 0 <= min(steps) <= max(steps) < self.data.steps:
            raise ValueError("a step is unknown, or a task is served twice")
        if not all([0 <= vehicle < self.data.vehicles for vehicle in routes]):
            raise ValueError("a vehicle is unknown")
        return self.model.require_idle()

    def take_as_best(self):
        """Make the present plan the best, whatever it costs."""
        self.model.require_idle()
        self.record()

    def empty_route(self, int vehicle):
        """Unassign all the requests of this vehicle."""
        self.check_routes({vehicle: []})
        self.rewrite(vehicle, NULL, 0, NONE)
        self.commit()

    cdef void commit(self) noexcept nogil:
        cdef int index
        for index in range(self.touched.count):
            add(&self.unrecorded, self.touched.items[index])
        clear(&self.touched)
        clear(&self.moved)
        self.totals_before, self.penalty_change = self.totals, 0
        self.routes_before, self.unassigned_before = self.used.count, self.unassigned.count

    cdef void rollback(self) noexcept nogil:
        cdef int index, vehicle, request
        for index in range(self.touched.count):
            vehicle = self.touched.items[index]
            self.routes[vehicle], self.saved[index] = self.saved[index], self.routes[vehicle]
            self.sync(vehicle)
        for index in range(self.moved.count):
            request = self.moved.items[index]
            self.moved.places[request] = 0
            self.place(request, self.moved_from[request])
        self.moved.count = 0
        clear(&self.touched)
        self.totals, self.penalty_change = self.totals_before, 0

    cdef double change(self) noexcept nogil:
        """What the open iteration has added to the cost that the search sees, penalties included."""
        return (
            self.totals.cost - self.totals_before.cost
            + self.pricing.timing_share * (self.totals.timing_cost - self.totals_before.timing_cost)
            + (self.penalty_change + self.route_penalty * (self.used.count - self.routes_before))
        )

    cdef int record(self) except -1 nogil:
        """Make the committed state the best plan."""
        cdef int index, position
        cdef const Route* route
        cdef Stack* steps
        for index in range(self.unrecorded.count):
            route = self.routes + self.unrecorded.items[index]
            steps = self.best_steps + route.vehicle
            reserve(steps, route.line.size + 1, sizeof(int))
            for position in range(route.line.size + 1):
                (<int*> steps.items)[position] = route.line.nodes[position + 1].step
        clear(&self.unrecorded)
        self.best, self.best_route_count = self.totals, self.used.count
        self.improvements += 1
        return 0

    cdef void add_up(self) noexcept nogil:
        """Clear the totals of the rounding that gathers as routes come and go."""
        cdef int index
        cdef const Route* route
        self.totals.cost = self.totals.timing_cost = 0
        for index in range(self.used.count):
            route = self.routes + self.used.items[index]
            self.totals.cost += route.cost
            self.totals.timing_cost += timing_cost(route)
        for index in range(self.data.tasks if self.has_prizes else 0):
            self.totals.cost += self.data.prize[index] * (self.vehicle_of[index] == NONE)

    cdef inline void assign(self, int request, int vehicle) noexcept nogil:
        cdef int before = self.vehicle_of[request], tasks = self.data.required[request]
        cdef int leaving = (vehicle == NONE) - (before == NONE)
        if add(&self.moved, request):
            self.moved_from[request] = before
        if tasks:
            self.totals.unassigned += leaving * tasks
            self.totals.lost_importance += leaving * self.data.importance[request]
            self.penalty_change += leaving * self.penalty[request]
        else:
            self.totals.cost += leaving * self.data.prize[request]
            self.totals.declined += leaving
        self.place(request, vehicle)

    cdef inline void place(self, int request, int vehicle) noexcept nogil:
        """Only `assign` and `rollback` keep the totals in step with this."""
        cdef int tasks = self.data.required[request]
        cdef Set* waiting = &self.unassigned if tasks else &self.declined
        self.vehicle_of[request] = self.vehicle_of[request + (tasks >> 1)] = vehicle
        if vehicle == NONE:
            add(waiting, request)
        else:
            discard(waiting, request)

    cdef void sync(self, int vehicle) noexcept nogil:
        cdef Set* idle = self.idle + (self.routes[vehicle].kind - self.data.kinds)
        if self.routes[vehicle].line.size:
            if add(&self.used, vehicle):
                discard(idle, vehicle)
        elif add(idle, vehicle):
            discard(&self.used, vehicle)

    cdef int open_route(self, int vehicle) except -1 nogil:
        """Every edit of a route stands between this call and `close_route`."""
        cdef Route* route = self.routes + vehicle
        if not self.touched.places[vehicle]:
            copy_route(self.data, self.saved + self.touched.count, route)
            add(&self.touched, vehicle)
        self.totals.cost -= route.cost
        self.totals.timing_cost -= timing_cost(route)
        self.edits += 1
        return 0

    cdef int close_route(self, int vehicle, int fault, int focus) except -1 nogil:
        """Eject steps until the edited route is feasible: around position `focus`, or where it fails.

        Even a removal can need this, since real roads break the triangle inequality.
        """
        cdef Route* route = self.routes + vehicle
        cdef Node* node
        cdef int position
        while fault != FEASIBLE and route.line.size:
            if focus != NONE and fault >= focus:
                focus = position = focus - below(self.random, 2)
            else:
                position = fault
            node = route.line.nodes + max(1, min(position, route.line.size))
            focus = focus if focus == NONE else max(focus, 1)
            if node.step < self.data.tasks:
                self.assign(request_of(self.data, node.step), NONE)
            else:
                node.step = DROPPED
            fault = keep_own_steps(&self.pricing, route, self.vehicle_of, True)
        self.totals.cost += route.cost
        self.totals.timing_cost += timing_cost(route)
        self.sync(vehicle)
        return 0

    cdef void mark_whole_shipments(self, const Route* route, const int* steps, int count) noexcept nogil:
        """Let `picked_up_on` be negative for each pickup whose delivery follows on the same trip."""
        cdef int index, step
        self.trips_met += 1
        for index in range(count):
            step = steps[index]
            if step >= self.data.tasks:
                self.trips_met += route.kind.allowed[step]
            elif self.data.type[step] == PICKUP:
                self.picked_up_on[step] = self.trips_met
            elif self.data.type[step] == DELIVERY:
                self.picked_up_on[step - 1] = -(self.picked_up_on[step - 1] == self.trips_met)

    cdef int rewrite(self, int vehicle, const int* steps, int count, int focus) except -1 nogil:
        """Give the vehicle these steps, as far as they fit. Their former routes must be rewritten too."""
        cdef const Data* data = self.data
        cdef Route* route = self.routes + vehicle
        cdef int index, step, request, kept = 0, reloads = 0
        cdef int most_reloads = min(route.kind.max_reloads, self.pricing.longest - data.tasks)
        cdef bint whole
        self.open_route(vehicle)
        for index in range(1, route.line.size + 1):
            step = route.line.nodes[index].step
            if step < data.tasks and self.vehicle_of[step] == vehicle:
                self.assign(step, NONE)  # A shipment's pickup comes first.
        if data.has_shipments:
            self.mark_whole_shipments(route, steps, count)
        for index in range(count):
            step = steps[index]
            if step >= data.tasks:
                if not route.kind.allowed[step] or reloads >= most_reloads:
                    continue
                reloads += 1
            else:
                request, whole = step, True
                if data.has_shipments and data.type[step] != JOB:
                    request = request_of(data, step)
                    whole = self.picked_up_on[request] < 0
                if not (whole and route.kind.allowed[request]):
                    if self.vehicle_of[request] != NONE:
                        self.assign(request, NONE)
                    continue
                self.assign(request, vehicle)
            self.sequence[kept] = step
            kept += 1
        kept = kept if kept > reloads else 0
        return self.close_route(vehicle, set_steps(&self.pricing, route, self.sequence, kept), focus)

    cdef void remove(self, int step) noexcept nogil:
        """Unassign the step's request, if it has one. Its nodes stay in their route until `close_gaps`."""
        if step < self.data.tasks and self.vehicle_of[step] != NONE:
            add(&self.edited, self.vehicle_of[step])
            self.assign(request_of(self.data, step), NONE)

    cdef int close_gaps(self) except -1 nogil:
        cdef int vehicle
        while self.edited.count:
            vehicle = self.edited.items[0]
            discard(&self.edited, vehicle)
            self.open_route(vehicle)
            self.close_route(
                vehicle, keep_own_steps(&self.pricing, self.routes + vehicle, self.vehicle_of, False), NONE
            )
        return 0

    cdef int drop_reloads(self, double chance) except -1 nogil:
        """Drop, each by this chance, the reloads that the changed routes can do without."""
        cdef int index, position
        cdef Route* route
        for index in range(self.touched.count):
            route = self.routes + self.touched.items[index]
            position = route.line.size if route.used.reloads else 0
            while 0 < position <= route.line.size:
                if route.line.nodes[position].step >= self.data.tasks and uniform(self.random) < chance:
                    if is_needless(&self.pricing, route, position, self.vehicle_of):
                        self.open_route(route.vehicle)
                        copy_route(self.data, route, &self.pricing.trial)
                        self.close_route(route.vehicle, FEASIBLE, NONE)
                position -= 1
        return 0

    cdef int put(self, int request, const Insertion* insertion) except -1 nogil:
        cdef int vehicle = insertion.vehicle
        ensure(self.vehicle_of[request] == NONE, "a request is served once")
        self.open_route(vehicle)
        self.assign(request, vehicle)
        return self.close_route(
            vehicle, insert(&self.pricing, self.routes + vehicle, request, insertion), NONE
        )

    cdef int position_of(self, int task) noexcept nogil:
        cdef const Route* route = self.routes + self.vehicle_of[task]
        cdef const Node* nodes = route.line.nodes
        cdef int position = self.last_seen_at[task]
        if position > route.line.size or nodes[position].step != task:
            position = 1
            while nodes[position].step != task:
                position += 1
            self.last_seen_at[task] = position
        return position

    cdef int any_served(self) noexcept nogil:
        """There must be one."""
        cdef int task = below(self.random, self.data.tasks)
        while self.vehicle_of[task] == NONE:
            task = below(self.random, self.data.tasks)
        return task

    cdef int idle_vehicle(self, int kind) noexcept nogil:
        """An idle vehicle of this kind that may be taken into use, or NONE."""
        cdef const Set* idle = self.idle + kind
        if not idle.count or self.used.count >= self.max_routes and self.data.kinds[kind].fixed_cost > 0:
            return NONE
        return idle.items[idle.count - 1]

    cdef int try_idle_vehicles(self, int request, Insertion* best, bint every_kind) except -1 nogil:
        """Of very many kinds it tries only a few, unless told otherwise."""
        cdef int kind, index, kinds = self.data.kind_count
        if every_kind or kinds <= 2 * KINDS_TRIED:
            for kind in range(kinds):
                self.try_idle(kind, request, best)
            return 0
        for index in range(self.touched.count):
            self.try_idle(self.routes[self.touched.items[index]].kind - self.data.kinds, request, best)
        for _ in range(KINDS_TRIED):
            self.try_idle(below(self.random, kinds), request, best)
        return 0

    cdef inline int try_idle(self, int kind, int request, Insertion* best) except -1 nogil:
        cdef int vehicle = self.idle_vehicle(kind)
        if vehicle != NONE and self.data.kinds[kind].fixed_cost < best.cost:
            if admits(self.data, self.routes + vehicle, request):
                improve_insertion(&self.pricing, self.routes + vehicle, request, best)
        return 0
