cimport cython

from vrpmtw._base cimport Ranked
from vrpmtw._model cimport Data, Model
from vrpmtw._travel cimport Travel, way


@cython.final
cdef class Neighbours:
    cdef Model model
    cdef int count
    cdef int* table
    cdef unsigned char* known
    cdef Ranked* ranked

    cdef const int* of(self, int task) noexcept nogil


cdef inline double closeness(const Data* data, int task, int other) noexcept nogil:
    """The time there and back, for the first kind of vehicle."""
    cdef const Travel* travel = &data.kinds.travel
    cdef int here = data.location[task], there = data.location[other]
    return way(travel, &travel.time, here, there, False) + way(travel, &travel.time, there, here, True)
