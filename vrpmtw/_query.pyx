"""Questions from Python: a route's schedule and cost, the price of one more request, and what bars one."""

from libc.math cimport INFINITY
from libc.stdlib cimport free

from vrpmtw._base cimport zeroed
from vrpmtw._insertion cimport admits, improve_insertion
from vrpmtw._labels cimport Node, fix_windows, update_slack
from vrpmtw._limits cimport (
    FEASIBLE, MISSED_BREAK, NO_ROAD, NOT_ALLOWED, OVER_CAPACITY, OVER_DISTANCE, OVER_DURATION, OVER_TASKS,
    OVER_TRAVEL_TIME,
)
from vrpmtw._loads cimport bar_breaks, load_limit
from vrpmtw._model cimport NONE, Data, Kind, is_shipment, request_of
from vrpmtw._rank cimport Totals, outranks
from vrpmtw._route cimport Insertion, Route, copy_route, insert, set_steps, settle_whole, timing_cost
from vrpmtw._solution cimport Solution
from vrpmtw._timetable cimport MOST_BREAKS, Moment, Timing, list_moments

cdef dict OBSTACLES = {
    FEASIBLE: "", NOT_ALLOWED: "allowed", OVER_CAPACITY: "capacity", NO_ROAD: "road", OVER_TASKS: "max_tasks",
    OVER_TRAVEL_TIME: "max_travel_time", OVER_DISTANCE: "max_distance", OVER_DURATION: "max_duration",
    MISSED_BREAK: "breaks",
}


def is_better(one, other):
    """Whether the first rank is better than the second."""
    cdef Totals first = Totals(one[0], one[1], 0, one[2], 0)
    cdef Totals second = Totals(other[0], other[1], 0, other[2], 0)
    return outranks(&first, &second)


def totals(Solution solution not None):
    """Over all routes: the fixed cost, the cost of driving, and its time."""
    cdef const Route* route
    cdef double fixed = 0, driving = 0, time = 0
    cdef int index
    solution.model.require_idle()
    for index in range(solution.used.count):
        route = solution.routes + solution.used.items[index]
        fixed += route.kind.fixed_cost
        driving += route.cost - route.kind.opening_cost
        driving -= route.kind.work_price * (route.busy - route.used.travel_time)
        time += route.used.travel_time
    return fixed, driving, time


def leg_costs(Solution solution not None):
    """What each leg of the plan costs to drive."""
    cdef const Route* route
    cdef int index, position
    solution.model.require_idle()
    costs = []
    for index in range(solution.used.count):
        route = solution.routes + solution.used.items[index]
        for position in range(route.line.size + 1):
            costs.append(route.line.nodes[position].leg_cost)
    return costs


def route_sizes(Solution solution not None):
    """The number of tasks of each used vehicle."""
    cdef int index
    solution.model.require_idle()
    return {
        solution.used.items[index]: solution.routes[solution.used.items[index]].used.tasks
        for index in range(solution.used.count)
    }


def round_trips(Solution solution not None):
    """By request, what a route to it alone costs besides its vehicle; infinite if there is none."""
    cdef int task
    return [solution.round_trip[task] for task in range(solution.data.tasks)]


cdef list moments_of(Solution solution, Route* route):
    """The best schedule of a route that has just been settled, and is spent afterwards."""
    cdef const Data* data = solution.data
    cdef const Node* nodes = route.line.nodes
    cdef Timing timing
    cdef int index, count
    if data.plain_labels:
        update_slack(&route.line, 1, route.line.size)
        fix_windows(&route.line)
        return [(index, NONE, nodes[index].earliest, 0.0) for index in range(route.line.size + 1)]
    solution.pricing.timetable.bars_breaks = route.kind.break_loads != NULL
    if route.kind.break_loads != NULL:
        bar_breaks(data, route.kind, route.line.size, route.loads, solution.pricing.timetable.barred)
    cdef Moment* moments = <Moment*> zeroed(route.line.size + 2 + MOST_BREAKS, sizeof(Moment))
    try:
        count = list_moments(&solution.pricing.timetable, &route.kind.terms, &route.line, moments, &timing)
        return [
            (moments[index].position, moments[index].taken, moments[index].start, moments[index].driven)
            for index in range(count)
        ]
    finally:
        free(moments)


