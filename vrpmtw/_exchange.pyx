"""A job takes the place of a task in another route, which leaves that task for an insertion to place.

In a tight plan most jobs fit nowhere else, and a removal at random seldom makes the room that one needs.
"""

from libc.math cimport INFINITY

from vrpmtw._base cimport Set, any_of, below
from vrpmtw._labels cimport Node, Task, window_between
from vrpmtw._loads cimport load_limit
from vrpmtw._model cimport JOB, NONE, Data, Kind, request_of
from vrpmtw._route cimport Route, shared_timing_cost
from vrpmtw._solution cimport Solution
from vrpmtw._travel cimport cost_through, leg_cost, leg_time, time_into

cdef struct Place:
    double price  # the detour, and the penalty of the task that gives way
    int vehicle
    int position


cdef int exchange(Operators operators, int seed, double allowance) except -1 nogil:
    """The job is an unassigned one, or else the seed. Returns 0, with nothing changed, if it has no place."""
    cdef int index, job = seed, own
    cdef Place best = Place(INFINITY, NONE, 0)
    cdef const Set* vehicles
    cdef const Route* route
    if operators.solution.unassigned.count:
        job = any_of(operators.solution.random, &operators.solution.unassigned)
    elif operators.solution.vehicle_of[job] == NONE and not operators.solution.declined.places[job]:
        return 0
    if operators.solution.data.type[job] != JOB:
        return 0
    own, allowance = operators.solution.vehicle_of[job], allowance + most_saved(operators.solution, job)
    vehicles = operators.routes_near(job)
    for index in range(vehicles.count):
        route = operators.solution.routes + vehicles.items[index]
        if route.vehicle != own and route.kind.allowed[job]:
            improve_place(operators.solution, route, job, allowance, &best)
    return best.vehicle != NONE and take_place(operators.solution, job, &best)


cdef inline double most_saved(Solution solution, int job) noexcept nogil:
    """By taking the job from where it is."""
    if solution.vehicle_of[job] == NONE:
        return solution.price_unassigned(job)
    cdef const Route* route = solution.routes + solution.vehicle_of[job]
    cdef const Node* before = route.line.nodes + solution.position_of(job) - 1
    cdef double legs = before.leg_cost + before[1].leg_cost
    legs -= leg_cost(&route.kind.travel, before.location, before[2].location)
    return shared_timing_cost(&solution.pricing, route) + (legs if route.line.size > 1 else route.cost)


cdef inline bint can_carry(const Data* data, const Route* route, int job, int leaving) noexcept nogil:
    """Where loads may rise on the way, this guesses that it can."""
    cdef const double* given = data.delivery + job * data.units
    cdef const double* taken = data.delivery + leaving * data.units
    cdef int unit
    for unit in range(data.units if data.falling_loads else 0):
        if route.loads[unit] + given[unit] - taken[unit] > load_limit(route.kind.capacity[unit]):
            return False
    return True


cdef void improve_place(
    Solution solution, const Route* route, int job, double allowance, Place* best
) noexcept nogil:
    """Half of the better places are passed over, so that a job does not always try the same."""
    cdef const Data* data = solution.data
    cdef const Kind* kind = route.kind
    cdef const Task* task = kind.tasks + 2 * job
    cdef const Node* before
    cdef int position, step, location = data.location[job]
    cdef double detour, price, ready, due
    allowance += shared_timing_cost(&solution.pricing, route)
    for position in range(1, route.line.size + 1):
        before = route.line.nodes + position - 1
        step = before[1].step
        detour = cost_through(&kind.travel, before.location, location, before[2].location)
        detour -= before.leg_cost + before[1].leg_cost
        if detour > allowance or step >= data.tasks:
            continue
        price = detour + solution.price_unassigned(request_of(data, step))
        if price < best.price and can_carry(data, route, job, step):
            ready = before.earliest + before.work + time_into(&kind.travel, before.location, location)
            due = before[2].latest - leg_time(&kind.travel, location, before[2].location) - task.work
            if window_between(task, ready, due, data.tolerance) >= 0 and below(solution.random, 2):
                best[0] = Place(price, route.vehicle, position)


cdef int take_place(Solution solution, int job, const Place* place) except -1 nogil:
    cdef const Route* route = solution.routes + place.vehicle
    cdef int index
    solution.remove(job)
    solution.close_gaps()
    # `rewrite` only shortens the steps as it copies them, so they may be in its own buffer.
    for index in range(route.line.size):
        solution.sequence[index] = route.line.nodes[index + 1].step
    solution.sequence[place.position - 1] = job
    solution.rewrite(place.vehicle, solution.sequence, route.line.size, place.position)
    return 1
