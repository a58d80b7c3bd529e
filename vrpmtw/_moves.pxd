cimport cython

from vrpmtw._alns cimport Solution
from vrpmtw._base cimport Set


@cython.final
cdef class Moves:
    cdef Solution solution
    cdef public double mean_removed
    cdef public double longest_string
    cdef public double split_chance
    cdef public double revisit_chance
    cdef public int reach
    cdef public int longest_block
    cdef public int most_ejected
    cdef public double x1, x2, x3, x4
    cdef int seed
    cdef int seeds_left
    cdef int anchor
    cdef Set seen
    cdef int* first
    cdef int* second
    cdef double* order_keys  # ORDERS x visits

    cdef int pick_seed(self) noexcept nogil
    cdef int served_neighbour(self, int visit, int among) noexcept nogil
    cdef int copy_visits(self, int* target, int count, int vehicle, int begin, int end) noexcept nogil
    cdef void remove_string(self, int visit, int length) noexcept nogil
    cdef int remove_strings(self, int seed, double mean_removed) except -1 nogil
    cdef int swap_tails(self, int seed) except -1 nogil
    cdef int move_block(self, int seed) except -1 nogil
    cdef int swap_vehicles(self, int seed) except -1 nogil
    cdef int force_block(self, int seed) except -1 nogil
    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil
