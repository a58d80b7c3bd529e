cimport cython

from vrpmtw._base cimport Random, Ranked, Set
from vrpmtw._labels cimport Stack
from vrpmtw._model cimport Data, Model
from vrpmtw._neighbours cimport Neighbours
from vrpmtw._rank cimport Totals
from vrpmtw._route cimport Insertion, Pricing, Route

cdef enum:
    KINDS_TRIED = 12


@cython.final
cdef class Solution:
    cdef readonly Model model
    cdef Neighbours neighbours
    cdef const Data* data
    cdef Pricing pricing
    cdef Random* random
    cdef Route* routes  # by vehicle
    cdef int* vehicle_of  # by task
    cdef int* last_seen_at  # by task: a position, which is mostly still right
    cdef Set unassigned  # requests without a prize, but for those that no route could ever take
    cdef Set declined  # the same, with a prize
    cdef bint has_prizes
    cdef Set used  # vehicles
    cdef Set* idle  # vehicles, by kind
    cdef int* idle_memory
    cdef double* round_trip  # by request: what a route of its own costs besides the vehicle, or infinity
    cdef readonly double dearest_request  # the cost of the dearest such route, with its vehicle
    cdef Set dependent  # requests that have no such route, but that others may open the way to
    cdef Totals totals
    cdef double* penalty  # by request: what the search pays while it is unassigned, besides its prize
    cdef double* least_penalty
    cdef double route_penalty
    cdef public int max_routes  # beyond it, no vehicle with a fixed cost is taken into use

    # What the open iteration has changed, and how to undo it.
    cdef Set touched
    cdef Route* saved  # in the order of `touched`
    cdef Set moved
    cdef int* moved_from
    cdef Totals totals_before
    cdef int routes_before
    cdef int unassigned_before
    cdef double penalty_change

    # The best plan: each vehicle's steps, ended by NONE. Only the routes in `unrecorded` differ from it.
    cdef Totals best
    cdef readonly int best_route_count
    cdef readonly long long improvements
    cdef Stack* best_steps
    cdef Set unrecorded

    cdef long long edits  # of routes, ever: a measure of work that is the same on every machine
    cdef Set edited
    cdef Ranked* ranked
    cdef int* sequence
    cdef long long* picked_up_on  # by task: the number of the trip on which it was last met
    cdef long long trips_met

    cdef int start_empty(self) except -1
    cdef int check_routes(self, dict routes) except -1
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef int record(self) except -1 nogil
    cdef void add_up(self) noexcept nogil
    cdef inline void assign(self, int request, int vehicle) noexcept nogil
    cdef inline void place(self, int request, int vehicle) noexcept nogil
    cdef void sync(self, int vehicle) noexcept nogil
    cdef int open_route(self, int vehicle) except -1 nogil
    cdef int close_route(self, int vehicle, int fault, int focus) except -1 nogil
    cdef void mark_whole_shipments(self, const Route* route, const int* steps, int count) noexcept nogil
    cdef int rewrite(self, int vehicle, const int* steps, int count, int focus) except -1 nogil
    cdef void remove(self, int step) noexcept nogil
    cdef int close_gaps(self) except -1 nogil
    cdef int drop_reloads(self, double chance) except -1 nogil
    cdef int put(self, int request, const Insertion* insertion) except -1 nogil
    cdef int position_of(self, int task) noexcept nogil
    cdef int any_served(self) noexcept nogil
    cdef int idle_vehicle(self, int kind) noexcept nogil
    cdef int try_idle_vehicles(self, int request, Insertion* best, bint every_kind) except -1 nogil
    cdef inline int try_idle(self, int kind, int request, Insertion* best) except -1 nogil

    cdef inline int served(self) noexcept nogil:
        """How many tasks."""
        return self.data.tasks - self.totals.unassigned - self.totals.declined

    cdef inline double price_unassigned(self, int request) noexcept nogil:
        return self.penalty[request] + self.data.prize[request]
