cimport cython
from libc.stdint cimport uint64_t

from vrpmtw._alns cimport Solution
from vrpmtw._route cimport Route

cdef enum:
    ROWS = 128  # the most visits that are partitioned at once: two words of bits
    POOL_ROUTES = 1 << 17

cdef struct Entry:
    uint64_t key  # of its kind and its set of visits
    double cost
    int kind
    int begin  # in `visits`
    int size  # 0 once it is dropped

cdef struct Column:
    uint64_t[2] rows
    double reduced  # its cost, less the prices of its rows
    int entry
    int size


@cython.final
cdef class RoutePool:
    cdef Solution solution
    cdef Entry* entries
    cdef readonly int count
    cdef int* slots  # open addressing; 1 more than an entry's index, or 0
    cdef int* visits
    cdef int visit_count
    cdef uint64_t* visit_keys

    cdef int* slot(self, uint64_t key) noexcept nogil
    cdef int add(self, const Route* route) noexcept nogil
    cdef void compact(self) noexcept nogil
