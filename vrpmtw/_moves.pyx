"""The default search's operators: string removal, moves of whole pieces of routes, and greedy insertion.

A move that returns 0 has found nothing to do, and has changed nothing. One that takes an `allowance` gives up
if its new legs alone cost more than that.
"""

cimport cython
from libc.math cimport fmax, fmin
from libc.stdlib cimport free

from vrpmtw._alns cimport OUT
from vrpmtw._base cimport (
    Random, Ranked, add, any_of, below, clear, free_set, init_set, sort_few, uniform, zeroed,
)
from vrpmtw._labels cimport Node, Task
from vrpmtw._model cimport Data, Kind
from vrpmtw._pieces cimport drop_misfits, excess, joining, moving, push, widen
from vrpmtw._route cimport Insertion, Pricing, Route, admits, improve_insertion, priced

cdef enum:
    # The orders in which removed visits go back.
    HEAVY, FAR, NARROW, ORDERS
    SEEDS_PER_ANCHOR = 200
    CACHED_VISITS = 400
    PARTNERS = 30  # the neighbours that a tail or a block may be joined to
    TAIL_TRIES = 10
    END = 1000000000  # a position past the end of any route

cdef double SEED_BESIDE_ABSENT = 0.8  # the chance of working beside a visit that is left out, if one is


