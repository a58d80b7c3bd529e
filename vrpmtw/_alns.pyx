"""The solution, which is changed in place and undone route by route, and the paper's operators on it."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from vrpmtw._base cimport (
    add, any_of, below, clear, discard, ensure, free_set, init_set, resized, select, uniform, zeroed,
)
from vrpmtw._labels cimport Node
from vrpmtw._model cimport Kind, closeness
from vrpmtw._route cimport (
    FEASIBLE, OVER_LIMIT, admits, copy_route, free_pricing, free_route, improve_insertion, init_pricing,
    insert, keep_own_visits, set_visits,
)


@cython.final
cdef class Solution:
    """Routes that are always feasible, the visits left out, and the best such state so far.

    Vehicles and visits are the model's indices. Python's `routes` map a vehicle to its visits.
    """

    def __cinit__(self, Model model not None, unsigned long long seed, bint fixed_windows=False):
        cdef const Data* data = &model.data
        cdef const Kind* kind
        cdef int index, vehicle, visit
        cdef Insertion best
        cdef bint admitted
        self.model, self.data, self.random, self.max_routes = model, data, &self.pricing.random, INT_MAX
        init_pricing(&self.pricing, data)
        self.pricing.random.state, self.pricing.fixed_windows = seed, fixed_windows
        self.routes = <Route*> zeroed(2 * data.vehicles, sizeof(Route))
        self.saved = self.routes + data.vehicles
        self.vehicle_of = <int*> zeroed(3 * data.visits + data.vehicles, sizeof(int))
        self.moved_from, self.best_next = self.vehicle_of + data.visits, self.vehicle_of + 2 * data.visits
        self.best_first = self.vehicle_of + 3 * data.visits
        memset(self.vehicle_of, OUT, (3 * data.visits + data.vehicles) * sizeof(int))
        self.alone = <unsigned char*> zeroed(data.visits, 1)
        self.penalty = <double*> zeroed(data.visits, sizeof(double))
        self.ranked = <Ranked*> zeroed(data.visits, sizeof(Ranked))
        self.idle = <Set*> zeroed(data.kind_count, sizeof(Set))
        self.idle_memory = <int*> zeroed(2 * data.vehicles, sizeof(int))
        init_set(&self.out, data.visits)
        init_set(&self.moved, data.visits)
        init_set(&self.used, data.vehicles)
        init_set(&self.touched, data.vehicles)
        init_set(&self.edited, data.vehicles)
        init_set(&self.unrecorded, data.vehicles)
        for index in range(data.kind_count):
            kind = data.kinds + index
            self.idle[index] = Set(self.idle_memory + kind.first_vehicle, self.idle_memory + data.vehicles, 0)
            for vehicle in range(kind.first_vehicle, kind.first_vehicle + kind.vehicles):
                self.routes[vehicle].kind, self.routes[vehicle].vehicle = kind, vehicle
                if set_visits(&self.pricing, self.routes + vehicle, NULL, 0) != FEASIBLE:
                    raise ValueError("a vehicle's limits forbid even an empty route")
                add(self.idle + index, vehicle)
        for visit in range(data.visits):
            best.cost, admitted = INFINITY, False
            for index in range(data.kind_count):
                vehicle = data.kinds[index].first_vehicle
                if best.cost == INFINITY and admits(data, self.routes + vehicle, visit):
                    admitted = True
                    improve_insertion(&self.pricing, self.routes + vehicle, visit, &best)
            self.alone[visit] = best.cost < INFINITY
            self.dearest_visit = max(self.dearest_visit, best.cost if self.alone[visit] else 0)
            if self.alone[visit] or admitted and not data.metric:
                add(&self.out, visit)
            self.totals.lost_priority += data.priority[visit]
        self.totals.left_out = data.visits
        self.commit()
        self.record()

    def __dealloc__(self):
        cdef int index
        if self.routes != NULL:
            for index in range(2 * (self.saved - self.routes)):
                free_route(self.routes + index)
        free_pricing(&self.pricing)
        free(self.routes)
        free(self.vehicle_of)
        free(self.alone)
        free(self.penalty)
        free(self.ranked)
        free(self.idle)
        free(self.idle_memory)
        free_set(&self.out)
        free_set(&self.moved)
        free_set(&self.used)
        free_set(&self.touched)
        free_set(&self.edited)
        free_set(&self.unrecorded)

    @property
    def cost(self):
        """With waiting at its full price, unless `wait_share` is 0."""
        return self.totals.cost + self.totals.wait_cost

    @property
    def fixed_cost(self):
        return sum([self.routes[self.used.items[index]].kind.fixed_cost for index in range(self.used.count)])

    @property
    def driving_cost(self):
        cdef double total = 0
        cdef const Route* route
        for index in range(self.used.count):
            route = self.routes + self.used.items[index]
            total += route.cost - route.kind.fixed_cost
            total -= route.kind.work_price * (route.busy - route.travel_time)
        return total

    @property
    def travel_time(self):
        return sum([self.routes[self.used.items[index]].travel_time for index in range(self.used.count)])

    @property
    def route_count(self):
        return self.used.count

    @property
    def missing(self):
        """How many more visits are left out than in the best plan."""
        return self.totals.left_out - self.best.left_out

    @property
    def crowded_out(self):
        """How many of the visits left out could have a route of their own."""
        return sum([self.alone[self.out.items[index]] for index in range(self.out.count)])

    @property
    def best_rank(self):
        return self.best.lost_priority, self.best.left_out, self.best.cost + self.best.wait_cost

    @property
    def wait_share(self):
        """The share of its price that the search pays for waiting. Reload the routes on leaving 0."""
        return self.pricing.wait_share

    @wait_share.setter
    def wait_share(self, double share):
        self.pricing.wait_share = share

    def set_penalties(self, penalties):
        cdef int visit
        for visit, penalty in zip(range(self.data.visits), penalties):
            self.penalty[visit] = penalty

    def current_routes(self):
        cdef const Route* route
        self.model.require_idle()
        routes = {}
        for index in range(self.used.count):
            route = self.routes + self.used.items[index]
            routes[route.vehicle] = [route.line.nodes[at].visit for at in range(1, route.line.size + 1)]
        return routes

    def best_routes(self):
        cdef int vehicle, visit
        self.model.require_idle()
        routes = {}
        for vehicle in range(self.data.vehicles):
            visit = self.best_first[vehicle]
            if visit != OUT:
                routes[vehicle] = visits = []
                while visit != OUT:
                    visits.append(visit)
                    visit = self.best_next[visit]
        return routes

    def load(self, dict routes not None, bint as_best=True):
        """Become these routes, less the visits that make them infeasible."""
        cdef int vehicle, count
        routes = {int(vehicle_): [int(visit) for visit in visits] for vehicle_, visits in routes.items()}
        self.check_routes(routes)
        while self.used.count:
            self.rewrite(self.used.items[0], NULL, 0, OUT)
        for vehicle, visits in routes.items():
            count = 0
            for visit in visits:
                self.pricing.sequence[count] = visit
                count += 1
            self.rewrite(vehicle, self.pricing.sequence, count, OUT)
        self.add_up()
        self.commit()
        if as_best:
            self.record()

    cdef int check_routes(self, dict routes) except -1:
        served = [visit for visits in routes.values() for visit in visits]
        if len(set(served)) < len(served) or not all([0 <= visit < self.data.visits for visit in served]):
            raise ValueError("a visit is unknown or served twice")
        if not all([0 <= vehicle < self.data.vehicles for vehicle in routes]):
            raise ValueError("a vehicle is unknown")
        return self.model.require_idle()

    def empty_route(self, int vehicle):
        """Leave out all the visits of this vehicle."""
        self.check_routes({vehicle: []})
        self.rewrite(vehicle, NULL, 0, OUT)
        self.commit()

    def fill(self, bint first_fit=False):
        """Insert the visits left out, by priority and then at random, until none fits. Returns how many did.

        Each takes its cheapest place in the plan or, with `first_fit`, in the first route that has one.
        """
        cdef int index, visit, vehicle, before = self.totals.left_out, last_round = -1
        cdef Insertion best
        cdef double blink = self.pricing.blink
        self.model.require_idle()
        self.pricing.blink = 0
        while 0 < self.out.count != last_round:
            last_round = self.out.count
            order = [
                (-self.data.priority[self.out.items[index]], uniform(self.random), self.out.items[index])
                for index in range(self.out.count)
            ]
            for _, _, visit in sorted(order):
                best.cost = INFINITY
                for index in range(self.used.count):
                    vehicle = self.used.items[index]
                    if admits(self.data, self.routes + vehicle, visit):
                        improve_insertion(&self.pricing, self.routes + vehicle, visit, &best)
                        if first_fit and best.cost < INFINITY:
                            break
                else:
                    self.try_spare_vehicles(visit, &best)
                if best.cost < INFINITY:
                    self.put(visit, &best)
                    if self.vehicle_of[visit] == OUT or self.moved.count > 1:
                        self.rollback()
                    self.commit()
        self.pricing.blink = blink
        if self.beats_best():
            self.record()
        return before - self.totals.left_out

    cdef void commit(self) noexcept nogil:
        cdef int index
        for index in range(self.touched.count):
            add(&self.unrecorded, self.touched.items[index])
        clear(&self.touched)
        clear(&self.moved)
        self.totals_before, self.routes_before, self.penalty_change = self.totals, self.used.count, 0

    cdef void rollback(self) noexcept nogil:
        cdef int index, vehicle
        for index in range(self.touched.count):
            vehicle = self.touched.items[index]
            self.routes[vehicle], self.saved[index] = self.saved[index], self.routes[vehicle]
            self.sync(vehicle)
        for index in range(self.moved.count):
            self.assign(self.moved.items[index], self.moved_from[self.moved.items[index]])
        clear(&self.touched)
        clear(&self.moved)
        self.totals, self.penalty_change = self.totals_before, 0

    cdef double change(self) noexcept nogil:
        """What the open iteration has added to the cost that the search sees, penalties included."""
        return (
            self.totals.cost - self.totals_before.cost
            + self.pricing.wait_share * (self.totals.wait_cost - self.totals_before.wait_cost)
            + (self.penalty_change + self.route_penalty * (self.used.count - self.routes_before))
        )

    cdef bint beats_best(self) noexcept nogil:
        if self.totals.lost_priority != self.best.lost_priority:
            return self.totals.lost_priority < self.best.lost_priority
        if self.totals.left_out != self.best.left_out:
            return self.totals.left_out < self.best.left_out
        cdef double best = self.best.cost + self.best.wait_cost
        return self.totals.cost + self.totals.wait_cost < best - 1e-10 * fabs(best)

    cdef void record(self) noexcept nogil:
        """Make the committed state the best plan."""
        cdef int index, position
        cdef const Route* route
        for index in range(self.unrecorded.count):
            route = self.routes + self.unrecorded.items[index]
            self.best_first[route.vehicle] = route.line.nodes[1].visit
            for position in range(1, route.line.size + 1):
                self.best_next[route.line.nodes[position].visit] = route.line.nodes[position + 1].visit
        clear(&self.unrecorded)
        self.best, self.best_route_count = self.totals, self.used.count
        self.improvements += 1

    cdef void add_up(self) noexcept nogil:
        """Clear the totals of the rounding that gathers as routes come and go."""
        cdef int index
        cdef const Route* route
        self.totals.cost = self.totals.wait_cost = 0
        for index in range(self.used.count):
            route = self.routes + self.used.items[index]
            self.totals.cost += route.cost
            self.totals.wait_cost += route.kind.wait_price * route.waiting

    cdef void assign(self, int visit, int vehicle) noexcept nogil:
        cdef int leaving = (vehicle == OUT) - (self.vehicle_of[visit] == OUT)
        if add(&self.moved, visit):
            self.moved_from[visit] = self.vehicle_of[visit]
        self.vehicle_of[visit] = vehicle
        self.totals.left_out += leaving
        self.totals.lost_priority += leaving * self.data.priority[visit]
        self.penalty_change += leaving * self.penalty[visit]
        if vehicle == OUT:
            add(&self.out, visit)
        else:
            discard(&self.out, visit)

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
        self.totals.wait_cost -= route.kind.wait_price * route.waiting
        return 0

    cdef int close_route(self, int vehicle, int outcome, int focus) except -1 nogil:
        """Eject visits until the edited route is feasible: around position `focus`, or where it fails.

        Even a removal can need this, since real roads break the triangle inequality.
        """
        cdef Route* route = self.routes + vehicle
        cdef int position
        while outcome != FEASIBLE and route.line.size:
            if focus != OUT and (outcome == OVER_LIMIT or outcome >= focus):
                focus = position = focus - below(self.random, 2)
            else:
                position = outcome
            position = max(1, min(position, route.line.size))
            focus = focus if focus == OUT else max(focus, 1)
            self.assign(route.line.nodes[position].visit, OUT)
            outcome = keep_own_visits(&self.pricing, route, self.vehicle_of, True)
        self.totals.cost += route.cost
        self.totals.wait_cost += route.kind.wait_price * route.waiting
        self.sync(vehicle)
        return 0

    cdef int rewrite(self, int vehicle, const int* visits, int count, int focus) except -1 nogil:
        """Give the vehicle these visits, as far as they fit. Their former routes must be rewritten too."""
        cdef Route* route = self.routes + vehicle
        cdef int index, visit, kept = 0
        cdef int* sequence = self.pricing.sequence
        self.open_route(vehicle)
        for index in range(1, route.line.size + 1):
            if self.vehicle_of[route.line.nodes[index].visit] == vehicle:
                self.assign(route.line.nodes[index].visit, OUT)
        for index in range(count):
            visit = visits[index]
            if route.kind.skilled[visit]:
                self.assign(visit, vehicle)
                sequence[kept] = visit
                kept += 1
            elif self.vehicle_of[visit] != OUT:
                self.assign(visit, OUT)
        return self.close_route(vehicle, set_visits(&self.pricing, route, sequence, kept), focus)

    cdef void remove(self, int visit) noexcept nogil:
        """The visit's node stays in its route until `close_gaps`."""
        if self.vehicle_of[visit] != OUT:
            add(&self.edited, self.vehicle_of[visit])
            self.assign(visit, OUT)

    cdef int close_gaps(self) except -1 nogil:
        cdef int vehicle
        while self.edited.count:
            vehicle = self.edited.items[0]
            discard(&self.edited, vehicle)
            self.open_route(vehicle)
            self.close_route(
                vehicle, keep_own_visits(&self.pricing, self.routes + vehicle, self.vehicle_of, False), OUT
            )
        return 0

    cdef int put(self, int visit, const Insertion* insertion) except -1 nogil:
        cdef int vehicle = insertion.vehicle
        ensure(self.vehicle_of[visit] == OUT, "a visit is served once")
        self.open_route(vehicle)
        self.assign(visit, vehicle)
        return self.close_route(vehicle, insert(&self.pricing, self.routes + vehicle, visit, insertion), OUT)

    cdef int position_of(self, int visit) noexcept nogil:
        cdef const Node* nodes = self.routes[self.vehicle_of[visit]].line.nodes
        cdef int position = 1
        while nodes[position].visit != visit:
            position += 1
        return position

    cdef int any_served(self) noexcept nogil:
        """There must be one."""
        cdef int visit = below(self.random, self.data.visits)
        while self.vehicle_of[visit] == OUT:
            visit = below(self.random, self.data.visits)
        return visit

    cdef int spare_vehicle(self, int kind) noexcept nogil:
        """An idle vehicle of this kind that may be taken into use, or OUT."""
        cdef const Set* idle = self.idle + kind
        if not idle.count or self.used.count >= self.max_routes and self.data.kinds[kind].fixed_cost > 0:
            return OUT
        return idle.items[idle.count - 1]

    cdef int try_spare_vehicles(self, int visit, Insertion* best) except -1 nogil:
        cdef int kind, vehicle
        for kind in range(self.data.kind_count):
            vehicle = self.spare_vehicle(kind)
            if vehicle != OUT and self.data.kinds[kind].fixed_cost < best.cost:
                if admits(self.data, self.routes + vehicle, visit):
                    improve_insertion(&self.pricing, self.routes + vehicle, visit, best)
        return 0

    cdef int gather_loose(self, int near) noexcept nogil:
        """List in `ranked` the visits to insert: those just removed, and some that were out before.

        Those that the best plan serves are all tried, if they are few. Otherwise it is mostly the ones close
        to the visit `near`, if that is not OUT.
        """
        cdef int index, visit, count, wanted = RETRIED
        cdef const int* neighbours
        cdef int earlier = self.out.count - (self.totals.left_out - self.totals_before.left_out)
        cdef int missing = self.totals_before.left_out - self.best.left_out
        if earlier <= RETRIED and (near == OUT or earlier <= missing or not earlier):
            for index in range(self.out.count):
                self.ranked[index].item = self.out.items[index]
            return self.out.count
        if near != OUT:
            neighbours = self.model.neighbours(near)
            for index in range(min(3 * RETRIED, self.model.neighbour_count)):
                visit = neighbours[index]
                if wanted and self.out.places[visit] and not self.moved.places[visit]:
                    self.assign(visit, OUT)
                    wanted -= 1
            wanted = 2 if missing > 0 else 1
        for _ in range(wanted if self.out.count else 0):
            self.assign(any_of(self.random, &self.out), OUT)
        count = 0
        for index in range(self.moved.count):
            if self.vehicle_of[self.moved.items[index]] == OUT:
                self.ranked[count].item = self.moved.items[index]
                count += 1
        return count


