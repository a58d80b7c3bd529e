"""One route under the whole model: its edits, its load, limits and cost, and where a visit fits best."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove

from vrpmtw._base cimport DEBUG, ensure, lowest_bit, resized, uniform, zeroed
from vrpmtw._labels cimport (
    Node, Task, copy_timeline, duration_with, fix_windows, free_timeline, reserve_nodes, shortest_duration,
    update_slack, window_between,
)

cdef enum:
    SHORT_ROUTE = 8  # positions, which are quicker to sift than to search

cdef struct Candidate:
    double cost  # all but the waiting
    double bound  # the least that it can cost with the waiting
    double travel_in
    double travel_out
    double added  # travel and work
    int position


cdef int init_pricing(Pricing* pricing, const Data* data) except -1:
    pricing.data, pricing.wait_share = data, 1
    pricing.sequence = <int*> zeroed(data.visits + 2, sizeof(int))
    return 0


cdef void free_pricing(Pricing* pricing) noexcept nogil:
    free_route(&pricing.spare)
    free(pricing.sequence)


cdef void free_route(Route* route) noexcept nogil:
    free_timeline(&route.line)
    free(route.loads)


cdef inline int load_count(const Data* data, int size) noexcept nogil:
    return data.units * (2 * size + 3) if data.has_pickups else data.units


cdef inline int reserve(const Data* data, Route* route, int size) except -1 nogil:
    cdef int count = load_count(data, size)
    if count >= route.load_room:
        route.loads = <double*> resized(route.loads, (2 * count + 1) * sizeof(double))
        route.load_room = 2 * count + 1
    if size + 2 > route.line.room:
        reserve_nodes(&route.line, size)
    return 0


cdef int copy_route(const Data* data, Route* target, const Route* source) except -1 nogil:
    reserve(data, target, source.line.size)
    copy_timeline(&target.line, &source.line)
    memcpy(target.loads, source.loads, load_count(data, source.line.size) * sizeof(double))
    target.kind, target.vehicle = source.kind, source.vehicle
    target.cost, target.waiting, target.busy = source.cost, source.waiting, source.busy
    target.travel_time, target.distance = source.travel_time, source.distance
    return 0


cdef inline bint is_timed(const Pricing* pricing, const Kind* kind) noexcept nogil:
    return pricing.wait_share * kind.wait_price > 0 or kind.max_duration < INFINITY


cdef inline double distance_between(const Kind* kind, int origin, int destination) noexcept nogil:
    return kind.distance_from[origin * kind.locations + destination]


cdef inline double detour_cost(const Kind* kind, const Node* node, Py_ssize_t row) noexcept nogil:
    """Of driving from the node to the next by way of the location whose row of the matrices this is."""
    cdef double legs = kind.cost_to[row + node.location] + kind.cost_from[row + node[1].location]
    return legs * kind.cost_scale - node.leg_cost


cdef inline void set_task(const Kind* kind, Node* node) noexcept nogil:
    cdef const Task* task = kind.tasks + 2 * node.visit + (node[-1].location == node.location)
    node.work, node.windows, node.count, node.early, node.late = task.work, task.windows, task.count, 0, 0


cdef inline void set_leg(const Kind* kind, Node* node) noexcept nogil:
    cdef Py_ssize_t leg = node.location * kind.locations + node[1].location
    if node.visit < 0 and node[1].visit < 0:
        node.gap = node.leg_cost = 0  # An unused vehicle stays where it is.
    else:
        node.gap = node.work + kind.time_from[leg] * kind.time_scale
        node.leg_cost = kind.cost_from[leg] * kind.cost_scale


cdef bint add_up_loads(const Data* data, Route* route) noexcept nogil:
    """Returns whether the load stays within the capacity."""
    cdef const Node* nodes = route.line.nodes
    cdef int unit, leg, entry, size = route.line.size, units = data.units
    cdef double load, peak
    cdef double* peaks
    cdef bint fits = True
    for unit in range(units):
        load = 0
        for leg in range(1, size + 1):
            load += data.delivery[nodes[leg].visit * units + unit]
        route.loads[unit] = peak = load
        if data.has_pickups:
            peaks = route.loads + units + 2 * unit * (size + 1)
            peaks[0] = peaks[1] = load
            for leg in range(1, size + 1):
                entry = nodes[leg].visit * units + unit
                load += data.pickup[entry] - data.delivery[entry]
                peak = max(peak, load)
                peaks[2 * leg], peaks[2 * leg + 1] = peak, load
            for leg in range(size - 1, -1, -1):
                peaks[2 * leg + 1] = max(peaks[2 * leg + 1], peaks[2 * leg + 3])
        fits &= peak <= load_limit(route.kind.capacity[unit])
    return fits


cdef int settle(Pricing* pricing, Route* route, int first, int last) except -1 nogil:
    """Recompute the route after nodes `first` to `last` have changed. Returns FEASIBLE, or what is wrong."""
    cdef const Kind* kind = route.kind
    cdef const Node* nodes = route.line.nodes
    cdef int position, size = route.line.size
    cdef double legs = 0, busy = 0, work = 0, distance = 0, duration, tolerance = route.line.tolerance
    cdef int missed = update_slack(&route.line, first, last)
    if missed:
        return missed
    for position in range(size + 1):
        legs += nodes[position].leg_cost
        busy += nodes[position].gap
        work += nodes[position].work
    if kind.distance_from != NULL and size:
        for position in range(size + 1):
            distance += distance_between(kind, nodes[position].location, nodes[position + 1].location)
    route.cost = kind.fixed_cost + legs + kind.work_price * work if size else 0
    route.busy, route.travel_time, route.distance, route.waiting = busy, busy - work, distance, 0
    if not add_up_loads(pricing.data, route) or size > kind.max_tasks:
        return OVER_LIMIT
    if route.travel_time > kind.max_travel_time + tolerance or distance > kind.max_distance + tolerance:
        return OVER_LIMIT
    if size and is_timed(pricing, kind):
        duration = shortest_duration(&route.line, (first + last) // 2)
        if duration == INFINITY or duration > kind.max_duration + tolerance:
            return OVER_LIMIT
        route.waiting = max(0.0, duration - busy)
    return FEASIBLE


cdef int set_visits(Pricing* pricing, Route* route, const int* visits, int count) except -1 nogil:
    """Build the route from nothing. Skills are the caller's to check. Returns FEASIBLE, or what is wrong."""
    cdef const Kind* kind = route.kind
    cdef Node* node
    cdef int position, outcome
    reserve(pricing.data, route, count)
    route.line.size, route.line.tolerance = count, pricing.data.tolerance
    route.line.prefixed = route.line.suffixed = 0
    for position in range(count + 2):
        node = route.line.nodes + position
        node.earliest, node.latest = kind.shift.opens, kind.shift.closes
        if 0 < position <= count:
            node.visit, node.location = visits[position - 1], pricing.data.location[visits[position - 1]]
            set_task(kind, node)
        else:
            node.visit, node.location = -1, kind.end if position else kind.start
            node.work = node.gap = node.leg_cost = 0
            node.windows, node.count, node.early, node.late = &kind.shift, 1, 0, 0
        if position:
            set_leg(kind, node - 1)
    outcome = settle(pricing, route, 1, count)
    if pricing.fixed_windows and outcome == FEASIBLE:
        fix_windows(&route.line)
        route.line.nodes.earliest = kind.shift.opens
        outcome = settle(pricing, route, 1, count)
    return outcome


