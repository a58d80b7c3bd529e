cimport cython

from vrpmtw._alns cimport Solution
from vrpmtw._base cimport Set
from vrpmtw._pieces cimport Order


@cython.final
cdef class Moves:
    cdef Solution solution
    cdef public double mean_removed
    cdef public double longest_string
    cdef public int reach
    cdef public int longest_block
    cdef public int most_ejected
    cdef public bint insists  # on the visits that even the best plan leaves out
    cdef int seeds_left
    cdef int anchor
    cdef Set seen
    cdef int* first
    cdef int* second
    cdef double* order_keys  # visits x ORDERS

    cdef int pick_seed(self) noexcept nogil
    cdef int served_neighbour(self, int visit) noexcept nogil
    cdef double wait_cost(self, int vehicle) noexcept nogil
    cdef void append(self, Order* order, int vehicle, int begin, int end) noexcept nogil
    cdef int give(self, int vehicle, const Order* order, int focus) except -1 nogil
    cdef void remove_string(self, int visit, int length) noexcept nogil
    cdef int remove_strings(self, int seed) except -1 nogil
    cdef int swap_tails(self, int seed, double allowance) except -1 nogil
    cdef int move_block(self, int seed, double allowance) except -1 nogil
    cdef int swap_vehicles(self, int seed) except -1 nogil
    cdef int force_block(self, int seed) except -1 nogil
    cdef void order_loose(self, int count) noexcept nogil
    cdef const Set* routes_near(self, int visit) noexcept nogil
    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil
