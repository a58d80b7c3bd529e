cimport cython

from vrpmtw._alns cimport Operators, Settings
from vrpmtw._model cimport Kind
from vrpmtw._pieces cimport Order
from vrpmtw._solution cimport Solution


@cython.final
cdef class Moves:
    cdef Solution solution
    cdef Operators operators
    cdef const Settings* settings
    cdef int* first
    cdef int* second

    cdef int served_neighbour(self, int task) noexcept nogil
    cdef double timing_cost(self, int vehicle) noexcept nogil
    cdef void append(self, Order* order, int vehicle, int begin, int end) noexcept nogil
    cdef int give(self, int vehicle, const Order* order, int focus) except -1 nogil
    cdef int swap_tails(self, int seed, double allowance) except -1 nogil
    cdef int move_block(self, int seed, double allowance) except -1 nogil
    cdef int swap_vehicles(self, int seed) except -1 nogil
    cdef int force_block(self, int seed) except -1 nogil
    cdef void perhaps_reload(self, Order* order, const Kind* kind) noexcept nogil
    cdef void add_deliveries(self, Order* order, int begin, int end) noexcept nogil