cdef int keep_own_visits(Pricing* pricing, Route* route, const int* vehicle_of, bint whole) except -1 nogil:
    """Close the gaps left by visits that now belong elsewhere. Returns FEASIBLE, or what is wrong.

    `whole` says that the last outcome was not FEASIBLE, so that none of the route's times can be kept.
    """
    cdef Node* nodes = route.line.nodes
    cdef int position, kept = 1, first = 0, last = 0, size = route.line.size
    cdef bint after_gap = False
    cdef double travel
    for position in range(1, size + 2):
        if position <= size and vehicle_of[nodes[position].visit] != route.vehicle:
            after_gap = True
            continue
        if kept < position:
            nodes[kept] = nodes[position]
        if after_gap:
            first, last, after_gap = first or kept, kept - 1, False
            set_leg(route.kind, nodes + kept - 1)
            if pricing.data.shared_setups and position <= size:
                travel = nodes[kept].gap - nodes[kept].work
                set_task(route.kind, nodes + kept)
                nodes[kept].gap, last = nodes[kept].work + travel, kept
        kept += 1
    route.line.size = kept - 2
    if whole:
        route.line.prefixed = route.line.suffixed = 0
        return settle(pricing, route, 1, route.line.size)
    return settle(pricing, route, first, last) if first else FEASIBLE


