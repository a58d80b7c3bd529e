"""One route under the whole model. Every edit ends in `settle`, which tests the route and prices it."""

from libc.math cimport fabs
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove

from vrpmtw._base cimport DEBUG, ensure, resized, zeroed
from vrpmtw._labels cimport (
    Label, Node, Task, copy_timeline, fix_windows, free_timeline, reserve_nodes, shortest_duration,
    update_slack,
)
from vrpmtw._limits cimport (
    FEASIBLE, MISSED_BREAK, OVER_CAPACITY, OVER_DURATION, add_up_distance, broken_limit,
)
from vrpmtw._loads cimport add_up_loads, bar_breaks, load_count
from vrpmtw._timetable cimport Option, Terms, best_timing, counts_duration, free_timetable
from vrpmtw._travel cimport leg_cost, leg_time


cdef int init_pricing(Pricing* pricing, const Data* data) except -1:
    pricing.data, pricing.timing_share, pricing.no_short_cuts = data, 1, data.metric
    # A trip may be empty, as a reload can be a short cut, or the place to wait for goods.
    pricing.longest = data.tasks * (3 if data.has_reloads else 1) + 8
    pricing.calls = <Call*> zeroed(pricing.longest + 4, sizeof(Call))
    pricing.drops = <Drop*> zeroed(pricing.longest + 4, sizeof(Drop))
    pricing.positions = <int*> zeroed(2 * (pricing.longest + 4), sizeof(int))
    pricing.timetable.barred = <uint32_t*> zeroed(pricing.longest + 4, sizeof(uint32_t))
    return 0


cdef void free_pricing(Pricing* pricing) noexcept nogil:
    free_route(&pricing.trial)
    free_route(&pricing.audit)
    free_timetable(&pricing.timetable)
    free(pricing.calls)
    free(pricing.drops)
    free(pricing.positions)


cdef void free_route(Route* route) noexcept nogil:
    free_timeline(&route.line)
    free(route.loads)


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
    copy_timeline(&target.line, &source.line, sizeof(Label) if data.plain_labels else sizeof(Option))
    memcpy(target.loads, source.loads, load_count(data, source.line.size) * sizeof(double))
    target.kind, target.vehicle, target.used = source.kind, source.vehicle, source.used
    target.cost, target.busy = source.cost, source.busy
    target.waiting, target.surcharge = source.waiting, source.surcharge
    return 0


cdef inline void set_task(const Kind* kind, Node* node) noexcept nogil:
    cdef const Task* task = kind.tasks + 2 * node.step + (node[-1].location == node.location)
    node.work, node.windows, node.count, node.early, node.late = task.work, task.windows, task.count, 0, 0


cdef inline void set_leg(const Kind* kind, Node* node) noexcept nogil:
    if node.step < 0 and node[1].step < 0:
        node.gap = node.leg_cost = 0  # An unused vehicle stays where it is.
    else:
        node.gap = node.work + leg_time(&kind.travel, node.location, node[1].location)
        node.leg_cost = leg_cost(&kind.travel, node.location, node[1].location)


cdef bint update_releases(const Data* data, Route* route) noexcept nogil:
    """Let each trip begin when all its goods are there. Returns whether that has changed any."""
    cdef Node* node = route.line.nodes + route.line.size
    cdef double release = 0
    cdef bint changed = False
    while node >= route.line.nodes:
        if 0 <= node.step < data.tasks:
            release = max(release, data.release[node.step])
        else:
            changed |= node.release != release
            node.release, release = release, 0
        node -= 1
    route.line.nodes.earliest = max(route.kind.shift.opens, route.line.nodes.release)
    return changed


cdef inline void take_timing(
    const Route* route, const Timing* timing, double busy, Insertion* place
) noexcept nogil:
    place.surcharge, place.waiting = timing.surcharge, 0
    if counts_duration(&route.kind.terms):
        place.waiting = max(0.0, timing.duration - busy - route.kind.terms.resting)


