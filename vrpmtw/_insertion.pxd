from vrpmtw._base cimport Set
from vrpmtw._loads cimport fits_at_departure
from vrpmtw._model cimport Data, Kind, is_shipment
from vrpmtw._route cimport Insertion, Pricing, Route

cdef int improve_insertion(Pricing* pricing, Route* route, int request, Insertion* best) except -1 nogil
cdef int improve_on_routes(
    Pricing* pricing, Route* routes, const Set* vehicles, int request, Insertion* best
) except -1 nogil


cdef inline bint admits(const Data* data, const Route* route, int request) noexcept nogil:
    """Whether the vehicle may serve the request, by its skills, its tasks and its load at the departure."""
    cdef const Kind* kind = route.kind
    cdef bint has_room = fits_at_departure(data, kind, route.loads, request) | (kind.reload_count > 0)
    cdef bint under_cap = route.used.tasks + is_shipment(data, request) < kind.max_tasks
    return has_room & (kind.allowed[request] > 0) & under_cap