cdef inline int splice(const Data* data, Route* route, int visit, int position) except -1 nogil:
    """Make the visit the node at `position`, with its legs. Returns the position of the last changed node."""
    ensure(1 <= position <= route.line.size + 1, "an insertion is inside its route")
    reserve(data, route, route.line.size + 1)
    cdef Node* node = route.line.nodes + position
    memmove(node + 1, node, (route.line.size + 2 - position) * sizeof(Node))
    route.line.size += 1
    node.visit, node.location = visit, data.location[visit]
    set_task(route.kind, node)
    set_leg(route.kind, node - 1)
    set_leg(route.kind, node)
    if data.shared_setups and position < route.line.size:
        set_task(route.kind, node + 1)
        set_leg(route.kind, node + 1)
        return position + 1
    return position


cdef int insert(Pricing* pricing, Route* route, int visit, const Insertion* insertion) except -1 nogil:
    """Carry out an insertion that was priced on the route as it is. Returns FEASIBLE, but for rounding."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef int unit, outcome, position = insertion.position + 1, size = route.line.size
    cdef double old_gap = route.line.nodes[position - 1].gap
    cdef double old_cost = route.line.nodes[position - 1].leg_cost
    cdef double before = priced(pricing, route)
    cdef int last = splice(data, route, visit, position)
    cdef Node* node = route.line.nodes + position
    if pricing.fixed_windows and insertion.window >= 0:
        node.windows, node.count = node.windows + insertion.window, 1
    if DEBUG or last > position or data.has_pickups or kind.distance_from != NULL:
        outcome = settle(pricing, route, position, last)
    else:
        outcome = update_slack(&route.line, position, position)
        route.cost += node[-1].leg_cost + node.leg_cost - old_cost + kind.work_price * node.work
        route.cost += 0 if size else kind.fixed_cost
        route.busy += node[-1].gap + node.gap - old_gap
        route.travel_time += node[-1].gap + node.gap - old_gap - node.work
        route.waiting = insertion.waiting
        for unit in range(data.units):
            route.loads[unit] += data.delivery[visit * data.units + unit]
    if DEBUG and not (pricing.fixed_windows and data.shared_setups):
        ensure(outcome == FEASIBLE, "a priced insertion is feasible")
        before = priced(pricing, route) - before - insertion.cost
        ensure(fabs(before) <= 1e-4 + 1e-9 * route.cost, "the predicted cost of an insertion is the real one")
    return outcome


cdef int retime_insertion(
    Pricing* pricing, Route* route, int visit, int position, Insertion* best
) except -1 nogil:
    """Price one position by building the whole route again, for what slack and labels cannot answer."""
    cdef Route* spare = &pricing.spare
    cdef double cost
    copy_route(pricing.data, spare, route)
    splice(pricing.data, spare, visit, position + 1)
    if settle(pricing, spare, 1, spare.line.size) == FEASIBLE:
        cost = priced(pricing, spare) - priced(pricing, route)
        if cost < best.cost and not blinks(pricing):
            best[0] = Insertion(cost, route.vehicle, position, -1, spare.waiting)
    return 0


cdef inline bint blinks(Pricing* pricing) noexcept nogil:
    return uniform(&pricing.random) < pricing.blink


cdef inline bint changes_setups(const Node* node, int location) noexcept nogil:
    """Whether a stop after this node meets, or comes between, stops at one location."""
    return location == node.location or location == node[1].location or node.location == node[1].location


cdef inline bint within_limits(
    const Data* data, const Route* route, int visit, int position, double detour
) noexcept nogil:
    """Whether the load along the way, the driving time and the distance allow the visit after `position`."""
    cdef const Kind* kind = route.kind
    cdef const Node* node = route.line.nodes + position
    cdef const double* peaks
    cdef int unit, entry, location = data.location[visit]
    cdef double peak, distance
    if data.has_pickups:
        for unit in range(data.units):
            peaks = route.loads + data.units + 2 * (unit * (route.line.size + 1) + position)
            entry = visit * data.units + unit
            peak = max(peaks[0] + data.delivery[entry], peaks[1] + data.pickup[entry])
            if peak > load_limit(kind.capacity[unit]):
                return False
    if kind.distance_from != NULL:
        distance = route.distance + distance_between(kind, node.location, location)
        distance += distance_between(kind, location, node[1].location)
        if route.line.size:
            distance -= distance_between(kind, node.location, node[1].location)
        if distance > kind.max_distance + data.tolerance:
            return False
    return route.travel_time + detour <= kind.max_travel_time + data.tolerance


cdef int improve_by_setups(Pricing* pricing, Route* route, int visit, Insertion* best) except -1 nogil:
    """Try the positions where the visit changes who pays a setup."""
    cdef const Kind* kind = route.kind
    cdef const Node* node
    cdef int position, location = pricing.data.location[visit]
    cdef Py_ssize_t row = location * kind.locations
    cdef double bound, work
    for position in range(route.line.size + 1):
        node = route.line.nodes + position
        if changes_setups(node, location):
            work = kind.tasks[2 * visit + (location == node.location)].work
            if node[1].visit >= 0:
                work += kind.tasks[2 * node[1].visit + (location == node[1].location)].work - node[1].work
            bound = detour_cost(kind, node, row) + kind.work_price * work
            bound -= priced(pricing, route) - route.cost
            if bound < best.cost:
                retime_insertion(pricing, route, visit, position, best)
    return 0


cdef int improve_by_labels(
    Pricing* pricing, Route* route, int visit, const Candidate* candidate, Insertion* best
) except -1 nogil:
    cdef const Kind* kind = route.kind
    cdef double added = candidate.added, duration, waiting, cost
    cdef int window = 0
    if added < -route.line.tolerance:
        return retime_insertion(pricing, route, visit, candidate.position, best)
    duration = duration_with(
        &route.line, candidate.position, kind.tasks + 2 * visit, candidate.travel_in, candidate.travel_out,
        route.busy + max(added, route.waiting), &window,
    )
    if duration < INFINITY and duration <= kind.max_duration + route.line.tolerance:
        waiting = max(0.0, duration - route.busy - added)
        cost = candidate.cost + pricing.wait_share * kind.wait_price * (waiting - route.waiting)
        if cost < best.cost and not blinks(pricing):
            best[0] = Insertion(cost, route.vehicle, candidate.position, window, waiting)
    return 0


cdef inline uint64_t sift(
    const Kind* kind, const Node* node, int count, Py_ssize_t row, double ceiling, double work
) noexcept nogil:
    """A bit for each of `count` positions whose detour costs under `ceiling` and leaves time for `work`.

    Most positions fail, and no processor can predict which. So this loop has no branch and no store.
    """
    cdef const double* time_in = kind.time_to + row
    cdef const double* time_out = kind.time_from + row
    cdef const double* cost_in = kind.cost_to + row
    cdef const double* cost_out = kind.cost_from + row
    cdef const Node* before = node + count
    cdef double cost, travel
    cdef bint in_time
    cdef uint64_t passed = 0
    if cost_in == time_in and kind.time_scale == 1 == kind.cost_scale:
        # Where the cost of driving is its time, half the work does.
        while before > node:
            before -= 1
            travel = time_in[before.location] + time_out[before[1].location]
            in_time = before.earliest + before.work + work + travel <= before[1].latest
            passed = 2 * passed + ((travel - before.leg_cost < ceiling) & in_time)
    while before > node:
        before -= 1
        cost = (cost_in[before.location] + cost_out[before[1].location]) * kind.cost_scale - before.leg_cost
        travel = (time_in[before.location] + time_out[before[1].location]) * kind.time_scale
        in_time = before.earliest + before.work + work + travel <= before[1].latest
        passed = 2 * passed + ((cost < ceiling) & in_time)
    return passed


cdef inline void narrow(const Route* route, const Task* task, int* first, int* end) noexcept nogil:
    """Skip the positions that end before the task's first window, or begin after its last."""
    cdef const Node* nodes = route.line.nodes
    cdef double opens = task.windows.opens, closes = task.windows[task.count - 1].closes
    cdef int left = end[0], half, low = 0, high = 0
    if 2 * (closes - opens) > nodes[end[0]].latest - nodes.earliest:
        return
    opens, closes = opens - route.line.tolerance, closes + route.line.tolerance
    while left > 1:
        half = left >> 1
        low += half * (nodes[low + half].latest < opens)
        high += half * (nodes[high + half].earliest <= closes)
        left -= half
    first[0], end[0] = low, high + 1