cdef int time_route(Pricing* pricing, Route* route, int middle) except -1 nogil:
    """Find the route's waiting and surcharge, by joining labels across the leg after `middle`."""
    cdef const Kind* kind = route.kind
    cdef const Node* node = route.line.nodes + middle
    cdef Timetable* table = &pricing.timetable
    cdef Timing timing
    cdef Insertion timed
    if pricing.data.plain_labels:
        timing = Timing(shortest_duration(&route.line, middle), 0)
        if timing.duration == INFINITY or timing.duration > kind.terms.max_duration + route.line.tolerance:
            return OVER_DURATION
    else:
        table.bars_breaks = kind.break_loads != NULL
        if table.bars_breaks:
            route.line.prefixed = route.line.suffixed = 0
            bar_breaks(pricing.data, kind, route.line.size, route.loads, table.barred)
        best_timing(
            table, &kind.terms, &route.line, middle, NULL, 0, node.gap - node.work, middle + 1, &timing
        )
        if timing.duration == INFINITY:
            return MISSED_BREAK if kind.terms.break_count else OVER_DURATION
    take_timing(route, &timing, route.busy, &timed)
    route.waiting, route.surcharge = timed.waiting, timed.surcharge
    return FEASIBLE


cdef inline int update_times(const Data* data, Timeline* line, int first, int last) noexcept nogil:
    """`update_slack`, or where time does not matter, only its search for a leg that has no road."""
    cdef int position
    if not data.timeless:
        return update_slack(line, first, last)
    for position in range(first, last + 2):
        if line.nodes[position - 1].gap == INFINITY:
            return position
    return 0


