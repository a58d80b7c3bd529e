"""The default search's operators: string removal, moves of whole pieces of routes, and greedy insertion.

A move that returns 0 has found nothing to do, and has changed nothing.
"""

cimport cython
from libc.math cimport INFINITY, fmax, fmin
from libc.stdlib cimport free

from vrpmtw._alns cimport OUT
from vrpmtw._base cimport (
    Random, Ranked, add, any_of, below, clear, free_set, init_set, sort_few, uniform, zeroed,
)
from vrpmtw._labels cimport Node, Task, window_between
from vrpmtw._model cimport Data, Kind
from vrpmtw._route cimport Insertion, Route, admits, improve_insertion

cdef enum:
    # The orders in which removed visits go back.
    HEAVY, FAR, NARROW, ORDERS
    SEEDS_PER_ANCHOR = 200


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
                self.order_keys[HEAVY * data.visits + visit] -= (
                    data.delivery[visit * data.units + index] + data.pickup[visit * data.units + index]
                ) / (kind.capacity[index] + 1e-9)
            self.order_keys[FAR * data.visits + visit] = -kind.time_from[
                kind.start * kind.locations + data.location[visit]
            ]
            task = kind.tasks + 2 * visit
            for index in range(task.count):
                self.order_keys[NARROW * data.visits + visit] += max(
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
        if self.solution.out.count and uniform(random) < self.x1:
            return self.solution.model.neighbours(any_of(random, &self.solution.out))[
                below(random, min(<int> self.x2, self.solution.model.neighbour_count))
            ]
        if self.solution.data.visits < 400:
            return below(random, self.solution.data.visits)
        # Staying in one district for a while keeps its routes and its rows of the matrices in the cache.
        if not self.seeds_left:
            self.anchor, self.seeds_left = below(random, self.solution.data.visits), SEEDS_PER_ANCHOR
        self.seeds_left -= 1
        return self.solution.model.neighbours(self.anchor)[below(random, self.solution.model.neighbour_count)]

    cdef int served_neighbour(self, int visit, int among) noexcept nogil:
        """Another visit from the `among` closest, the closer the likelier; OUT if that one is not served."""
        cdef double draw = uniform(self.solution.random)
        among = min(among, self.solution.model.neighbour_count - 1)
        if among < 1:
            return OUT
        visit = self.solution.model.neighbours(visit)[1 + <int> (draw * draw * among)]
        return OUT if self.solution.vehicle_of[visit] == OUT else visit

    cdef int copy_visits(self, int* target, int count, int vehicle, int begin, int end) noexcept nogil:
        """Append the visits at positions `begin` to `end`, that one excluded, to a list of `count`."""
        cdef const Node* nodes = self.solution.routes[vehicle].line.nodes
        cdef int position
        for position in range(begin, end):
            target[count] = nodes[position].visit
            count += 1
        return count

    cdef void remove_string(self, int visit, int length) noexcept nogil:
        """Remove `length` visits in a row around this one, perhaps sparing a run in their midst."""
        cdef Random* random = self.solution.random
        cdef const Route* route = self.solution.routes + self.solution.vehicle_of[visit]
        cdef int position = self.solution.position_of(visit), size = route.line.size, spared = 0, split = 0
        if 1 < length < size and uniform(random) < self.split_chance:
            spared, split = 1, 1 + below(random, length - 1)
            while length + spared < size and uniform(random) > self.x3:
                spared += 1
        cdef int lowest = max(1, position - length - spared + 1)
        cdef int begin = lowest + below(random, min(position, size - length - spared + 1) - lowest + 1)
        for position in range(length):
            self.solution.remove(route.line.nodes[begin + position + (spared if position >= split else 0)].visit)

    cdef int remove_strings(self, int seed, double mean_removed) except -1 nogil:
        """Strings from the routes that pass closest to the seed (Christiaens and Vanden Berghe's SISR)."""
        cdef Random* random = self.solution.random
        cdef const int* neighbours = self.solution.model.neighbours(seed)
        cdef int index, vehicle, served = self.solution.data.visits - self.solution.totals.left_out
        cdef double longest = fmax(1, fmin(self.longest_string, served / fmax(1, self.solution.used.count)))
        cdef int strings = 1 + <int> (uniform(random) * fmax(0, fmin(4 * mean_removed / (1 + longest) - 1, 99)))
        clear(&self.seen)
        for index in range(self.solution.model.neighbour_count):
            vehicle = self.solution.vehicle_of[neighbours[index]]
            if vehicle != OUT and (add(&self.seen, vehicle) or uniform(random) < self.revisit_chance):
                self.remove_string(
                    neighbours[index],
                    1 + <int> (uniform(random) * min(longest, <double> self.solution.routes[vehicle].line.size)),
                )
                strings -= 1
                if not strings:
                    break
        self.solution.close_gaps()
        return 1

    cdef int swap_tails(self, int seed) except -1 nogil:
        """Let the seed's route go on as a neighbour's did, and the other way round."""
        cdef int one = self.solution.vehicle_of[seed], other, neighbour, attempt, ejected, count_one, count_other
        cdef int head_one, tail_one, head_other, tail_other
        cdef const Route* routes = self.solution.routes
        if one == OUT:
            return 0
        for attempt in range(4):
            neighbour = self.served_neighbour(seed, 30)
            if neighbour == OUT or self.solution.vehicle_of[neighbour] == one:
                continue
            other = self.solution.vehicle_of[neighbour]
            head_one, tail_other = self.solution.position_of(seed), self.solution.position_of(neighbour)
            tail_one, head_other = head_one + 1, tail_other - 1
            ejected = widen(self.solution.random, routes + one, &head_one, routes + other, &tail_other)
            ejected += widen(self.solution.random, routes + other, &head_other, routes + one, &tail_one)
            if ejected > self.most_ejected:
                continue
            count_one = self.copy_visits(self.first, 0, one, 1, head_one + 1)
            count_one = self.copy_visits(self.first, count_one, other, tail_other, routes[other].line.size + 1)
            count_other = self.copy_visits(self.second, 0, other, 1, head_other + 1)
            count_other = self.copy_visits(self.second, count_other, one, tail_one, routes[one].line.size + 1)
            self.solution.rewrite(one, self.first, count_one, head_one + 1)
            self.solution.rewrite(other, self.second, count_other, head_other + 1)
            return 1
        return 0

    cdef int move_block(self, int seed) except -1 nogil:
        """Put a run of visits that starts or ends with the seed beside a neighbour, in either direction."""
        cdef Random* random = self.solution.random
        cdef int neighbour = self.served_neighbour(seed, 30), source = self.solution.vehicle_of[seed]
        if neighbour == OUT or source == OUT:
            return 0
        cdef int target = self.solution.vehicle_of[neighbour], count, index, begin, end, rest
        cdef int size = self.solution.routes[source].line.size, position = self.solution.position_of(seed)
        cdef int length = 2 + below(random, max(1, min(self.longest_block, size) - 1))
        cdef bint seed_leads = below(random, 2), follows = below(random, 2)
        cdef int cut = self.solution.position_of(neighbour) + follows
        if seed_leads:
            begin, end = position, min(position + length, size + 1)
        else:
            begin, end = max(1, position - length + 1), position + 1
        if source == target and (uniform(random) < self.x4 or begin <= cut - follows < end):
            # Turn round what lies between the two, which makes them adjacent.
            begin, end = min(position, cut - follows) + follows, max(position, cut - follows) + follows
            cut, seed_leads = begin, not follows
        if end - begin < 2:
            return 0
        if source != target:
            count = self.copy_visits(self.first, 0, target, 1, cut)
        elif cut <= begin:
            count = self.copy_visits(self.first, 0, source, 1, cut)
        else:
            count = self.copy_visits(self.first, self.copy_visits(self.first, 0, source, 1, begin), source, end, cut)
        position = count + 1
        for index in range(end - begin):
            self.first[count] = self.solution.routes[source].line.nodes[
                begin + index if seed_leads == follows else end - 1 - index
            ].visit
            count += 1
        if source != target:
            count = self.copy_visits(self.first, count, target, cut, self.solution.routes[target].line.size + 1)
        elif cut <= begin:
            count = self.copy_visits(self.first, count, source, cut, begin)
            count = self.copy_visits(self.first, count, source, end, size + 1)
        else:
            count = self.copy_visits(self.first, count, source, cut, size + 1)
        count = drop_misfits(self.solution.data, self.solution.routes[target].kind, self.first, count, self.most_ejected)
        if count < 0:
            return 0
        if source != target:
            rest = self.copy_visits(self.second, self.copy_visits(self.second, 0, source, 1, begin), source, end, size + 1)
            self.solution.rewrite(source, self.second, rest, OUT)
        self.solution.rewrite(target, self.first, count, position)
        return 1

    cdef int swap_vehicles(self, int seed) except -1 nogil:
        """Hand the seed's route to another kind of vehicle, whose route, if any, comes in exchange."""
        cdef const Data* data = self.solution.data
        cdef const Route* routes = self.solution.routes
        cdef int one = self.solution.vehicle_of[seed], kind = below(self.solution.random, data.kind_count)
        if one == OUT or routes[one].kind == data.kinds + kind:
            return 0
        cdef int other = data.kinds[kind].first_vehicle + below(self.solution.random, data.kinds[kind].vehicles)
        cdef int count_one = self.copy_visits(self.first, 0, other, 1, routes[other].line.size + 1)
        cdef int count_other = self.copy_visits(self.second, 0, one, 1, routes[one].line.size + 1)
        self.solution.rewrite(one, self.first, count_one, OUT)
        self.solution.rewrite(other, self.second, count_other, OUT)
        return 1

    cdef int force_block(self, int seed) except -1 nogil:
        """After a removal, put up to three loose visits in a row at a random place, whatever it costs.

        Greedy insertion never starts a route that pays only with several visits, nor finds visits that are
        feasible only together.
        """
        cdef Random* random = self.solution.random
        cdef Ranked* loose = self.solution.ranked
        self.remove_strings(seed, self.mean_removed)
        cdef int available = self.solution.gather_loose(seed), index, chosen
        cdef int vehicle = self.solution.spare_vehicle(below(random, self.solution.data.kind_count))
        if self.solution.used.count and (vehicle == OUT or not self.solution.data.metric and below(random, 2)):
            vehicle = any_of(random, &self.solution.used)
        if vehicle == OUT or not available:
            return 1
        cdef int size = self.solution.routes[vehicle].line.size, cut = 1 + below(random, size + 1)
        cdef int count = self.copy_visits(self.first, 0, vehicle, 1, cut)
        for index in range(1 + below(random, min(3 + 3 * below(random, 2), available))):
            chosen = index + below(random, available - index)
            loose[index], loose[chosen] = loose[chosen], loose[index]
            self.first[count] = loose[index].item
            count += 1
        self.solution.rewrite(vehicle, self.first, self.copy_visits(self.first, count, vehicle, cut, size + 1), cut)
        return 1

    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil:
        """Give each loose visit in turn its cheapest place, unless leaving it out is cheaper.

        Returns 0 as soon as the iteration can no longer end within `allowance` of where it began.
        """
        cdef const Data* data = self.solution.data
        cdef Random* random = self.solution.random
        cdef Ranked* loose = self.solution.ranked
        cdef Route* routes = self.solution.routes
        cdef const double* penalty = self.solution.penalty
        cdef const int* vehicle_of = self.solution.vehicle_of
        cdef const int* neighbours
        cdef int count = self.solution.gather_loose(seed), index, rank, visit, vehicle, order = below(random, 12)
        cdef double hope = 0, room
        cdef Insertion best
        for index in range(count):
            visit = loose[index].item
            if order < 4:
                loose[index].key = uniform(random)
            elif order < 6:
                loose[index].key = self.order_keys[HEAVY * data.visits + visit] + 1e-9 * uniform(random)
            elif order < 8:
                loose[index].key = self.order_keys[FAR * data.visits + visit]
            elif order < 9:
                loose[index].key = -self.order_keys[FAR * data.visits + visit]
            elif order < 10:
                loose[index].key = self.order_keys[NARROW * data.visits + visit] * (1 + 0.5 * uniform(random))
            else:
                loose[index].key = -penalty[visit] * (1 + 0.2 * uniform(random))
            hope += max(0.0, penalty[visit] - data.least_cost[visit])
        sort_few(loose, count)

        for index in range(count):
            visit = loose[index].item
            # At best, each visit still to come costs only its work, and fills all the waiting close by.
            hope -= max(0.0, penalty[visit] - data.least_cost[visit])
            room = allowance - self.solution.change() + hope
            if index + 1 < count and self.solution.totals.wait_cost > 0:
                for rank in range(self.solution.touched.count):
                    vehicle = self.solution.touched.items[rank]
                    room += self.solution.pricing.wait_share * routes[vehicle].kind.wait_price * routes[vehicle].waiting
            best.cost, best.vehicle = penalty[visit] + min(room, 0.0), OUT
            if 5 * self.reach >= data.visits:
                for rank in range(self.solution.used.count):
                    vehicle = self.solution.used.items[rank]
                    if admits(data, routes + vehicle, visit):
                        improve_insertion(&self.solution.pricing, routes + vehicle, visit, &best)
            else:
                clear(&self.seen)
                neighbours = self.solution.model.neighbours(visit)
                for rank in range(min(self.reach, self.solution.model.neighbour_count)):
                    if vehicle_of[neighbours[rank]] != OUT:
                        add(&self.seen, vehicle_of[neighbours[rank]])
                for rank in range(self.solution.touched.count):
                    add(&self.seen, self.solution.touched.items[rank])
                for rank in range(self.seen.count):
                    vehicle = self.seen.items[rank]
                    if routes[vehicle].line.size and admits(data, routes + vehicle, visit):
                        improve_insertion(&self.solution.pricing, routes + vehicle, visit, &best)
            self.solution.try_spare_vehicles(visit, &best)
            if best.vehicle != OUT:
                self.solution.put(visit, &best)
            elif room < 0:
                return 0
        return 1


cdef int widen(Random* random, const Route* head, int* last, const Route* tail, int* first) noexcept nogil:
    """Shorten the head and the tail until one can be driven after the other. Returns how many visits go."""
    cdef const Kind* kind = head.kind
    cdef const Node* before
    cdef const Node* after
    cdef int dropped = 0
    while last[0] > 0 or first[0] <= tail.line.size:
        before, after = head.line.nodes + last[0], tail.line.nodes + first[0]
        if after.visit < 0:
            after = head.line.nodes + head.line.size + 1
        if before.earliest + before.work + travel(kind, before.location, after.location) <= after.latest:
            break
        if after.visit < 0 or last[0] > 0 and below(random, 2):
            last[0] -= 1
        else:
            first[0] += 1
        dropped += 1
    return dropped


cdef inline double travel(const Kind* kind, int origin, int destination) noexcept nogil:
    return kind.time_from[origin * kind.locations + destination] * kind.time_scale


cdef int drop_misfits(const Data* data, const Kind* kind, int* visits, int count, int most) noexcept nogil:
    """Drive along the visits and drop those that come too late. Returns how many stay; -1 if over `most` go."""
    cdef int index, window, kept = 0, location = kind.start, visit
    cdef double now = kind.shift.opens, ready
    cdef const Task* task
    for index in range(count):
        visit = visits[index]
        task = kind.tasks + 2 * visit
        ready = now + travel(kind, location, data.location[visit])
        window = window_between(
            task, ready, kind.shift.closes - travel(kind, data.location[visit], kind.end) - task.work, data.tolerance
        )
        if window >= 0:
            now, location = max(ready, task.windows[window].opens) + task.work, data.location[visit]
            visits[kept] = visit
            kept += 1
        elif index - kept >= most:
            return -1
    return kept