@cython.final
cdef class PaperOperators:
    """The seven removals and two insertions of the paper. Each removal needs `count` served visits."""

    def __cinit__(self, Solution solution not None):
        self.solution = solution
        self.starts = <double*> zeroed(solution.data.visits, sizeof(double))
        self.changed = <long long*> zeroed(solution.data.vehicles, sizeof(long long))

    def __dealloc__(self):
        free(self.history)
        free(self.starts)
        free(self.cache)
        free(self.changed)

    cdef int remove_clusters(self, int count, int successors) except -1 nogil:
        """Random visits, each with the `successors` that follow it."""
        cdef const Node* node
        cdef int visit, taken
        while count:
            visit = self.solution.any_served()
            node = self.solution.routes[self.solution.vehicle_of[visit]].line.nodes
            node += self.solution.position_of(visit)
            taken = 0
            while count and taken <= successors and node.visit >= 0:
                if self.solution.vehicle_of[node.visit] != OUT:
                    self.solution.remove(node.visit)
                    count, taken = count - 1, taken + 1
                node += 1
        return self.solution.close_gaps()

    cdef int list_served(self) noexcept nogil:
        """Put the served visits in `ranked`, keyed by falling history score, and note their starts."""
        cdef int index, count = 0
        cdef double score = 0
        cdef const Node* node
        for index in range(self.solution.used.count):
            node = self.solution.routes[self.solution.used.items[index]].line.nodes + 1
            while node.visit >= 0:
                self.starts[node.visit] = node.earliest
                if self.history != NULL:
                    score = self.edge(node[-1].visit, node.visit)[0] + self.edge(node.visit, node[1].visit)[0]
                self.solution.ranked[count] = Ranked(-score, node.visit)
                count += 1
                node += 1
        return count

    cdef int take_ranked(self, int remaining) noexcept nogil:
        """Remove the visit of rank r^4 * `remaining`, and move it to the end of those in `ranked`."""
        cdef Ranked* ranked = self.solution.ranked
        cdef double draw = uniform(self.solution.random)
        cdef int rank = <int> (draw * draw * draw * draw * remaining)
        select(ranked, remaining, rank)
        self.solution.remove(ranked[rank].item)
        ranked[rank], ranked[remaining - 1] = ranked[remaining - 1], ranked[rank]
        return remaining - 1

    cdef int remove_related(self, int count, bint by_time) except -1 nogil:
        """Visits close in space, or in start time, to one that is already removed."""
        cdef Ranked* ranked = self.solution.ranked
        cdef int index, anchor, served = self.list_served(), remaining = served - 1
        index = below(self.solution.random, served)
        ranked[index], ranked[remaining] = ranked[remaining], ranked[index]
        self.solution.remove(ranked[remaining].item)
        while served - remaining < count:
            anchor = ranked[remaining + below(self.solution.random, served - remaining)].item
            for index in range(remaining):
                if by_time:
                    ranked[index].key = fabs(self.starts[ranked[index].item] - self.starts[anchor])
                else:
                    ranked[index].key = closeness(self.solution.data, anchor, ranked[index].item)
            remaining = self.take_ranked(remaining)
        return self.solution.close_gaps()

    cdef float* edge(self, int visit, int following) noexcept nogil:
        return self.history + (visit + 1) * <Py_ssize_t> (self.solution.data.visits + 1) + following + 1

    cdef int remember(self) except -1 nogil:
        """Let each edge of the solution keep its cost, if that is the least that the edge has seen."""
        cdef const Totals* totals = &self.solution.totals
        cdef size_t side = self.solution.data.visits + 1
        cdef double cost = totals.cost + totals.wait_cost
        cdef int index
        cdef const Node* node
        cdef float* known
        if self.history == NULL:
            self.history = <float*> calloc(side * side, sizeof(float))
            if self.history == NULL:
                with gil:
                    raise MemoryError()
        for index in range(self.solution.out.count):
            cost += self.solution.penalty[self.solution.out.items[index]]
        for index in range(self.solution.used.count):
            node = self.solution.routes[self.solution.used.items[index]].line.nodes
            while True:
                known = self.edge(node.visit, node[1].visit)
                if known[0] == 0 or cost < known[0]:
                    known[0] = cost
                node += 1
                if node.visit < 0:
                    break
        return 0

    cdef int remove_by_history(self, int count) except -1 nogil:
        """Visits whose two edges have only been seen in poor solutions."""
        cdef int served = self.list_served(), remaining = served
        while served - remaining < count:
            remaining = self.take_ranked(remaining)
        return self.solution.close_gaps()

    cdef const Insertion* cached(self, int row, int visit, int vehicle) except NULL nogil:
        """The cheapest insertion into one route, priced again only if the route has changed."""
        cdef Cached* entry = self.cache + <Py_ssize_t> row * self.solution.data.vehicles + vehicle
        cdef Route* route = self.solution.routes + vehicle
        if entry.stamp <= self.changed[vehicle]:
            entry.stamp, entry.insertion.cost = self.clock, INFINITY
            if admits(self.solution.data, route, visit):
                improve_insertion(&self.solution.pricing, route, visit, &entry.insertion)
        return &entry.insertion

    cdef int insert_by_regret(self, double noise) except -1 nogil:
        """Regret-2: first the visit that loses most in its second best route, among those of top priority.

        Each regret is raised by a random share of up to `noise`.
        """
        cdef const Data* data = self.solution.data
        cdef Ranked* loose = self.solution.ranked
        cdef int count = self.solution.gather_loose(OUT), used, row, index, visit, vehicle, chosen, priority
        cdef const Insertion* insertion
        cdef const Insertion* best
        cdef Insertion winner
        cdef double second, regret, highest
        if count > self.cache_rows:
            self.cache = <Cached*> resized(self.cache, <size_t> count * data.vehicles * sizeof(Cached))
            memset(self.cache, 0, <size_t> count * data.vehicles * sizeof(Cached))
            self.cache_rows = count
        for vehicle in range(data.vehicles):
            self.changed[vehicle] = self.clock
        while True:
            self.clock += 1
            chosen, priority, highest, used = OUT, -1, 0, self.solution.used.count
            for row in range(count):
                visit = loose[row].item
                if visit == OUT or data.priority[visit] < priority:
                    continue
                best, second = NULL, INFINITY
                for index in range(used + data.kind_count):
                    if index < used:
                        vehicle = self.solution.used.items[index]
                    else:
                        vehicle = self.solution.spare_vehicle(index - used)
                        if vehicle == OUT:
                            continue
                    insertion = self.cached(row, visit, vehicle)
                    if best == NULL or insertion.cost < best.cost:
                        second, best = INFINITY if best == NULL else best.cost, insertion
                    else:
                        second = min(second, insertion.cost)
                if best == NULL or best.cost == INFINITY:
                    continue
                # A visit with a single route left has a large regret, and among such the cheapest leads.
                regret = second - best.cost
                if second == INFINITY:
                    regret = 1e6 * (1 + self.solution.totals.cost) - best.cost
                regret *= 1 + noise * uniform(self.solution.random)
                if data.priority[visit] > priority or regret > highest:
                    chosen, priority, highest, winner = row, data.priority[visit], regret, best[0]
            if chosen == OUT:
                return 0
            self.solution.put(loose[chosen].item, &winner)
            loose[chosen].item, self.changed[winner.vehicle] = OUT, self.clock
