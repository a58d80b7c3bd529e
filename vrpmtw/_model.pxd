cimport cython

from vrpmtw._base cimport Ranked
from vrpmtw._labels cimport Task, Window

cdef enum:
    NEIGHBOURS = 100

# Vehicles that differ in nothing but their id.
cdef struct Kind:
    # Row l of a `*_from` matrix holds the legs that leave location l, and of `*_to` those that reach it.
    const double* time_from
    const double* time_to
    const double* cost_from
    const double* cost_to
    const double* distance_from  # NULL unless max_distance is finite
    Py_ssize_t locations
    double time_scale
    double cost_scale
    int start
    int end
    Window shift
    double fixed_cost
    double work_price
    double wait_price
    const double* capacity
    int max_tasks
    double max_travel_time
    double max_distance
    double max_duration
    # Entry 2 * visit, or 2 * visit + 1 straight after a stop at the same location.
    Task* tasks
    unsigned char* skilled  # by visit
    int task_table
    int skill_table
    int first_vehicle
    int vehicles

cdef struct Data:
    int visits
    int vehicles
    int units
    int kind_count
    Kind* kinds
    int* location
    int* priority
    double* delivery  # visits x units
    double* pickup
    double* least_cost  # by visit: the price of its work for the cheapest vehicle
    bint has_pickups
    bint shared_setups  # some visit with a setup shares its location
    bint metric  # no detour is a short cut
    double tolerance


@cython.final
cdef class Model:
    cdef Data data
    cdef list held
    cdef list task_tables
    cdef list skill_tables
    cdef int neighbour_count
    cdef int[:, ::1] neighbour_table
    cdef unsigned char[::1] has_neighbours
    cdef Ranked* ranked
    cdef bint busy  # a segment is running without the GIL

    cdef int require_idle(self) except -1
    cdef void* copy_of(self, object values, object dtype, tuple shape) except NULL
    cdef const double* matrix(self, object values, Py_ssize_t locations) except NULL
    cdef int read_kind(self, Kind* kind, object given) except -1
    cdef int read_tasks(self, Task* tasks, object given) except -1
    cdef const int* neighbours(self, int visit) noexcept nogil


cdef inline double closeness(const Data* data, int visit, int other) noexcept nogil:
    """The time there and back, for the first kind of vehicle."""
    cdef Py_ssize_t leg = data.location[visit] * data.kinds.locations + data.location[other]
    return data.kinds.time_from[leg] + data.kinds.time_to[leg]
