from vrpmtw._base cimport Random
from vrpmtw._labels cimport Timeline
from vrpmtw._model cimport Data, Kind

cdef struct Route:
    Timeline line
    const Kind* kind
    int vehicle
    double cost  # all but the waiting
    double waiting  # 0 while the route is not timed
    double busy  # travel and work
    double travel_time
    double distance  # kept only under a max_distance
    # By unit: the load at the departure. With pickups there follow, for each leg, the highest load up to
    # it and the highest load from it on.
    double* loads
    int load_room

cdef struct Insertion:
    double cost
    int vehicle
    int position  # of the node that the visit will follow
    int window
    double waiting  # of the route afterwards

# How routes are priced, and room to do it in.
cdef struct Pricing:
    const Data* data
    double wait_share  # of the price of waiting; at 0, labels are built only to test a max_duration
    bint fixed_windows  # the paper's other representation: a visit keeps the window it was inserted in
    double blink  # the chance of overlooking a position
    Random random
    Route spare
    int* sequence

cdef enum:
    FEASIBLE = 0  # a positive outcome is the position of a node that misses its windows
    OVER_LIMIT = 1000000000

cdef int init_pricing(Pricing* pricing, const Data* data) except -1
cdef void free_pricing(Pricing* pricing) noexcept nogil
cdef void free_route(Route* route) noexcept nogil
cdef int copy_route(const Data* data, Route* target, const Route* source) except -1 nogil
cdef int set_visits(Pricing* pricing, Route* route, const int* visits, int count) except -1 nogil
cdef int keep_own_visits(Pricing* pricing, Route* route, const int* vehicle_of, bint whole) except -1 nogil
cdef int insert(Pricing* pricing, Route* route, int visit, const Insertion* insertion) except -1 nogil
cdef int improve_insertion(Pricing* pricing, Route* route, int visit, Insertion* best) except -1 nogil
cdef int retime_insertion(
    Pricing* pricing, Route* route, int visit, int position, Insertion* best
) except -1 nogil


cdef inline double load_limit(double capacity) noexcept nogil:
    """A capacity with room for the rounding in a sum of decimal amounts."""
    return capacity + 1e-7


cdef inline bint admits(const Data* data, const Route* route, int visit) noexcept nogil:
    """Whether skills, the number of tasks and the load at the departure allow the visit on this route."""
    cdef int unit
    cdef const double* delivery = data.delivery + visit * data.units
    for unit in range(data.units):
        if route.loads[unit] + delivery[unit] > load_limit(route.kind.capacity[unit]):
            return False
    return route.kind.skilled[visit] and route.line.size < route.kind.max_tasks


cdef inline double priced(const Pricing* pricing, const Route* route) noexcept nogil:
    return route.cost + pricing.wait_share * route.kind.wait_price * route.waiting
