"""The best place for a request in a route. Jobs on single trips, which most are, are priced here."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from vrpmtw._base cimport lowest_bit
from vrpmtw._labels cimport Node, Task, duration_with, window_between
from vrpmtw._limits cimport added_distance, allows_driving, limits_driving
from vrpmtw._loads cimport job_fits, on_leg
from vrpmtw._model cimport NONE, Kind, task_after
from vrpmtw._route cimport (
    improve_by_retiming, improve_by_timetable, is_timed, place_after, priced, shared_timing_cost,
    timing_saving,
)
from vrpmtw._screen cimport is_short, narrow, screen
from vrpmtw._shipments cimport improve_shipment
from vrpmtw._timetable cimport Call
from vrpmtw._travel cimport cost_through, leg_time, time_into
from vrpmtw._trips cimport improve_on_trips

cdef struct Candidate:
    double cost  # all but the timing
    double bound  # the least that it can cost with the timing
    double travel_in
    double travel_out
    double added  # travel and work
    int position


cdef int improve_insertion(Pricing* pricing, Route* route, int request, Insertion* best) except -1 nogil:
    """Replace `best` if this route, which `admits` the request, has a cheaper place for it."""
    return improve_on_route(pricing, route, request, best)


cdef int improve_on_routes(
    Pricing* pricing, Route* routes, const Set* vehicles, int request, Insertion* best
) except -1 nogil:
    """The same for each of these vehicles that admits it."""
    cdef const Data* data = pricing.data
    cdef const int* vehicle = vehicles.items
    cdef const int* end = vehicle + vehicles.count
    cdef int[64] admitting
    cdef int index, count
    while vehicle < end:
        # Which vehicles are full is hard to predict, so they are weeded out without a branch.
        count = 0
        while vehicle < end and count < 64:
            admitting[count] = vehicle[0]
            count += admits(data, routes + vehicle[0], request)
            vehicle += 1
        for index in range(count):
            improve_on_route(pricing, routes + admitting[index], request, best)
    return 0


cdef inline int improve_on_route(
    Pricing* pricing, Route* route, int request, Insertion* best
) except -1 nogil:
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    if not data.plain_labels:
        if is_shipment(data, request):
            return improve_shipment(pricing, route, request, best)
        if kind.reload_count or data.release[request] > route.line.nodes.earliest:
            return improve_on_trips(pricing, route, request, best)
    cdef double work = kind.tasks[2 * request].work
    cdef double margin = shared_timing_cost(pricing, route) - kind.work_price * work
    cdef int first = 0, positions = route.line.size + 1
    cdef uint64_t passed
    if data.shared_setups:
        improve_by_setups(pricing, route, request, best)
    if not is_short(&kind.travel, kind.tasks + 2 * request, positions):
        narrow(&route.line, kind.tasks + 2 * request, &first, &positions)
    while first < positions:
        passed = screen(
            &kind.travel, route.line.nodes + first, min(64, positions - first), data.location[request],
            best.cost + margin, work - route.line.tolerance,
        )
        if passed:
            improve_among(pricing, route, request, first, passed, best)
        first += 64
    return 0


cdef inline bint changes_setups(const Node* node, int location) noexcept nogil:
    """Whether a stop after this node meets, or comes between, stops at one location."""
    return location == node.location or location == node[1].location or node.location == node[1].location


cdef int improve_by_setups(Pricing* pricing, Route* route, int job, Insertion* best) except -1 nogil:
    """Try the positions where the job changes who pays a setup."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node
    cdef int position, location = data.location[job]
    cdef double bound, work
    for position in range(route.line.size + 1):
        node = route.line.nodes + position
        if changes_setups(node, location):
            work = task_after(data, kind, job, node.location).work
            if node[1].step >= 0:
                work += task_after(data, kind, node[1].step, location).work - node[1].work
            bound = cost_through(&kind.travel, node.location, location, node[1].location) - node.leg_cost
            bound = bound + kind.work_price * work - (priced(pricing, route) - route.cost)
            if bound < best.cost:
                improve_by_retiming(pricing, route, job, place_after(route, position, 0), best)
    return 0


cdef int improve_by_labels(
    Pricing* pricing, Route* route, int job, const Candidate* candidate, Insertion* best
) except -1 nogil:
    cdef const Kind* kind = route.kind
    cdef Insertion place = place_after(route, candidate.position, candidate.cost)
    cdef double added = candidate.added, duration
    if added < -route.line.tolerance or kind.break_loads != NULL:
        return improve_by_retiming(pricing, route, job, place, best)
    if not pricing.data.plain_labels:
        pricing.calls[0] = Call(candidate.travel_in, kind.tasks[2 * job])
        return improve_by_timetable(pricing, route, place, 1, candidate.travel_out, best)
    place.window = 0
    duration = duration_with(
        &route.line, candidate.position, kind.tasks + 2 * job, candidate.travel_in, candidate.travel_out,
        route.busy + max(added, route.waiting), &place.window,
    )
    if duration < INFINITY and duration <= kind.terms.max_duration + route.line.tolerance:
        place.waiting = max(0.0, duration - route.busy - added)
        place.cost += pricing.timing_share * kind.terms.wait_price * (place.waiting - route.waiting)
        if place.cost < best.cost:
            best[0] = place
    return 0


cdef int improve_among(
    Pricing* pricing, Route* route, int job, int first, uint64_t passed, Insertion* best
) except -1 nogil:
    """Try the positions that `screen` passed, counted from `first`."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Task* task = kind.tasks + 2 * job
    cdef const Node* node
    cdef Candidate[64] candidates
    cdef int location = data.location[job], position, index, window, kept = 0, leader = 0
    cdef double base = kind.work_price * task.work + (0 if route.line.size else kind.opening_cost)
    cdef double cost, travel_in, travel_out, added, bound, least = INFINITY, tolerance = data.tolerance
    cdef bint timed = is_timed(pricing, kind), limited = limits_driving(kind)
    while passed:
        position = first + lowest_bit(passed)
        passed &= passed - 1
        node = route.line.nodes + position
        cost = base + (cost_through(&kind.travel, node.location, location, node[1].location) - node.leg_cost)
        travel_in = time_into(&kind.travel, node.location, location)
        travel_out = leg_time(&kind.travel, location, node[1].location)
        added = node.work + travel_in + task.work + travel_out - node.gap
        bound = cost - timing_saving(pricing, route, added) if timed else cost
        if bound >= best.cost:
            continue
        window = window_between(
            task, node.earliest + node.work + travel_in, node[1].latest - travel_out - task.work, tolerance
        )
        if window < 0 or data.shared_setups and changes_setups(node, location):
            continue
        if not data.falling_loads and not job_fits(data, kind, on_leg(data, route.loads, position), job):
            continue
        if limited and not allows_driving(
            kind, &route.used, added - task.work, added_distance(kind, node, location, NONE), tolerance
        ):
            continue
        if timed:
            candidates[kept] = Candidate(cost, bound, travel_in, travel_out, added, position)
            if bound < least:
                least, leader = bound, kept
            kept += 1
        else:
            best[0] = place_after(route, position, cost)
            best.window = window

    # The most promising position goes first, so that it spares most of the others their labels.
    if kept:
        improve_by_labels(pricing, route, job, &candidates[leader], best)
    for index in range(kept):
        if index != leader and candidates[index].bound < best.cost:
            improve_by_labels(pricing, route, job, &candidates[index], best)
    return 0
