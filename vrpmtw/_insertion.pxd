from vrpmtw._loads cimport fits_at_departure
from vrpmtw._model cimport Data, is_shipment
from vrpmtw._route cimport Insertion, Pricing, Route

cdef int improve_insertion(Pricing* pricing, Route* route, int request, Insertion* best) except -1 nogil


cdef inline bint admits(const Data* data, const Route* route, int request) noexcept nogil:
    """Whether the vehicle may serve the request, by its skills, its tasks and its load at the departure."""
    if not fits_at_departure(data, route.kind, route.loads, request) and not route.kind.reload_count:
        return False
    return (
        route.kind.allowed[request] and route.used.tasks + is_shipment(data, request) < route.kind.max_tasks
    )
