cimport cython

from vrpmtw._alns cimport Operators
from vrpmtw._model cimport Kind
from vrpmtw._route cimport Route
from vrpmtw._solution cimport Solution

cdef enum:
    MOST_LINKS = 1024

# An unassigned task, and its shortest ways to the chain's own task (0) and from it (1).
cdef struct Link:
    int step
    int location
    double work
    double[2] time  # of the way, with the work of its tasks but for the chain's own
    int[2] towards  # the link that is next on that way
    bint taken

cdef struct Gap:
    double score
    int vehicle
    int position
    int entry  # a link


@cython.final
cdef class Chains:
    cdef Solution solution
    cdef Operators operators
    cdef Link[MOST_LINKS] links
    cdef int count
    cdef int* steps

    cdef void add_request(self, int request, const Kind* kind) noexcept nogil
    cdef void gather(self, int request, const Kind* kind) noexcept nogil
    cdef void find_ways(self, const Kind* kind, bint outwards) noexcept nogil
    cdef double hop(self, const Kind* kind, int location, bint outwards, int* link) noexcept nogil
    cdef void improve_gap(self, const Route* route, Gap* best) noexcept nogil
    cdef int thread(self) except -1 nogil