def schedule(Solution solution not None, int vehicle):
    """A used vehicle's cost, and its moments: (position, break, start, driven), the departure first.

    A break has its index and follows the node at `position`, with `driven` of that leg since the last moment.
    Any other moment has -1, and is the start of the node at `position`.
    """
    cdef Route* route = &solution.pricing.trial
    if not 0 <= vehicle < solution.data.vehicles or not solution.routes[vehicle].line.size:
        raise ValueError("the vehicle is unknown or has no route")
    solution.model.require_idle()
    copy_route(solution.data, route, solution.routes + vehicle)
    settle_whole(&solution.pricing, route)
    return route.cost + timing_cost(route), moments_of(solution, route)


cdef int require_unassigned(Solution solution, int request) except -1:
    cdef const Data* data = solution.data
    if not 0 <= request < data.tasks or request_of(data, request) != request:
        raise ValueError("the request is unknown")
    if solution.vehicle_of[request] != NONE:
        raise ValueError("the request is served")
    return solution.model.require_idle()


def quote(Solution solution not None, int request):
    """An unassigned request's cheapest place: (cost, vehicle, [(tasks before it, start) for each task]).

    If it has none: how many of the vehicles that it is tried on have the skills and the room for it.
    """
    cdef const Data* data = solution.data
    cdef Route* route
    cdef Insertion best
    cdef int index, step, vehicle, admitting = 0, before = 0
    require_unassigned(solution, request)
    best.cost, best.vehicle = INFINITY, NONE
    for index in range(-data.kind_count, solution.used.count):
        vehicle = solution.used.items[index] if index >= 0 else solution.idle_vehicle(index + data.kind_count)
        if vehicle != NONE and admits(data, solution.routes + vehicle, request):
            admitting += 1
            improve_insertion(&solution.pricing, solution.routes + vehicle, request, &best)
    route = &solution.pricing.trial
    if best.vehicle == NONE:
        return admitting
    copy_route(data, route, solution.routes + best.vehicle)
    if insert(&solution.pricing, route, request, &best) != FEASIBLE:
        return admitting
    places = []
    for index, taken, start, _ in moments_of(solution, route):
        step = route.line.nodes[index].step
        if taken == NONE and 0 <= step < data.tasks:
            if request_of(data, step) == request:
                places.append((before, start))
            else:
                before += 1
    return best.cost, best.vehicle, places


def obstacle(Solution solution not None, int kind_index, int request):
    """The first rule that this kind of vehicle breaks on a route to the request alone: (rule, where, figure).

    `where` is a unit for "capacity", and for "windows" the position that is reached too late, with the
    arrival as the figure. A limit has what the route needs of it. With no obstacle, that is its duration.
    """
    cdef const Data* data = solution.data
    cdef Route* route = &solution.pricing.trial
    cdef const Node* node
    cdef int[2] steps = [request, request + 1]
    cdef int index, entry, fault
    cdef double load, duration
    require_unassigned(solution, request)
    if not 0 <= kind_index < data.kind_count:
        raise ValueError("the kind of vehicle is unknown")
    cdef const Kind* kind = data.kinds + kind_index
    if not kind.allowed[request]:
        return OBSTACLES[NOT_ALLOWED], 0, 0.0
    for index in range(data.units):
        entry = request * data.units + index
        load = max(data.delivery[entry], data.pickup[entry], data.shipped[entry])
        if load > load_limit(kind.capacity[index]):
            return OBSTACLES[OVER_CAPACITY], index, load
    route.kind = kind
    fault = set_steps(&solution.pricing, route, steps, 1 + is_shipment(data, request))
    for index in range(route.line.size + 1):
        if route.line.nodes[index].gap == INFINITY:
            return OBSTACLES[NO_ROAD], index, 0.0
    if FEASIBLE < fault < OVER_CAPACITY:
        node = route.line.nodes + fault - 1
        return "windows", fault, node.earliest + node.gap
    duration = route.busy + kind.terms.resting
    if fault == MISSED_BREAK and duration > kind.terms.max_duration:
        fault = OVER_DURATION
    figures = {
        OVER_TASKS: route.used.tasks, OVER_TRAVEL_TIME: route.used.travel_time,
        OVER_DISTANCE: route.used.distance,
    }
    return OBSTACLES[fault], 0, figures.get(fault, duration)
