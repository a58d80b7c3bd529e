"""The removal and insertion operators: the default search's, and the paper's."""

cimport cython
from libc.math cimport INFINITY, fabs, fmax, fmin
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from vrpmtw._base cimport (
    Random, Ranked, add, any_of, below, clear, free_set, init_set, resized, select, sort_few, uniform, zeroed,
)
from vrpmtw._insertion cimport admits, improve_insertion, improve_on_routes
from vrpmtw._labels cimport Node, Task
from vrpmtw._model cimport NONE, Data, Kind, is_shipment
from vrpmtw._neighbours cimport closeness
from vrpmtw._pending cimport list_pending
from vrpmtw._rank cimport Totals, full_cost
from vrpmtw._route cimport Pricing, Route, shared_timing_cost
from vrpmtw._travel cimport way

cdef enum:
    # The orders in which removed requests go back.
    HEAVY, FAR, NARROW, ORDERS
    SEEDS_PER_ANCHOR = 200
    CACHED_TASKS = 400
    ROUTE_ODDS = 16  # one string removal in so many takes whole routes too, while room is sought
    MOST_REPACKED = 40  # steps

cdef double SEED_BESIDE_UNASSIGNED = 0.8  # the chance of working beside an unassigned request


@cython.final
cdef class Operators:
    """String removal and greedy insertion, for every rule."""

    def __cinit__(self, Solution solution not None):
        cdef const Data* data = solution.data
        cdef const Kind* kind = data.kinds
        cdef const Task* task
        cdef double* keys
        cdef int step, index, entry
        self.solution = solution
        init_set(&self.seen, data.vehicles)
        init_set(&self.near, data.vehicles + 1)
        self.listed_at = <long long*> zeroed(data.vehicles + 1, sizeof(long long))
        self.order_keys = <double*> zeroed(ORDERS * data.tasks, sizeof(double))
        for step in range(data.tasks):
            keys, task = self.order_keys + ORDERS * step, kind.tasks + 2 * step
            for index in range(data.units):
                entry = step * data.units + index
                keys[<int> HEAVY] -= (data.delivery[entry] + data.pickup[entry] + data.shipped[entry]) / (
                    kind.capacity[index] + 1e-9
                )
            keys[<int> FAR] = -way(&kind.travel, &kind.travel.time, kind.start, data.location[step], False)
            if is_shipment(data, step):
                keys[<int> FAR] -= way(
                    &kind.travel, &kind.travel.time, data.location[step + 1], kind.end, True
                )
            for index in range(task.count):
                keys[<int> NARROW] += max(
                    0.0, min(task.windows[index].closes, kind.shift.closes) - task.windows[index].opens
                )

    def __dealloc__(self):
        free_set(&self.seen)
        free_set(&self.near)
        free(self.listed_at)
        free(self.order_keys)

    cdef int pick_seed(self) noexcept nogil:
        """The task that an iteration works around."""
        cdef Random* random = self.solution.random
        cdef double chance = SEED_BESIDE_UNASSIGNED
        if (
            not self.settings.seeks_unassigned
            and self.solution.totals.unassigned <= self.solution.best.unassigned
        ):
            # Requests that may never fit must not draw the search away from the rest of the plan.
            chance = min(chance, 20.0 * self.solution.unassigned.count / self.solution.data.tasks)
        if self.solution.unassigned.count and uniform(random) < chance:
            return self.solution.neighbours.of(any_of(random, &self.solution.unassigned))[
                below(random, min(10, self.solution.neighbours.count))
            ]
        if self.solution.data.tasks < CACHED_TASKS:
            return below(random, self.solution.data.tasks)
        # Staying in one district for a while keeps its routes and its rows of the matrices in the cache.
        if not self.seeds_left:
            self.anchor, self.seeds_left = below(random, self.solution.data.tasks), SEEDS_PER_ANCHOR
        self.seeds_left -= 1
        return self.solution.neighbours.of(self.anchor)[below(random, self.solution.neighbours.count)]

    cdef void remove_string(self, int task, int length) noexcept nogil:
        """Remove `length` steps in a row around this one, perhaps sparing a run in their midst."""
        cdef Random* random = self.solution.random
        cdef const Route* route = self.solution.routes + self.solution.vehicle_of[task]
        cdef int position = self.solution.position_of(task), size = route.line.size, spared = 0, split = 0
        if 1 < length < size and below(random, 2):
            spared, split = 1, 1 + below(random, length - 1)
            while length + spared < size and uniform(random) > 0.1:
                spared += 1
        cdef int lowest = max(1, position - length - spared + 1)
        cdef int begin = lowest + below(random, min(position, size - length - spared + 1) - lowest + 1)
        cdef const Node* nodes = route.line.nodes + begin
        for position in range(length):
            self.solution.remove(nodes[position + (spared if position >= split else 0)].step)

    cdef void remove_route(self, int vehicle) noexcept nogil:
        """Large loads may fit only if a vehicle, near or far, is packed anew."""
        cdef const Route* route = self.solution.routes + vehicle
        cdef int position
        for position in range(route.line.size if route.line.size <= MOST_REPACKED else 0):
            self.solution.remove(route.line.nodes[position + 1].step)

    cdef int remove_strings(self, int seed) except -1 nogil:
        """Strings from the routes that pass closest to the seed (Christiaens and Vanden Berghe's SISR)."""
        cdef Random* random = self.solution.random
        cdef const int* neighbours = self.solution.neighbours.of(seed)
        cdef int index, vehicle, served = self.solution.served()
        cdef double mean_route = served / fmax(1, self.solution.used.count)
        cdef double longest = fmax(1, fmin(self.settings.longest_string, mean_route))
        cdef double most_strings = fmax(0, fmin(4 * self.settings.mean_removed / (1 + longest) - 1, 99))
        cdef int size, strings = 1 + <int> (uniform(random) * most_strings)
        clear(&self.seen)
        if self.settings.seeks_unassigned and self.solution.used.count and not below(random, ROUTE_ODDS):
            for _ in range(1 + below(random, 2)):
                self.remove_route(any_of(random, &self.solution.used))
        for index in range(self.solution.neighbours.count):
            vehicle = self.solution.vehicle_of[neighbours[index]]
            if vehicle != NONE and add(&self.seen, vehicle):
                size = self.solution.routes[vehicle].line.size
                self.remove_string(neighbours[index], 1 + <int> (uniform(random) * fmin(longest, size)))
                strings -= 1
                if not strings:
                    break
        self.solution.close_gaps()
        return 1

    cdef void order_pending(self, int count) noexcept nogil:
        """Sort the pending requests by one of several rules, drawn at random. Those with a prize go last."""
        cdef Random* random = self.solution.random
        cdef Ranked* pending = self.solution.ranked
        cdef int index, other, rule = below(random, 18)
        if self.settings.dearest_first and uniform(random) < self.settings.dearest_first:
            rule = 10
        if rule < 4:
            for index in range(1, count):
                other = below(random, index + 1)
                pending[index].item, pending[other].item = pending[other].item, pending[index].item
        elif rule < 12:
            for index in range(count):
                pending[index].key = self.order_key(pending[index].item, rule)
            sort_few(pending, count)
        elif rule < 15:
            # Backwards, or else as they were removed: where the first of a string goes, the rest can follow.
            for index in range(count // 2):
                other = count - 1 - index
                pending[index].item, pending[other].item = pending[other].item, pending[index].item
        if self.solution.has_prizes:
            for index in range(count):
                pending[index].key = not self.solution.data.required[pending[index].item]
            sort_few(pending, count)

    cdef inline double order_key(self, int request, int rule) noexcept nogil:
        cdef Random* random = self.solution.random
        cdef const double* keys = self.order_keys + ORDERS * request
        if rule < 6:
            return keys[<int> HEAVY] + 1e-9 * uniform(random)
        if rule < 9:
            return keys[<int> FAR] if rule < 8 else -keys[<int> FAR]
        if rule < 10:
            return keys[<int> NARROW] * (1 + 0.5 * uniform(random))
        return -self.solution.penalty[request] * (1 + 0.2 * uniform(random))

    cdef const Set* routes_near(self, int request) noexcept nogil:
        """The vehicles of the request's `reach` closest neighbours, and those whose routes have changed."""
        cdef const int* vehicle_of = self.solution.vehicle_of
        cdef const int* neighbours
        cdef const Set* touched = &self.solution.touched
        cdef long long* listed_at = self.listed_at + 1
        cdef long long listing = self.listings + 1
        cdef int* near = self.near.items
        cdef int rank, vehicle, count = 0, reach = min(self.settings.reach, self.solution.neighbours.count)
        if self.solution.data.tasks // 5 <= self.settings.reach or self.solution.used.count <= 2:
            return &self.solution.used  # Trying them all is quicker than choosing.
        neighbours = self.solution.neighbours.of(request)
        self.listings = listed_at[<int> NONE] = listing
        # Which vehicles are new is hard to predict, so each is written down, and kept only if it is.
        for rank in range(reach):
            near[count] = vehicle = vehicle_of[neighbours[rank]]
            count += listed_at[vehicle] != listing
            listed_at[vehicle] = listing
        for rank in range(touched.count):
            near[count] = vehicle = touched.items[rank]
            count += (listed_at[vehicle] != listing) & (self.solution.used.places[vehicle] > 0)
        self.near.count = count
        return &self.near

    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil:
        """Give each pending request in turn its cheapest place, unless leaving it unassigned is cheaper.

        Returns 0 as soon as the iteration can no longer end within `allowance` of where it began.
        """
        cdef const Data* data = self.solution.data
        cdef Pricing* pricing = &self.solution.pricing
        cdef const Ranked* pending = self.solution.ranked
        cdef int count = list_pending(self.solution, seed), index, rank, request
        cdef double savings = 0, room, advance = 0
        cdef Insertion best
        self.order_pending(count)
        if self.solution.has_prizes and below(self.solution.random, 2):
            # Prizes that pay only together need one request to go first, at a loss.
            advance = self.settings.prize_advance * uniform(self.solution.random)
        # At best, each request still to come costs only its work, and fills all the waiting close by.
        for index in range(count):
            request = pending[index].item
            savings += max(0.0, self.solution.price_unassigned(request) - data.least_cost[request])
        for index in range(count):
            request = pending[index].item
            savings -= max(0.0, self.solution.price_unassigned(request) - data.least_cost[request])
            room = allowance - self.solution.change() + savings
            if index + 1 < count and self.solution.totals.timing_cost > 0:
                for rank in range(self.solution.touched.count):
                    room += shared_timing_cost(
                        pricing, self.solution.routes + self.solution.touched.items[rank]
                    )
            best.cost, best.vehicle = self.solution.price_unassigned(request) + min(room, 0.0), NONE
            if advance and room > 0 and not data.required[request]:
                best.cost += min(room, advance)
            improve_on_routes(pricing, self.solution.routes, self.routes_near(request), request, &best)
            self.solution.try_idle_vehicles(request, &best, False)
            if best.vehicle != NONE:
                if best.cost > self.solution.price_unassigned(request):
                    advance = 0
                self.solution.put(request, &best)
            elif room < 0:
                return 0
        return 1


@cython.final
cdef class PaperOperators:
    """The seven removals and two insertions of the paper. Its requests are jobs without a prize."""

    def __cinit__(self, Solution solution not None):
        self.solution = solution
        self.starts = <double*> zeroed(solution.data.tasks, sizeof(double))
        self.changed = <long long*> zeroed(solution.data.vehicles, sizeof(long long))

    def __dealloc__(self):
        free(self.history)
        free(self.starts)
        free(self.cache)
        free(self.changed)

    cdef int remove(self, Removal removal, int fewest, int most) except -1 nogil:
        cdef int served = self.solution.served()
        # A small problem would otherwise always lose all its visits.
        most = max(1, min(most, served))
        fewest = max(1, min(fewest, served // 4, most))
        cdef int count = fewest + below(self.solution.random, most - fewest + 1)
        if not served:
            return 0
        if removal == HISTORY:
            return self.remove_by_history(count)
        if removal == GEOMETRIC or removal == TIME:
            return self.remove_related(count, removal == TIME)
        return self.remove_clusters(count, 4 if removal == CLUSTER4 else removal - RANDOM)

    cdef int remove_clusters(self, int count, int successors) except -1 nogil:
        """Random visits, each with the `successors` that follow it."""
        cdef const Node* node
        cdef int visit, taken
        while count:
            visit = self.solution.any_served()
            node = self.solution.routes[self.solution.vehicle_of[visit]].line.nodes
            node += self.solution.position_of(visit)
            taken = 0
            while count and taken <= successors and node.step >= 0:
                if self.solution.vehicle_of[node.step] != NONE:
                    self.solution.remove(node.step)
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
            while node.step >= 0:
                self.starts[node.step] = node.earliest
                if self.history != NULL:
                    score = self.edge(node[-1].step, node.step)[0] + self.edge(node.step, node[1].step)[0]
                self.solution.ranked[count] = Ranked(-score, node.step)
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
        return self.history + (visit + 1) * <Py_ssize_t> (self.solution.data.tasks + 1) + following + 1

    cdef int remember(self) except -1 nogil:
        """Let each edge of the solution keep its cost, if that is the least that the edge has seen."""
        cdef const Totals* totals = &self.solution.totals
        cdef size_t side = self.solution.data.tasks + 1
        cdef double cost = full_cost(totals)
        cdef int index
        cdef const Node* node
        cdef float* known
        if self.history == NULL:
            self.history = <float*> calloc(side * side, sizeof(float))
            if self.history == NULL:
                with gil:
                    raise MemoryError()
        for index in range(self.solution.unassigned.count):
            cost += self.solution.penalty[self.solution.unassigned.items[index]]
        for index in range(self.solution.used.count):
            node = self.solution.routes[self.solution.used.items[index]].line.nodes
            while True:
                known = self.edge(node.step, node[1].step)
                if known[0] == 0 or cost < known[0]:
                    known[0] = cost
                node += 1
                if node.step < 0:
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
        cdef Ranked* pending = self.solution.ranked
        cdef int count = list_pending(self.solution, NONE), used, row, index, visit, vehicle, chosen
        cdef long long priority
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
            chosen, priority, highest, used = NONE, -1, 0, self.solution.used.count
            for row in range(count):
                visit = pending[row].item
                if visit == NONE or data.importance[visit] < priority:
                    continue
                best, second = NULL, INFINITY
                for index in range(used + data.kind_count):
                    if index < used:
                        vehicle = self.solution.used.items[index]
                    else:
                        vehicle = self.solution.idle_vehicle(index - used)
                        if vehicle == NONE:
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
                if data.importance[visit] > priority or regret > highest:
                    chosen, priority, highest, winner = row, data.importance[visit], regret, best[0]
            if chosen == NONE:
                return 0
            self.solution.put(pending[chosen].item, &winner)
            pending[chosen].item, self.changed[winner.vehicle] = NONE, self.clock