cdef int improve_insertion(Pricing* pricing, Route* route, int visit, Insertion* best) except -1 nogil:
    """Replace `best` if this route, which `admits` the visit, has a cheaper place for it."""
    cdef const Kind* kind = route.kind
    cdef double work = kind.tasks[2 * visit].work
    cdef double margin = pricing.wait_share * kind.wait_price * route.waiting - kind.work_price * work
    cdef Py_ssize_t row = pricing.data.location[visit] * kind.locations
    cdef int first = 0, positions = route.line.size + 1
    cdef uint64_t passed
    if pricing.data.shared_setups:
        improve_by_setups(pricing, route, visit, best)
    if positions > SHORT_ROUTE:
        narrow(route, kind.tasks + 2 * visit, &first, &positions)
    while first < positions:
        passed = sift(
            kind, route.line.nodes + first, min(64, positions - first), row, best.cost + margin,
            work - route.line.tolerance,
        )
        if passed:
            improve_among(pricing, route, visit, first, passed, best)
        first += 64
    return 0


cdef int improve_among(
    Pricing* pricing, Route* route, int visit, int first, uint64_t passed, Insertion* best
) except -1 nogil:
    """Try the positions that `sift` passed, counted from `first`."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Task* task = kind.tasks + 2 * visit
    cdef const Node* node
    cdef Candidate[64] candidates
    cdef int location = data.location[visit], position, index, window, kept = 0, leader = 0
    cdef Py_ssize_t row = location * kind.locations
    cdef double wait_price = pricing.wait_share * kind.wait_price, tolerance = data.tolerance
    cdef double base = kind.work_price * task.work + (0 if route.line.size else kind.fixed_cost)
    cdef double cost, travel_in, travel_out, added, bound, least = INFINITY
    cdef bint timed = is_timed(pricing, kind)
    cdef bint limited = data.has_pickups or min(kind.max_travel_time, kind.max_distance) < INFINITY
    while passed:
        position = first + lowest_bit(passed)
        passed &= passed - 1
        node = route.line.nodes + position
        cost = base + detour_cost(kind, node, row)
        travel_in = kind.time_to[row + node.location] * kind.time_scale
        travel_out = kind.time_from[row + node[1].location] * kind.time_scale
        added = node.work + travel_in + task.work + travel_out - node.gap
        # Unless the detour is a short cut, the route cannot get shorter: the visit saves only the waiting
        # that it fills.
        bound = cost - wait_price * (min(route.waiting, added) if added >= -tolerance else route.waiting)
        if bound >= best.cost:
            continue
        window = window_between(
            task, node.earliest + node.work + travel_in, node[1].latest - travel_out - task.work, tolerance
        )
        if window < 0 or limited and not within_limits(data, route, visit, position, added - task.work):
            continue
        if data.shared_setups and changes_setups(node, location):
            continue
        if timed:
            candidates[kept] = Candidate(cost, bound, travel_in, travel_out, added, position)
            if bound < least:
                least, leader = bound, kept
            kept += 1
        elif not blinks(pricing):
            best[0] = Insertion(cost, route.vehicle, position, window, 0)

    # The most promising position goes first, so that it spares most of the others their labels.
    if kept:
        improve_by_labels(pricing, route, visit, &candidates[leader], best)
    for index in range(kept):
        if index != leader and candidates[index].bound < best.cost:
            improve_by_labels(pricing, route, visit, &candidates[index], best)
    return 0
