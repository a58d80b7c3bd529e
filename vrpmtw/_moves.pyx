"""Moves of whole pieces of routes. What no longer fits is ejected, for an insertion operator to place.

A move that returns 0 has found nothing to do, and has changed nothing. One that takes an `allowance` gives up
if its new legs alone cost more than that.
"""

cimport cython
from libc.stdlib cimport free

from vrpmtw._base cimport Random, Ranked, any_of, below, uniform, zeroed
from vrpmtw._model cimport NONE, Data, Kind, is_shipment
from vrpmtw._pending cimport list_pending
from vrpmtw._pieces cimport drop_misfits, excess, joining, moving, push, widen
from vrpmtw._route cimport Route, priced

cdef enum:
    PARTNERS = 30  # the neighbours that a tail or a block may be joined to
    TAIL_TRIES = 10
    END = 1000000000  # a position past the end of any route
    MOST_FORCED = 32  # steps


@cython.final
cdef class Moves:
    def __cinit__(self, Operators operators not None):
        cdef int room = 2 * operators.solution.pricing.longest + MOST_FORCED
        self.operators, self.solution, self.settings = operators, operators.solution, &operators.settings
        self.first = <int*> zeroed(2 * room, sizeof(int))
        self.second = self.first + room

    def __dealloc__(self):
        free(self.first)

    cdef int served_neighbour(self, int task) noexcept nogil:
        """Another task close to this one, the closer the likelier; NONE if that one is not served."""
        cdef double draw = uniform(self.solution.random)
        cdef int among = min(<int> PARTNERS, self.solution.neighbours.count - 1)
        if among < 1:
            return NONE
        task = self.solution.neighbours.of(task)[1 + <int> (draw * draw * among)]
        return NONE if self.solution.vehicle_of[task] == NONE else task

    cdef double timing_cost(self, int vehicle) noexcept nogil:
        cdef const Route* route = self.solution.routes + vehicle
        return priced(&self.solution.pricing, route) - route.cost

    cdef void append(self, Order* order, int vehicle, int begin, int end) noexcept nogil:
        """Append the vehicle's steps at positions `begin` up to, but not including, `end`."""
        cdef const Route* route = self.solution.routes + vehicle
        cdef int position
        for position in range(begin, min(end, route.line.size + 1)):
            push(order, route.line.nodes[position].step)

    cdef int give(self, int vehicle, const Order* order, int focus) except -1 nogil:
        return self.solution.rewrite(vehicle, order.steps, order.count, focus)

    cdef int swap_tails(self, int seed, double allowance) except -1 nogil:
        """Let the seed's route go on as a neighbour's did, and the other way round."""
        cdef int one = self.solution.vehicle_of[seed], other, neighbour, ejected
        cdef int head_one, tail_one, head_other, tail_other, most = self.settings.most_ejected
        cdef Random* random = self.solution.random
        cdef const Route* routes = self.solution.routes
        cdef Order first, second
        cdef double change, overload
        if one == NONE:
            return 0
        for _ in range(TAIL_TRIES):
            neighbour = self.served_neighbour(seed)
            if neighbour == NONE or self.solution.vehicle_of[neighbour] == one:
                continue
            other = self.solution.vehicle_of[neighbour]
            head_one, tail_other = self.solution.position_of(seed), self.solution.position_of(neighbour)
            tail_one, head_other = head_one + 1, tail_other - 1
            ejected = widen(random, routes + one, &head_one, routes + other, &tail_other, most)
            ejected += widen(random, routes + other, &head_other, routes + one, &tail_one, most - ejected)
            # A shipment that is on board at a cut loses its other end.
            ejected += routes[one].line.nodes[head_one].carried + routes[other].line.nodes[head_other].carried
            if ejected > most:
                continue
            change = joining(routes + one, head_one, tail_one, routes + other, tail_other)
            change += joining(routes + other, head_other, tail_other, routes + one, tail_one)
            if change - self.timing_cost(one) - self.timing_cost(other) > allowance:
                continue
            first, second = Order(self.first, 0), Order(self.second, 0)
            self.append(&first, one, 1, head_one + 1)
            self.append(&first, other, tail_other, END)
            self.append(&second, other, 1, head_other + 1)
            self.append(&second, one, tail_one, END)
            overload = excess(self.solution.data, routes[one].kind, &first)
            overload += excess(self.solution.data, routes[other].kind, &second)
            if ejected + 2 * overload > most:
                return 0
            self.give(one, &first, head_one + 1)
            self.give(other, &second, head_other + 1)
            return 1
        return 0

    cdef int move_block(self, int seed, double allowance) except -1 nogil:
        """Put a run of steps that starts or ends with the seed beside a neighbour, in either direction."""
        cdef Random* random = self.solution.random
        cdef int neighbour = self.served_neighbour(seed), source = self.solution.vehicle_of[seed]
        if neighbour == NONE or source == NONE:
            return 0
        cdef const Route* route = self.solution.routes + source
        cdef Order changed = Order(self.first, 0), rest = Order(self.second, 0)
        cdef int target = self.solution.vehicle_of[neighbour], index, begin, end, focus
        cdef int position = self.solution.position_of(seed), beside = self.solution.position_of(neighbour)
        cdef int length = 2 + below(random, max(1, min(self.settings.longest_block, route.line.size) - 1))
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
        if change - self.timing_cost(source) - (source != target) * self.timing_cost(target) > allowance:
            return 0
        # The target's steps, less the block if it is among them, with the block at the cut.
        cdef int gap_begin = begin if source == target else END, gap_end = end if source == target else END
        self.append(&changed, target, 1, min(cut, gap_begin))
        self.append(&changed, target, gap_end, cut)
        focus = changed.count + 1
        for index in range(end - begin):
            position = begin + index if forwards else end - 1 - index
            push(&changed, route.line.nodes[position].step)
        self.append(&changed, target, cut, gap_begin)
        self.append(&changed, target, max(cut, gap_end), END)
        cdef const Kind* kind = self.solution.routes[target].kind
        if not drop_misfits(self.solution.data, kind, &changed, self.settings.most_ejected):
            return 0
        if source != target:
            self.append(&rest, source, 1, begin)
            self.append(&rest, source, end, END)
            self.give(source, &rest, NONE)
        self.give(target, &changed, focus)
        return 1

    cdef int swap_vehicles(self, int seed) except -1 nogil:
        """Hand the seed's route to another kind of vehicle, whose route, if any, comes in exchange."""
        cdef const Data* data = self.solution.data
        cdef const Kind* kind = data.kinds + below(self.solution.random, data.kind_count)
        cdef Order first = Order(self.first, 0), second = Order(self.second, 0)
        cdef int one = self.solution.vehicle_of[seed]
        if one == NONE or self.solution.routes[one].kind == kind:
            return 0
        cdef int other = kind.first_vehicle + below(self.solution.random, kind.vehicles)
        self.append(&first, other, 1, END)
        self.append(&second, one, 1, END)
        self.give(one, &first, NONE)
        self.give(other, &second, NONE)
        return 1

    cdef int force_block(self, int seed) except -1 nogil:
        """After a removal, put a few pending requests in a row at a random place, whatever it costs.

        Greedy insertion never starts a route that pays only with several requests, nor finds those that are
        feasible only together.
        """
        cdef const Data* data = self.solution.data
        cdef Random* random = self.solution.random
        cdef Ranked* pending = self.solution.ranked
        cdef Order order = Order(self.first, 0)
        self.operators.remove_strings(seed)
        cdef int available = list_pending(self.solution, seed), index, chosen
        cdef int vehicle = self.solution.idle_vehicle(below(random, data.kind_count))
        if self.solution.used.count and (vehicle == NONE or not data.metric and below(random, 2)):
            vehicle = any_of(random, &self.solution.used)
        if vehicle == NONE or not available:
            return 1
        cdef const Route* route = self.solution.routes + vehicle
        cdef int cut = 1 + below(random, route.line.size + 1)
        self.append(&order, vehicle, 1, cut)
        for index in range(1 + below(random, min(3 + 3 * below(random, 2), available))):
            chosen = index + below(random, available - index)
            pending[index], pending[chosen] = pending[chosen], pending[index]
            self.perhaps_reload(&order, route.kind)
            push(&order, pending[index].item)
        self.perhaps_reload(&order, route.kind)
        self.append(&order, vehicle, cut, END)
        if data.has_shipments:
            self.add_deliveries(&order, cut - 1, order.count - (route.line.size + 1 - cut))
        self.give(vehicle, &order, cut)
        return 1

    cdef void perhaps_reload(self, Order* order, const Kind* kind) noexcept nogil:
        if kind.reload_count and not below(self.solution.random, 4):
            push(order, kind.reloads[below(self.solution.random, kind.reload_count)])

    cdef void add_deliveries(self, Order* order, int begin, int end) noexcept nogil:
        """Put the delivery of each pickup from `begin` to `end` at a random place soon after it."""
        cdef int index, place, later
        for index in range(end - 1, begin - 1, -1):
            if is_shipment(self.solution.data, order.steps[index]):
                place = index + 1 + below(self.solution.random, min(order.count - index, 8))
                for later in range(order.count, place, -1):
                    order.steps[later] = order.steps[later - 1]
                order.steps[place] = order.steps[index] + 1
                order.count += 1