@cython.final
cdef class Moves:
    def __cinit__(self, Solution solution not None):
        cdef const Data* data = solution.data
        cdef const Kind* kind = data.kinds
        cdef const Task* task
        cdef int visit, index
        self.solution = solution
        self.mean_removed = self.longest_string = self.reach = self.longest_block = self.most_ejected = 10
        init_set(&self.seen, data.vehicles)
        self.first = <int*> zeroed(2 * data.visits, sizeof(int))
        self.second = self.first + data.visits
        self.order_keys = <double*> zeroed(ORDERS * data.visits, sizeof(double))
        for visit in range(data.visits):
            for index in range(data.units):
                self.order_keys[ORDERS * visit + HEAVY] -= (
                    data.delivery[visit * data.units + index] + data.pickup[visit * data.units + index]
                ) / (kind.capacity[index] + 1e-9)
            self.order_keys[ORDERS * visit + FAR] = -kind.time_from[
                kind.start * kind.locations + data.location[visit]
            ]
            task = kind.tasks + 2 * visit
            for index in range(task.count):
                self.order_keys[ORDERS * visit + NARROW] += max(
                    0.0, min(task.windows[index].closes, kind.shift.closes) - task.windows[index].opens
                )

    def __dealloc__(self):
        free_set(&self.seen)
        free(self.first)
        free(self.order_keys)

    @property
    def blink(self):
        return self.solution.pricing.blink

    @blink.setter
    def blink(self, double chance):
        self.solution.pricing.blink = chance

    cdef int pick_seed(self) noexcept nogil:
        """The visit that an iteration works around."""
        cdef Random* random = self.solution.random
        cdef double chance = SEED_BESIDE_ABSENT
        if not self.insists and self.solution.totals.left_out <= self.solution.best.left_out:
            # Visits that may never fit must not draw the search away from the rest of the plan.
            chance = min(chance, 20.0 * self.solution.out.count / self.solution.data.visits)
        if self.solution.out.count and uniform(random) < chance:
            return self.solution.model.neighbours(any_of(random, &self.solution.out))[
                below(random, min(10, self.solution.model.neighbour_count))
            ]
        if self.solution.data.visits < CACHED_VISITS:
            return below(random, self.solution.data.visits)
        # Staying in one district for a while keeps its routes and its rows of the matrices in the cache.
        if not self.seeds_left:
            self.anchor, self.seeds_left = below(random, self.solution.data.visits), SEEDS_PER_ANCHOR
        self.seeds_left -= 1
        return self.solution.model.neighbours(self.anchor)[below(random, self.solution.model.neighbour_count)]

    cdef int served_neighbour(self, int visit) noexcept nogil:
        """Another visit close to this one, the closer the likelier; OUT if that one is not served."""
        cdef double draw = uniform(self.solution.random)
        cdef int among = min(<int> PARTNERS, self.solution.model.neighbour_count - 1)
        if among < 1:
            return OUT
        visit = self.solution.model.neighbours(visit)[1 + <int> (draw * draw * among)]
        return OUT if self.solution.vehicle_of[visit] == OUT else visit

    cdef double wait_cost(self, int vehicle) noexcept nogil:
        cdef const Route* route = self.solution.routes + vehicle
        return priced(&self.solution.pricing, route) - route.cost

    cdef void append(self, Order* order, int vehicle, int begin, int end) noexcept nogil:
        """Append the vehicle's visits at positions `begin` up to, but not including, `end`."""
        cdef const Route* route = self.solution.routes + vehicle
        cdef int position
        for position in range(begin, min(end, route.line.size + 1)):
            push(order, route.line.nodes[position].visit)

    cdef int give(self, int vehicle, const Order* order, int focus) except -1 nogil:
        return self.solution.rewrite(vehicle, order.visits, order.count, focus)

    cdef void remove_string(self, int visit, int length) noexcept nogil:
        """Remove `length` visits in a row around this one, perhaps sparing a run in their midst."""
        cdef Random* random = self.solution.random
        cdef const Route* route = self.solution.routes + self.solution.vehicle_of[visit]
        cdef int position = self.solution.position_of(visit), size = route.line.size, spared = 0, split = 0
        if 1 < length < size and below(random, 2):
            spared, split = 1, 1 + below(random, length - 1)
            while length + spared < size and uniform(random) > 0.1:
                spared += 1
        cdef int lowest = max(1, position - length - spared + 1)
        cdef int begin = lowest + below(random, min(position, size - length - spared + 1) - lowest + 1)
        cdef const Node* nodes = route.line.nodes + begin
        for position in range(length):
            self.solution.remove(nodes[position + (spared if position >= split else 0)].visit)

    cdef int remove_strings(self, int seed) except -1 nogil:
        """Strings from the routes that pass closest to the seed (Christiaens and Vanden Berghe's SISR)."""
        cdef Random* random = self.solution.random
        cdef const int* neighbours = self.solution.model.neighbours(seed)
        cdef int index, vehicle, served = self.solution.data.visits - self.solution.totals.left_out
        cdef double longest = fmax(1, fmin(self.longest_string, served / fmax(1, self.solution.used.count)))
        cdef double most_strings = fmax(0, fmin(4 * self.mean_removed / (1 + longest) - 1, 99))
        cdef int size, strings = 1 + <int> (uniform(random) * most_strings)
        clear(&self.seen)
        for index in range(self.solution.model.neighbour_count):
            vehicle = self.solution.vehicle_of[neighbours[index]]
            if vehicle != OUT and add(&self.seen, vehicle):
                size = self.solution.routes[vehicle].line.size
                self.remove_string(neighbours[index], 1 + <int> (uniform(random) * fmin(longest, size)))
                strings -= 1
                if not strings:
                    break
        self.solution.close_gaps()
        return 1

    cdef int swap_tails(self, int seed, double allowance) except -1 nogil:
        """Let the seed's route go on as a neighbour's did, and the other way round."""
        cdef int one = self.solution.vehicle_of[seed], other, neighbour, ejected
        cdef int head_one, tail_one, head_other, tail_other
        cdef const Route* routes = self.solution.routes
        cdef Order first, second
        cdef double change, overload
        if one == OUT:
            return 0
        for _ in range(TAIL_TRIES):
            neighbour = self.served_neighbour(seed)
            if neighbour == OUT or self.solution.vehicle_of[neighbour] == one:
                continue
            other = self.solution.vehicle_of[neighbour]
            head_one, tail_other = self.solution.position_of(seed), self.solution.position_of(neighbour)
            tail_one, head_other = head_one + 1, tail_other - 1
            ejected = widen(self.solution.random, routes + one, &head_one, routes + other, &tail_other)
            ejected += widen(self.solution.random, routes + other, &head_other, routes + one, &tail_one)
            if ejected > self.most_ejected:
                continue
            change = joining(routes + one, head_one, tail_one, routes + other, tail_other)
            change += joining(routes + other, head_other, tail_other, routes + one, tail_one)
            if change - self.wait_cost(one) - self.wait_cost(other) > allowance:
                continue
            first, second = Order(self.first, 0), Order(self.second, 0)
            self.append(&first, one, 1, head_one + 1)
            self.append(&first, other, tail_other, END)
            self.append(&second, other, 1, head_other + 1)
            self.append(&second, one, tail_one, END)
            overload = excess(self.solution.data, routes[one].kind, &first)
            overload += excess(self.solution.data, routes[other].kind, &second)
            if ejected + 2 * overload > self.most_ejected:
                return 0
            self.give(one, &first, head_one + 1)
            self.give(other, &second, head_other + 1)
            return 1
        return 0

    cdef int move_block(self, int seed, double allowance) except -1 nogil:
        """Put a run of visits that starts or ends with the seed beside a neighbour, in either direction."""
        cdef Random* random = self.solution.random
        cdef int neighbour = self.served_neighbour(seed), source = self.solution.vehicle_of[seed]
        if neighbour == OUT or source == OUT:
            return 0
        cdef const Route* route = self.solution.routes + source
        cdef Order changed = Order(self.first, 0), rest = Order(self.second, 0)
        cdef int target = self.solution.vehicle_of[neighbour], index, begin, end, focus
        cdef int position = self.solution.position_of(seed), beside = self.solution.position_of(neighbour)
        cdef int length = 2 + below(random, max(1, min(self.longest_block, route.line.size) - 1))
        cdef bint seed_leads = below(random, 2), follows = below(random, 2)
        cdef int cut = beside + follows
        if seed_leads:
            begin, end = position, min(position + length, route.line.size + 1)
        else:
            begin, end = max(1, position - length + 1), position + 1
        if source == target and (below(random, 2) or begin <= beside < end):
            # Turn round what lies between the two, which makes them adjacent.
            begin, end = min(position, beside) + follows, max(position, beside) + follows
            cut, seed_leads = begin, not follows
        if end - begin < 2:
            return 0
        cdef bint forwards = seed_leads == follows
        cdef double change = moving(route, begin, end, forwards, self.solution.routes + target, cut)
        if change - self.wait_cost(source) - (source != target) * self.wait_cost(target) > allowance:
            return 0
        # The target's visits, less the block if it is among them, with the block at the cut.
        cdef int gap_begin = begin if source == target else END, gap_end = end if source == target else END
        self.append(&changed, target, 1, min(cut, gap_begin))
        self.append(&changed, target, gap_end, cut)
        focus = changed.count + 1
        for index in range(end - begin):
            position = begin + index if forwards else end - 1 - index
            push(&changed, route.line.nodes[position].visit)
        self.append(&changed, target, cut, gap_begin)
        self.append(&changed, target, max(cut, gap_end), END)
        cdef const Kind* kind = self.solution.routes[target].kind
        if not drop_misfits(self.solution.data, kind, &changed, self.most_ejected):
            return 0
        if source != target:
            self.append(&rest, source, 1, begin)
            self.append(&rest, source, end, END)
            self.give(source, &rest, OUT)
        self.give(target, &changed, focus)
        return 1

    cdef int swap_vehicles(self, int seed) except -1 nogil:
        """Hand the seed's route to another kind of vehicle, whose route, if any, comes in exchange."""
        cdef const Data* data = self.solution.data
        cdef const Kind* kind = data.kinds + below(self.solution.random, data.kind_count)
        cdef Order first = Order(self.first, 0), second = Order(self.second, 0)
        cdef int one = self.solution.vehicle_of[seed]
        if one == OUT or self.solution.routes[one].kind == kind:
            return 0
        cdef int other = kind.first_vehicle + below(self.solution.random, kind.vehicles)
        self.append(&first, other, 1, END)
        self.append(&second, one, 1, END)
        self.give(one, &first, OUT)
        self.give(other, &second, OUT)
        return 1

    cdef int force_block(self, int seed) except -1 nogil:
        """After a removal, put a few loose visits in a row at a random place, whatever it costs.

        Greedy insertion never starts a route that pays only with several visits, nor finds visits that are
        feasible only together.
        """
        cdef const Data* data = self.solution.data
        cdef Random* random = self.solution.random
        cdef Ranked* loose = self.solution.ranked
        cdef Order order = Order(self.first, 0)
        self.remove_strings(seed)
        cdef int available = self.solution.gather_loose(seed), index, chosen
        cdef int vehicle = self.solution.spare_vehicle(below(random, data.kind_count))
        if self.solution.used.count and (vehicle == OUT or not data.metric and below(random, 2)):
            vehicle = any_of(random, &self.solution.used)
        if vehicle == OUT or not available:
            return 1
        cdef int cut = 1 + below(random, self.solution.routes[vehicle].line.size + 1)
        self.append(&order, vehicle, 1, cut)
        for index in range(1 + below(random, min(3 + 3 * below(random, 2), available))):
            chosen = index + below(random, available - index)
            loose[index], loose[chosen] = loose[chosen], loose[index]
            push(&order, loose[index].item)
        self.append(&order, vehicle, cut, END)
        self.give(vehicle, &order, cut)
        return 1

    cdef void order_loose(self, int count) noexcept nogil:
        """Sort the loose visits by one of several rules, drawn at random."""
        cdef Random* random = self.solution.random
        cdef Ranked* loose = self.solution.ranked
        cdef int index, visit, rule = below(random, 18)
        cdef const double* keys
        for index in range(count):
            visit = loose[index].item
            keys = self.order_keys + ORDERS * visit
            if rule < 4:
                loose[index].key = uniform(random)
            elif rule < 6:
                loose[index].key = keys[<int> HEAVY] + 1e-9 * uniform(random)
            elif rule < 9:
                loose[index].key = keys[<int> FAR] if rule < 8 else -keys[<int> FAR]
            elif rule < 10:
                loose[index].key = keys[<int> NARROW] * (1 + 0.5 * uniform(random))
            elif rule < 12:
                loose[index].key = -self.solution.penalty[visit] * (1 + 0.2 * uniform(random))
            else:
                # As they were removed, or backwards: where the first of a string goes, the rest can follow.
                loose[index].key = index if rule < 15 else -index
        sort_few(loose, count)

    cdef const Set* routes_near(self, int visit) noexcept nogil:
        """The vehicles of the visit's `reach` closest neighbours, and those whose routes have changed."""
        cdef const int* vehicle_of = self.solution.vehicle_of
        cdef const int* neighbours
        cdef int rank
        if self.solution.data.visits // 5 <= self.reach:
            return &self.solution.used  # Trying them all is quicker than choosing.
        clear(&self.seen)
        neighbours = self.solution.model.neighbours(visit)
        for rank in range(min(self.reach, self.solution.model.neighbour_count)):
            if vehicle_of[neighbours[rank]] != OUT:
                add(&self.seen, vehicle_of[neighbours[rank]])
        for rank in range(self.solution.touched.count):
            if self.solution.used.places[self.solution.touched.items[rank]]:
                add(&self.seen, self.solution.touched.items[rank])
        return &self.seen

    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil:
        """Give each loose visit in turn its cheapest place, unless leaving it out is cheaper.

        Returns 0 as soon as the iteration can no longer end within `allowance` of where it began.
        """
        cdef const Data* data = self.solution.data
        cdef Pricing* pricing = &self.solution.pricing
        cdef const Ranked* loose = self.solution.ranked
        cdef const double* penalty = self.solution.penalty
        cdef const Set* vehicles
        cdef Route* route
        cdef int count = self.solution.gather_loose(seed), index, rank, visit
        cdef double hope = 0, room
        cdef Insertion best
        self.order_loose(count)
        # At best, each visit still to come costs only its work, and fills all the waiting close by.
        for index in range(count):
            hope += max(0.0, penalty[loose[index].item] - data.least_cost[loose[index].item])
        for index in range(count):
            visit = loose[index].item
            hope -= max(0.0, penalty[visit] - data.least_cost[visit])
            room = allowance - self.solution.change() + hope
            if index + 1 < count and self.solution.totals.wait_cost > 0:
                for rank in range(self.solution.touched.count):
                    route = self.solution.routes + self.solution.touched.items[rank]
                    room += pricing.wait_share * route.kind.wait_price * route.waiting
            best.cost, best.vehicle = penalty[visit] + min(room, 0.0), OUT
            vehicles = self.routes_near(visit)
            for rank in range(vehicles.count):
                route = self.solution.routes + vehicles.items[rank]
                if admits(data, route, visit):
                    improve_insertion(pricing, route, visit, &best)
            self.solution.try_spare_vehicles(visit, &best)
            if best.vehicle != OUT:
                self.solution.put(visit, &best)
            elif room < 0:
                return 0
        return 1
