"""The best pair of places for a shipment: a sweep from each place of its pickup prices every delivery."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from vrpmtw._base cimport lowest_bit
from vrpmtw._labels cimport Node, Task, window_between
from vrpmtw._limits cimport added_distance, allows_driving, limits_driving
from vrpmtw._loads cimport on_leg, shipment_fits
from vrpmtw._model cimport NONE, Data, Kind, task_after
from vrpmtw._route cimport (
    Drop, improve_by_retiming, improve_by_timetable, is_timed, place_after, shared_timing_cost,
    timing_saving,
)
from vrpmtw._screen cimport screen
from vrpmtw._timetable cimport Call
from vrpmtw._travel cimport cost_through, leg_cost, leg_time, time_into
from vrpmtw._walk cimport rejoins, setup_change, start_from

# The pickup after some node, before its delivery is placed.
cdef struct Fetch:
    int pickup
    int position
    const Task* task
    double travel_in
    double leaving  # at the earliest


cdef int improve_shipment(Pricing* pricing, Route* route, int pickup, Insertion* best) except -1 nogil:
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node
    cdef int* fetches = pricing.positions
    cdef double ceiling = best.cost + shared_timing_cost(pricing, route)
    cdef int index, count = list_positions(pricing, route, pickup, 0, ceiling, fetches)
    if not count:
        return 0
    cdef int* drops = fetches + count
    cdef int drop_count = list_positions(pricing, route, pickup + 1, fetches[0], ceiling, drops)
    cdef bint priced_drops = False
    cdef Fetch fetch
    fetch.pickup = pickup
    for index in range(count if drop_count else 0):
        fetch.position, node = fetches[index], route.line.nodes + fetches[index]
        if fetch.position > drops[drop_count - 1]:
            break
        fetch.task = task_after(data, kind, pickup, node.location)
        fetch.travel_in = time_into(&kind.travel, node.location, data.location[pickup])
        fetch.leaving = fetch.task.work + start_from(
            fetch.task, node.earliest + node.work + fetch.travel_in, data.tolerance
        )
        if fetch.leaving == INFINITY or not shipment_fits(
            data, kind, on_leg(data, route.loads, fetch.position), pickup
        ):
            continue
        deliver_at_once(pricing, route, &fetch, best)
        if fetch.position < drops[drop_count - 1] and node[1].step < data.tasks:
            if not priced_drops:
                priced_drops = True
                price_drops(pricing, route, pickup + 1, fetch.position + 1, drops, drop_count)
            deliver_later(pricing, route, &fetch, drops[drop_count - 1], best)
    return 0


cdef inline int list_positions(
    const Pricing* pricing, const Route* route, int step, int first, double ceiling, int* positions
) noexcept nogil:
    """Where one end may go. If no detour is a short cut, it must fit there even without the other end."""
    cdef const Kind* kind = route.kind
    cdef const Task* task = kind.tasks + 2 * step + 1  # without its setup
    cdef const Node* node
    cdef int position, count = 0, end = route.line.size + 1, location = pricing.data.location[step]
    cdef double tolerance = route.line.tolerance, ready, due
    cdef uint64_t passed
    if not pricing.no_short_cuts or pricing.data.shared_setups:
        for position in range(first, end):
            if route.line.nodes[position].earliest > task.windows[task.count - 1].closes + tolerance:
                break
            positions[count], count = position, count + 1
        return count
    while first < end:
        passed = screen(
            &kind.travel, route.line.nodes + first, min(64, end - first), location, ceiling,
            task.work - tolerance
        )
        while passed:
            position, passed = first + lowest_bit(passed), passed & (passed - 1)
            node = route.line.nodes + position
            ready = node.earliest + node.work + time_into(&kind.travel, node.location, location)
            due = node[1].latest - leg_time(&kind.travel, location, node[1].location) - task.work
            positions[count] = position
            count += window_between(task, ready, due, tolerance) >= 0
        first += 64
    return count


cdef void price_drops(
    Pricing* pricing, const Route* route, int delivery, int first, const int* positions, int count
) noexcept nogil:
    """What the delivery adds after each node from `first` on: infinite, but at these positions."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node
    cdef Drop* drop
    cdef int position, location = data.location[delivery]
    cdef double least_cost = INFINITY, least_added = INFINITY, work
    for position in range(positions[count - 1], first - 1, -1):
        node, drop = route.line.nodes + position, pricing.drops + position
        if node[1].step >= data.tasks:
            least_cost = least_added = INFINITY  # No shipment passes a reload.
        drop.cost = drop.added = INFINITY
        if count and positions[count - 1] == position:
            count -= 1
            work = task_after(data, kind, delivery, node.location).work
            work += setup_change(data, kind, node + 1, location)
            drop.cost = cost_through(&kind.travel, node.location, location, node[1].location) - node.leg_cost
            drop.cost += kind.work_price * work
            drop.added = time_into(&kind.travel, node.location, location) + work - (node.gap - node.work)
            drop.added += leg_time(&kind.travel, location, node[1].location)
            if drop.cost < least_cost:
                least_cost = drop.cost
            least_added = min(least_added, drop.added)
        drop.least_cost, drop.least_added = least_cost, least_added


cdef inline int consider(
    Pricing* pricing, Route* route, int pickup, Insertion place, bint by_labels, double travel_on,
    Insertion* best,
) except -1 nogil:
    """Finish pricing a pair of places whose windows, loads and limits hold."""
    place.second = pickup + 1
    if not is_timed(pricing, route.kind):
        best[0] = place
    elif by_labels and route.kind.break_loads == NULL:
        improve_by_timetable(
            pricing, route, place, 2 + place.second_position - place.position, travel_on, best
        )
    else:
        improve_by_retiming(pricing, route, pickup, place, best)
    return 0


cdef inline int deliver_at_once(
    Pricing* pricing, Route* route, const Fetch* fetch, Insertion* best
) except -1 nogil:
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node = route.line.nodes + fetch.position
    cdef int origin = data.location[fetch.pickup], destination = data.location[fetch.pickup + 1]
    cdef const Task* task = task_after(data, kind, fetch.pickup + 1, origin)
    cdef double setup = setup_change(data, kind, node + 1, destination)
    cdef double between = leg_time(&kind.travel, origin, destination)
    cdef double onward = leg_time(&kind.travel, destination, node[1].location)
    cdef double driven = fetch.travel_in + between + onward - (node.gap - node.work)
    cdef double work = fetch.task.work + task.work + setup
    cdef double cost = cost_through(&kind.travel, node.location, origin, destination) - node.leg_cost
    cost += leg_cost(&kind.travel, destination, node[1].location) + kind.work_price * work
    cost += 0 if route.line.size else kind.opening_cost
    if not cost - timing_saving(pricing, route, -INFINITY if setup else driven + work) < best.cost:
        return 0
    cdef double leaving = start_from(task, fetch.leaving + between, data.tolerance) + task.work
    if not rejoins(data, kind, destination, leaving, node + 1):
        return 0
    if allows_driving(
        kind, &route.used, driven, added_distance(kind, node, origin, destination), data.tolerance
    ):
        pricing.calls[0], pricing.calls[1] = Call(fetch.travel_in, fetch.task[0]), Call(between, task[0])
        consider(
            pricing, route, fetch.pickup, place_after(route, fetch.position, cost),
            not setup and driven + work >= -data.tolerance, onward, best,
        )
    return 0


cdef int deliver_later(
    Pricing* pricing, Route* route, const Fetch* fetch, int last, Insertion* best
) except -1 nogil:
    """Carry the shipment past one node after another, until a window is missed or the hold is full."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node = route.line.nodes + fetch.position
    cdef const Node* first = node
    cdef const Drop* drop = pricing.drops + fetch.position
    cdef const Task* task
    cdef Call* call = pricing.calls
    cdef int origin = data.location[fetch.pickup], destination = data.location[fetch.pickup + 1]
    cdef int position, previous = origin
    cdef double setup = setup_change(data, kind, node + 1, origin), tolerance = data.tolerance
    cdef double cost = cost_through(&kind.travel, node.location, origin, node[1].location) - node.leg_cost
    cdef double travel = leg_time(&kind.travel, origin, node[1].location)
    cdef double saving, onward, start, leaving = fetch.leaving
    cdef double driven = fetch.travel_in + travel - (node.gap - node.work)
    cdef double added = driven + fetch.task.work + setup, savable = shared_timing_cost(pricing, route)
    cdef Insertion place
    cdef bint plain
    cost += kind.work_price * (fetch.task.work + setup)
    call[0] = Call(fetch.travel_in, fetch.task[0])
    for position in range(fetch.position + 1, last + 1):
        node, drop, call = node + 1, drop + 1, call + 1
        if node.step >= data.tasks or not cost + drop.least_cost - savable < best.cost:
            break
        task = task_after(data, kind, node.step, previous)
        start = start_from(task, leaving + travel, tolerance)
        if (
            start == INFINITY
            or not shipment_fits(data, kind, on_leg(data, route.loads, position), fetch.pickup)
        ):
            break
        if start > node.latest + tolerance and drop.least_added >= 0 and not data.shared_setups:
            break
        call[0] = Call(travel, task[0])
        leaving, travel, previous = start + task.work, node.gap - node.work, node.location
        if not cost + drop.cost - savable < best.cost:
            continue
        plain = min(added, drop.added) >= -tolerance and not (
            setup or setup_change(data, kind, node + 1, destination)
        )
        saving = timing_saving(pricing, route, added + drop.added) if plain else savable
        if not cost + drop.cost - saving < best.cost:
            continue
        task = task_after(data, kind, fetch.pickup + 1, previous)
        call[1] = Call(time_into(&kind.travel, previous, destination), task[0])
        start = start_from(task, leaving + call[1].travel, tolerance)
        if not rejoins(data, kind, destination, start + task.work, node + 1):
            continue
        onward = leg_time(&kind.travel, destination, node[1].location)
        if not limits_driving(kind) or allows_driving(
            kind, &route.used, driven + call[1].travel + onward - travel,
            added_distance(kind, first, origin, NONE) + added_distance(kind, node, destination, NONE),
            tolerance,
        ):
            place = place_after(route, fetch.position, cost + drop.cost)
            place.second_position = position
            consider(pricing, route, fetch.pickup, place, plain, onward, best)
    return 0
