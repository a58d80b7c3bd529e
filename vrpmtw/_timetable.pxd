from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from vrpmtw._labels cimport Stack, Task, Timeline, Window

cdef enum:
    MOST_BREAKS = 32  # a bit for each

# What a kind of vehicle must keep to in time, and what its timing costs.
cdef struct Terms:
    const Task* breaks
    int break_count
    double resting  # the length of all its breaks
    double wait_price
    double max_duration
    double overtime_after
    double overtime_price
    const Window* windows  # the table that all windows are in
    const double* window_costs  # beside that table; NULL if all are free

# A way to reach a node. A vehicle that departs at any x up to `departure` starts work there at
# max(`start`, x + `busy`). A suffix label is the same with time running backwards from the return.
cdef struct Option:
    double start
    double departure
    double busy
    double paid  # for windows
    int source  # the label that it extends
    short window
    short breaks  # how many are behind it

# The cheapest way to time a route, and among those the shortest.
cdef struct Timing:
    double duration  # infinite if there is no way
    double surcharge  # the prices of windows, and overtime

# A step of a route that is being tried, and the drive to it.
cdef struct Call:
    double travel
    Task task

# A step's start, or a break's, and how much of the present leg has been driven by then.
cdef struct Moment:
    int position  # of the node; for a break, of the node before it
    int taken  # the break's index, or -1
    double start
    double driven

# Room to work in.
cdef struct Timetable:
    Stack arrivals
    Stack walked
    # For each leg, the breaks that its load forbids. It is used only while `bars_breaks`.
    uint32_t* barred
    bint bars_breaks

cdef void free_timetable(Timetable* table) noexcept nogil
cdef int best_timing(
    Timetable* table, const Terms* terms, Timeline* line, int before, const Call* calls, int count,
    double travel_on, int after, Timing* best,
) except -1 nogil
cdef int list_moments(
    Timetable* table, const Terms* terms, Timeline* line, Moment* moments, Timing* best
) except -1 nogil


cdef inline bint counts_duration(const Terms* terms) noexcept nogil:
    return terms.wait_price > 0 or terms.overtime_price > 0 or terms.max_duration < INFINITY
