cimport cython

from vrpmtw._base cimport Random, Ranked, Set
from vrpmtw._model cimport Data, Model
from vrpmtw._route cimport Insertion, Pricing, Route

cdef enum:
    OUT = -1  # in `vehicle_of`: on no route
    RETRIED = 16  # how many visits that were already left out an iteration tries again

cdef struct Totals:
    long long lost_priority
    int left_out
    double cost  # all but the waiting
    double wait_cost

cdef struct Cached:
    Insertion insertion
    long long stamp


@cython.final
cdef class Solution:
    cdef readonly Model model
    cdef const Data* data
    cdef Pricing pricing
    cdef Random* random
    cdef Route* routes  # by vehicle
    cdef int* vehicle_of
    cdef Set out  # visits on no route, but for those that no route could ever take
    cdef Set used  # vehicles
    cdef Set* idle  # vehicles, by kind
    cdef int* idle_memory
    cdef unsigned char* alone  # by visit: whether a route of its own is feasible
    cdef readonly double dearest_visit  # the cost of the dearest such route
    cdef Totals totals
    cdef double* penalty  # by visit: the price of leaving it out
    cdef public int max_routes  # beyond it, no vehicle with a fixed cost is taken into use
    cdef public double route_penalty

    # What the open iteration has changed, and how to undo it.
    cdef Set touched
    cdef Route* saved  # in the order of `touched`
    cdef Set moved
    cdef int* moved_from
    cdef Totals totals_before
    cdef int routes_before
    cdef double penalty_change

    # The best plan, as linked lists. Only the routes in `unrecorded` differ from it.
    cdef Totals best
    cdef readonly int best_route_count
    cdef readonly long long improvements
    cdef int* best_first
    cdef int* best_next
    cdef Set unrecorded

    cdef Set edited
    cdef Ranked* ranked

    cdef int check_routes(self, dict routes) except -1
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef bint beats_best(self) noexcept nogil
    cdef void record(self) noexcept nogil
    cdef void add_up(self) noexcept nogil
    cdef void assign(self, int visit, int vehicle) noexcept nogil
    cdef void sync(self, int vehicle) noexcept nogil
    cdef int open_route(self, int vehicle) except -1 nogil
    cdef int close_route(self, int vehicle, int outcome, int focus) except -1 nogil
    cdef int rewrite(self, int vehicle, const int* visits, int count, int focus) except -1 nogil
    cdef void remove(self, int visit) noexcept nogil
    cdef int close_gaps(self) except -1 nogil
    cdef int put(self, int visit, const Insertion* insertion) except -1 nogil
    cdef int position_of(self, int visit) noexcept nogil
    cdef int any_served(self) noexcept nogil
    cdef int spare_vehicle(self, int kind) noexcept nogil
    cdef int try_spare_vehicles(self, int visit, Insertion* best) except -1 nogil
    cdef int gather_loose(self, int near) noexcept nogil


@cython.final
cdef class PaperOperators:
    cdef Solution solution
    cdef float* history  # by edge: the least cost of a solution that had it, or 0
    cdef double* starts
    cdef Cached* cache  # loose visit x vehicle
    cdef int cache_rows
    cdef long long* changed  # by vehicle
    cdef long long clock

    cdef int remove_clusters(self, int count, int successors) except -1 nogil
    cdef int list_served(self) noexcept nogil
    cdef int take_ranked(self, int remaining) noexcept nogil
    cdef int remove_related(self, int count, bint by_time) except -1 nogil
    cdef float* edge(self, int visit, int following) noexcept nogil
    cdef int remember(self) except -1 nogil
    cdef int remove_by_history(self, int count) except -1 nogil
    cdef const Insertion* cached(self, int row, int visit, int vehicle) except NULL nogil
    cdef int insert_by_regret(self, double noise) except -1 nogil
