cimport cython

from vrpmtw._labels cimport Task, Window
from vrpmtw._timetable cimport Terms
from vrpmtw._travel cimport Travel

# A request is a job, or a pickup with the delivery that is the next step. It goes by its first step.
cpdef enum StepType:
    JOB, PICKUP, DELIVERY, RELOAD

cdef enum:
    NONE = -1  # in place of a step or a vehicle

# Vehicles that differ in nothing but their id.
cdef struct Kind:
    Travel travel
    int start
    int end
    const Window* shift
    double fixed_cost
    double opening_cost  # the fixed cost, and the price of the time of its breaks
    double work_price
    Terms terms
    const double* capacity
    const double* break_loads  # the max_load of each break and unit; NULL if none has one
    int max_tasks
    int max_reloads
    double max_travel_time
    double max_distance
    # Entry 2 * step, or 2 * step + 1 straight after a stop at the same location.
    Task* tasks
    unsigned char* allowed  # by step
    const int* reloads  # steps
    int reload_count
    int first_vehicle
    int vehicles

# The steps are the tasks, and after them the reloads, each of which may be on any number of routes.
cdef struct Data:
    int tasks
    int steps
    int vehicles
    int units
    int kind_count
    Kind* kinds
    int* type
    int* location
    long long* importance  # by request, as are the next three
    int* required  # how many tasks count as unassigned with it: 0 if it has a prize
    double* prize
    double* least_cost  # the price of its work for the cheapest vehicle
    double* release
    double* delivery  # steps x units: what a job gets from the start of its trip
    double* pickup  # what it gives to the end of its trip
    double* shipped  # what an end of a shipment adds to the load; negative for its delivery
    bint has_shipments
    bint has_reloads
    bint has_releases
    bint shared_setups  # some task with a setup shares its location
    # The fast paths, which bridge/fast_paths.py allows.
    bint falling_loads  # a route's load is highest at its departure
    bint plain_labels  # `_labels` can time a route; otherwise `_timetable` does
    bint incremental  # a route's totals can be updated from an insertion alone
    bint metric  # no step makes another easier to serve
    bint timeless  # nothing is ever early or late, so es and ls are not kept
    double tolerance


@cython.final
cdef class Model:
    cdef Data data
    cdef list held
    cdef Window* windows
    cdef double* window_costs
    cdef int window_count
    cdef Task* task_tables
    cdef int task_table_count
    cdef unsigned char* allowed_tables
    cdef int allowed_table_count
    cdef bint busy  # a segment is running without the GIL

    cdef int require_idle(self) except -1
    cdef void* copy_of(self, object values, object dtype, tuple shape) except NULL
    cdef const double* matrix(self, object values, Py_ssize_t locations) except NULL
    cdef Task task(self, double work, long long first, long long count) except *
    cdef int read_steps(self, object steps, int first, int first_window) except -1
    cdef int read_travel(self, Travel* travel, object given, bint with_distance) except -1
    cdef int read_kind(self, Kind* kind, object given) except -1
    cdef int read_terms(self, Kind* kind, object given) except -1


cdef inline int request_of(const Data* data, int task) noexcept nogil:
    return task - (data.type[task] == DELIVERY)


cdef inline bint is_shipment(const Data* data, int request) noexcept nogil:
    return data.type[request] == PICKUP


cdef inline const Task* task_after(const Data* data, const Kind* kind, int step, int location) noexcept nogil:
    """The step as it is done by a vehicle that comes from this location."""
    return kind.tasks + 2 * step + (location == data.location[step])
