cimport cython

from vrpmtw._base cimport Set
from vrpmtw._route cimport Insertion
from vrpmtw._solution cimport Solution

cpdef enum Removal:
    RANDOM, CLUSTER1, CLUSTER2, CLUSTER4, GEOMETRIC, TIME, HISTORY
    STRINGS, TAILS, BLOCK, VEHICLES, FORCE, CHAIN

cpdef enum Repair:
    REGRET, NOISY_REGRET, GREEDY

# Those of one segment. bridge/settings.py explains them.
cdef struct Settings:
    double temperature
    double penalty_growth
    double route_penalty
    double route_barrier
    double most_saved
    bint stops_when_served
    bint adds_routes_when_served
    bint seeks_unassigned
    double mean_removed
    double longest_string
    double prize_advance
    double dearest_first
    int reach
    int longest_block
    int most_ejected
    int min_removed
    int max_removed
    bint keeps_history

cdef struct Cached:
    Insertion insertion
    long long stamp


@cython.final
cdef class Operators:
    cdef Solution solution
    cdef Settings settings
    cdef int seeds_left
    cdef int anchor
    cdef Set seen
    cdef Set near  # vehicles, without their `places`
    cdef long long* listed_at  # by 1 + vehicle: the last of the `listings` of near vehicles that had it
    cdef long long listings
    cdef double* order_keys  # tasks x ORDERS

    cdef int pick_seed(self) noexcept nogil
    cdef void remove_string(self, int task, int length) noexcept nogil
    cdef void remove_route(self, int vehicle) noexcept nogil
    cdef int remove_strings(self, int seed) except -1 nogil
    cdef void order_pending(self, int count) noexcept nogil
    cdef inline double order_key(self, int request, int rule) noexcept nogil
    cdef const Set* routes_near(self, int request) noexcept nogil
    cdef int insert_greedily(self, int seed, double allowance) except -1 nogil


@cython.final
cdef class PaperOperators:
    cdef Solution solution
    cdef float* history  # by edge: the least cost of a solution that had it, or 0
    cdef double* starts
    cdef Cached* cache  # pending visit x vehicle
    cdef int cache_rows
    cdef long long* changed  # by vehicle
    cdef long long clock

    cdef int remove(self, Removal removal, int fewest, int most) except -1 nogil
    cdef int remove_clusters(self, int count, int successors) except -1 nogil
    cdef int list_served(self) noexcept nogil
    cdef int take_ranked(self, int remaining) noexcept nogil
    cdef int remove_related(self, int count, bint by_time) except -1 nogil
    cdef float* edge(self, int visit, int following) noexcept nogil
    cdef int remember(self) except -1 nogil
    cdef int remove_by_history(self, int count) except -1 nogil
    cdef const Insertion* cached(self, int row, int visit, int vehicle) except NULL nogil
    cdef int insert_by_regret(self, double noise) except -1 nogil