cdef int settle(Pricing* pricing, Route* route, int first, int last) except -1 nogil:
    """Recompute the route after nodes `first` to `last` have changed. Returns FEASIBLE, or what is wrong."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* nodes = route.line.nodes
    cdef int position, size = route.line.size, reloads = 0
    cdef double legs = 0, busy = 0, work = 0
    if data.has_releases and update_releases(data, route):
        route.line.prefixed = route.line.suffixed = 0
        first, last = 1, size
    cdef int fault = update_times(data, &route.line, first, last)
    if fault:
        return fault
    for position in range(size + 1):
        legs += nodes[position].leg_cost
        busy += nodes[position].gap
        work += nodes[position].work
    if data.has_reloads:
        for position in range(1, size + 1):
            reloads += nodes[position].step >= data.tasks
    route.cost = kind.opening_cost + legs + kind.work_price * work if size else 0
    route.busy, route.waiting, route.surcharge = busy, 0, 0
    route.used = Usage(size - reloads, reloads, busy - work, add_up_distance(kind, &route.line))
    if not add_up_loads(data, kind, &route.line, route.loads):
        return OVER_CAPACITY
    fault = broken_limit(kind, &route.used, route.line.tolerance)
    if fault or not size or not is_timed(pricing, kind):
        return fault
    return time_route(pricing, route, (first + last) // 2)


cdef int settle_whole(Pricing* pricing, Route* route) except -1 nogil:
    route.line.prefixed = route.line.suffixed = 0
    return settle(pricing, route, 1, route.line.size)


cdef int set_steps(Pricing* pricing, Route* route, const int* steps, int count) except -1 nogil:
    """Build the route from steps that it may have, in a valid order. Returns FEASIBLE, or what is wrong."""
    cdef const Kind* kind = route.kind
    cdef Node* node
    cdef int position, fault
    reserve(pricing.data, route, count)
    route.line.size, route.line.tolerance = count, pricing.data.tolerance
    route.line.has_releases = pricing.data.has_releases
    for position in range(count + 2):
        node = route.line.nodes + position
        node.earliest, node.latest, node.release, node.carried = kind.shift.opens, kind.shift.closes, 0, 0
        if 0 < position <= count:
            node.step, node.location = steps[position - 1], pricing.data.location[steps[position - 1]]
            set_task(kind, node)
        else:
            node.step, node.location = NONE, kind.end if position else kind.start
            node.work = node.gap = node.leg_cost = 0
            node.windows, node.count, node.early, node.late = kind.shift, 1, 0, 0
        if position:
            set_leg(kind, node - 1)
    fault = settle_whole(pricing, route)
    if pricing.fixed_windows and fault == FEASIBLE:
        fix_windows(&route.line)
        route.line.nodes.earliest = kind.shift.opens
        fault = settle(pricing, route, 1, count)
    return fault


cdef inline bint only_reloads(const Data* data, const Timeline* line) noexcept nogil:
    cdef int position = 1
    while line.nodes[position].step >= data.tasks:
        position += 1
    return position > line.size > 0


cdef int keep_own_steps(Pricing* pricing, Route* route, const int* vehicle_of, bint whole) except -1 nogil:
    """Close the gaps of tasks that now belong elsewhere, and of DROPPED reloads. Returns as `settle` does.

    `whole` says that the last outcome was not FEASIBLE, so that none of the route's times can be kept.
    """
    cdef const Data* data = pricing.data
    cdef Node* nodes = route.line.nodes
    cdef int position, step, kept = 1, first = 0, last = 0, size = route.line.size, vehicle = route.vehicle
    cdef unsigned int task_count = data.tasks
    cdef bint after_gap = False
    cdef double travel
    for position in range(1, size + 2):
        step = nodes[position].step
        if vehicle_of[step] != vehicle if <unsigned int> step < task_count else step == DROPPED:
            after_gap = True
            continue
        if kept < position:
            nodes[kept] = nodes[position]
        if after_gap:
            first, last, after_gap = first or kept, kept - 1, False
            set_leg(route.kind, nodes + kept - 1)
            if data.shared_setups and position <= size:
                travel = nodes[kept].gap - nodes[kept].work
                set_task(route.kind, nodes + kept)
                nodes[kept].gap, last = nodes[kept].work + travel, kept
        kept += 1
    route.line.size = kept - 2
    if data.has_reloads and only_reloads(data, &route.line):
        return set_steps(pricing, route, NULL, 0)
    if whole:
        return settle_whole(pricing, route)
    return settle(pricing, route, first, last) if first else FEASIBLE


cdef inline int splice(const Data* data, Route* route, int step, int position) except -1 nogil:
    """Make the step the node at `position`, with its legs. Returns the position of the last changed node."""
    ensure(1 <= position <= route.line.size + 1, "an insertion is inside its route")
    reserve(data, route, route.line.size + 1)
    cdef Node* node = route.line.nodes + position
    memmove(node + 1, node, (route.line.size + 2 - position) * sizeof(Node))
    route.line.size += 1
    node.step, node.location, node.release = step, data.location[step], 0
    set_task(route.kind, node)
    set_leg(route.kind, node - 1)
    set_leg(route.kind, node)
    if data.shared_setups and position < route.line.size:
        set_task(route.kind, node + 1)
        set_leg(route.kind, node + 1)
        return position + 1
    return position


cdef inline int splice_request(
    const Data* data, Route* route, int request, const Insertion* place
) except -1 nogil:
    """Returns the position of the last changed node."""
    cdef int last = splice(data, route, request, place.position + 1)
    if place.second == NONE:
        return last
    if place.second_leads:
        splice(data, route, place.second, place.position + 1)
        return last + 1
    return splice(data, route, place.second, place.second_position + 2)


cdef int insert(Pricing* pricing, Route* route, int request, const Insertion* insertion) except -1 nogil:
    """Carry out an insertion that was priced on the route as it is. Returns FEASIBLE, but for rounding."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef int unit, fault, position = insertion.position + 1, size = route.line.size
    cdef double old_gap = route.line.nodes[position - 1].gap
    cdef double old_cost = route.line.nodes[position - 1].leg_cost
    cdef double predicted = priced(pricing, route) + insertion.cost
    cdef int last = splice_request(data, route, request, insertion)
    cdef Node* node = route.line.nodes + position
    if pricing.fixed_windows and insertion.window >= 0:
        node.windows, node.count = node.windows + insertion.window, 1
    if last > position or not data.incremental:
        fault = settle(pricing, route, position, last)
    else:
        fault = update_times(data, &route.line, position, position)
        route.cost += node[-1].leg_cost + node.leg_cost - old_cost + kind.work_price * node.work
        route.cost += 0 if size else kind.opening_cost
        route.busy += node[-1].gap + node.gap - old_gap
        route.used.travel_time += node[-1].gap + node.gap - old_gap - node.work
        route.used.tasks += 1
        route.waiting, route.surcharge = insertion.waiting, insertion.surcharge
        for unit in range(data.units):
            route.loads[unit] += data.delivery[request * data.units + unit]
    if DEBUG and not (pricing.fixed_windows and data.shared_setups):
        ensure(fault == FEASIBLE, "a priced insertion is feasible")
        audit(pricing, route, predicted)
    return fault


cdef inline bint agree(double one, double other) noexcept nogil:
    return fabs(one - other) <= 1e-4 + 1e-9 * fabs(one)


cdef int audit(Pricing* pricing, const Route* route, double predicted) except -1 nogil:
    """Compare a route that was updated in place with a fresh evaluation."""
    cdef Route* fresh = &pricing.audit
    cdef int index
    copy_route(pricing.data, fresh, route)
    ensure(settle_whole(pricing, fresh) == FEASIBLE, "an updated route is feasible")
    ensure(agree(priced(pricing, fresh), predicted), "the predicted cost of an insertion is the real one")
    ensure(agree(priced(pricing, fresh), priced(pricing, route)), "an updated route has its real cost")
    ensure(agree(fresh.busy, route.busy), "an updated route has its real length")
    ensure(agree(fresh.used.travel_time, route.used.travel_time), "an updated route has its real driving")
    ensure(agree(fresh.used.distance, route.used.distance), "an updated route has its real distance")
    ensure(fresh.used.tasks == route.used.tasks, "an updated route has counted its tasks")
    for index in range(load_count(pricing.data, route.line.size)):
        ensure(agree(fresh.loads[index], route.loads[index]), "an updated route has its real loads")
    for index in range(route.line.size + 2):
        ensure(agree(fresh.line.nodes[index].earliest, route.line.nodes[index].earliest), "es is up to date")
        ensure(agree(fresh.line.nodes[index].latest, route.line.nodes[index].latest), "ls is up to date")
    return 0


cdef int improve_by_retiming(
    Pricing* pricing, Route* route, int request, Insertion place, Insertion* best
) except -1 nogil:
    """Price one place by building the whole route again, for what slack and labels cannot answer."""
    cdef Route* trial = &pricing.trial
    copy_route(pricing.data, trial, route)
    splice_request(pricing.data, trial, request, &place)
    if settle_whole(pricing, trial) == FEASIBLE:
        place.cost = priced(pricing, trial) - priced(pricing, route)
        if place.cost < best.cost:
            place.waiting, place.surcharge = trial.waiting, trial.surcharge
            best[0] = place
    return 0


cdef int improve_by_timetable(
    Pricing* pricing, Route* route, Insertion place, int count, double travel_on, Insertion* best
) except -1 nogil:
    """Add the cost of timing to a place that is no short cut. `pricing.calls` are the steps that it spans."""
    cdef const Terms* terms = &route.kind.terms
    cdef double busy = route.busy + route.line.nodes[place.position].work + travel_on
    cdef int index
    cdef Timing timing
    pricing.timetable.bars_breaks = False
    best_timing(
        &pricing.timetable, terms, &route.line, place.position, pricing.calls, count, travel_on,
        place.second_position + 1, &timing,
    )
    if timing.duration == INFINITY:
        return 0
    for index in range(count):
        busy += pricing.calls[index].travel + pricing.calls[index].task.work
    for index in range(place.position, place.second_position + 1):
        busy -= route.line.nodes[index].gap
    take_timing(route, &timing, busy, &place)
    place.cost += (
        pricing.timing_share * (terms.wait_price * place.waiting + place.surcharge - timing_cost(route))
    )
    if place.cost < best.cost:
        best[0] = place
    return 0
