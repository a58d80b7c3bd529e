from libc.math cimport INFINITY

from vrpmtw._base cimport Random
from vrpmtw._labels cimport Timeline
from vrpmtw._limits cimport Usage
from vrpmtw._model cimport NONE, Data, Kind
from vrpmtw._timetable cimport Call, Timetable, Timing

cdef enum:
    DROPPED = -2  # in place of the step of a reload that is to go

cdef struct Route:
    Timeline line
    const Kind* kind
    int vehicle
    double cost  # all but the timing
    double waiting  # 0 while the route is not timed, as is the surcharge
    double surcharge  # the prices of windows, and overtime
    double busy  # travel and work
    Usage used
    double* loads  # by unit, the load at the departure; then the legs of `_loads.pxd`
    int load_room

# A request's place in a route. Positions are those of the nodes that the new steps will follow.
cdef struct Insertion:
    double cost
    int vehicle
    int position
    int window
    int second  # another new step: the shipment's delivery, a reload beside the job, or NONE
    int second_position
    bint second_leads  # it comes before the request's first step
    double waiting  # of the route afterwards, as is the surcharge
    double surcharge

# A shipment's delivery after some node.
cdef struct Drop:
    double cost
    double least_cost  # here or later
    double added  # travel and work
    double least_added

# How routes are priced, and room to do it in.
cdef struct Pricing:
    const Data* data
    double timing_share  # of the cost of timing; at 0, labels are built only to test feasibility
    bint fixed_windows  # the paper's other representation: a visit keeps the window it was inserted in
    bint no_short_cuts  # known, or guessed for one iteration
    Random random
    Route trial
    Route audit
    Timetable timetable
    int longest  # no route has more steps
    Call* calls
    Drop* drops
    int* positions

cdef int init_pricing(Pricing* pricing, const Data* data) except -1
cdef void free_pricing(Pricing* pricing) noexcept nogil
cdef void free_route(Route* route) noexcept nogil
cdef int copy_route(const Data* data, Route* target, const Route* source) except -1 nogil
cdef int settle(Pricing* pricing, Route* route, int first, int last) except -1 nogil
cdef int settle_whole(Pricing* pricing, Route* route) except -1 nogil
cdef int set_steps(Pricing* pricing, Route* route, const int* steps, int count) except -1 nogil
cdef int keep_own_steps(Pricing* pricing, Route* route, const int* vehicle_of, bint whole) except -1 nogil
cdef int insert(Pricing* pricing, Route* route, int request, const Insertion* insertion) except -1 nogil
cdef int improve_by_retiming(
    Pricing* pricing, Route* route, int request, Insertion place, Insertion* best
) except -1 nogil
cdef int improve_by_timetable(
    Pricing* pricing, Route* route, Insertion place, int count, double travel_on, Insertion* best
) except -1 nogil


cdef inline Insertion place_after(const Route* route, int position, double cost) noexcept nogil:
    return Insertion(cost, route.vehicle, position, -1, NONE, position, False, 0, 0)


cdef inline bint is_timed(const Pricing* pricing, const Kind* kind) noexcept nogil:
    """Whether earliest and latest starts do not tell all, so that labels are needed."""
    if pricing.data.timeless:
        return False
    if pricing.timing_share * kind.terms.wait_price > 0 or kind.terms.max_duration < INFINITY:
        return True
    if pricing.data.plain_labels:
        return False
    return kind.terms.break_count or pricing.timing_share > 0 and (
        kind.terms.overtime_price > 0 or kind.terms.window_costs != NULL
    )


cdef inline double timing_cost(const Route* route) noexcept nogil:
    return route.kind.terms.wait_price * route.waiting + route.surcharge


cdef inline double shared_timing_cost(const Pricing* pricing, const Route* route) noexcept nogil:
    """The part of it that the search pays."""
    cdef double share = pricing.timing_share
    return share * route.kind.terms.wait_price * route.waiting + share * route.surcharge


cdef inline double priced(const Pricing* pricing, const Route* route) noexcept nogil:
    return route.cost + shared_timing_cost(pricing, route)


cdef inline double timing_saving(const Pricing* pricing, const Route* route, double added) noexcept nogil:
    """The most that `added` travel and work can save. Unless it is a short cut, that is waiting it fills."""
    cdef double wait_price = pricing.timing_share * route.kind.terms.wait_price
    if added < -route.line.tolerance:
        return shared_timing_cost(pricing, route)
    return min(shared_timing_cost(pricing, route), wait_price * added)
