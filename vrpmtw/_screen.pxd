# The first test of a job's positions in a route, which most of them fail.

from libc.stdint cimport uint64_t

from vrpmtw._labels cimport Node, Task, Timeline
from vrpmtw._travel cimport Travel, straight

cdef extern from "_screen_avx2.h" nogil:
    bint has_avx2 "vrpmtw_has_avx2" ()
    uint64_t screen_plane "vrpmtw_screen_plane" (
        const int* at_location, const double* at_leg_cost, const double* at_work, size_t stride, int count,
        const double* points, int location, double grain, double nudge, double first_way, double last_way,
        double time_scale, double cost_scale, double ceiling, double work,
    )
    uint64_t screen_rows "vrpmtw_screen_rows" (
        const int* at_location, const double* at_leg_cost, const double* at_work, size_t stride, int count,
        const double* time_in, const double* time_out, const double* cost_in, const double* cost_out,
        double time_scale, double cost_scale, double ceiling, double work,
    )


cdef inline uint64_t screen(
    const Travel* travel, const Node* node, int count, int location, double ceiling, double work
) noexcept nogil:
    """A bit for each of `count` positions whose detour costs under `ceiling` and leaves time for `work`.

    No processor can predict which pass. So these loops have no branch and no store, and take the rows of
    the matrices once instead of asking for each leg.
    """
    if travel.points != NULL:
        return screen_by_points(travel, node, count, location, ceiling, work)
    cdef Py_ssize_t row = location * travel.locations
    cdef const double* time_in = travel.time.reaching + row
    cdef const double* time_out = travel.time.leaving + row
    cdef const double* cost_in = travel.cost.reaching + row
    cdef const double* cost_out = travel.cost.leaving + row
    cdef const Node* before = node + count
    cdef double cost, time
    cdef bint in_time
    cdef uint64_t passed = 0
    if travel.vectorised and count >= 4:
        return screen_rows(
            &node.location, &node.leg_cost, &node.work, sizeof(Node), count, time_in, time_out, cost_in,
            cost_out, travel.time.scale, travel.cost.scale, ceiling, work,
        )
    if cost_in == time_in and travel.time.scale == 1 == travel.cost.scale:
        # Where the cost of driving is its time, half the work does.
        while before > node:
            before -= 1
            time = time_in[before.location] + time_out[before[1].location]
            in_time = before.earliest + before.work + work + time <= before[1].latest
            passed = 2 * passed + ((time - before.leg_cost < ceiling) & in_time)
    while before > node:
        before -= 1
        cost = (cost_in[before.location] + cost_out[before[1].location]) * travel.cost.scale - before.leg_cost
        time = (time_in[before.location] + time_out[before[1].location]) * travel.time.scale
        in_time = before.earliest + before.work + work + time <= before[1].latest
        passed = 2 * passed + ((cost < ceiling) & in_time)
    return passed


cdef inline uint64_t screen_by_points(
    const Travel* travel, const Node* node, int count, int location, double ceiling, double work
) noexcept nogil:
    cdef const Node* before = node + count
    cdef double way_in, way_out = straight(travel, location, before.location), both
    cdef bint in_time
    cdef uint64_t passed = 0
    if travel.vectorised and count >= 4 and not travel.radius:
        return screen_plane(
            &node.location, &node.leg_cost, &node.work, sizeof(Node), count, &travel.points.x,
            location, travel.grain, travel.nudge, straight(travel, location, node.location), way_out,
            travel.time.scale, travel.cost.scale, ceiling, work,
        )
    while before > node:
        before -= 1
        way_in = straight(travel, location, before.location)
        both, way_out = way_in + way_out, way_in
        in_time = before.earliest + before.work + work + both * travel.time.scale <= before[1].latest
        passed = 2 * passed + ((both * travel.cost.scale - before.leg_cost < ceiling) & in_time)
    return passed


cdef inline bint is_short(const Travel* travel, const Task* task, int positions) noexcept nogil:
    """Whether so many positions are quicker to screen than to `narrow`. Several windows rule out few."""
    return positions <= (64 if travel.vectorised & (travel.points == NULL) & (task.count > 1) else 8)


cdef inline void narrow(const Timeline* line, const Task* task, int* first, int* end) noexcept nogil:
    """Skip the positions that end before the task's first window, or begin after its last."""
    cdef const Node* nodes = line.nodes
    cdef double opens = task.windows.opens, closes = task.windows[task.count - 1].closes
    cdef int left = end[0], half, low = 0, high = 0
    if 2 * (closes - opens) > nodes[end[0]].latest - nodes.earliest:
        return
    opens, closes = opens - line.tolerance, closes + line.tolerance
    while left > 1:
        half = left >> 1
        low += half * (nodes[low + half].latest < opens)
        high += half * (nodes[high + half].earliest <= closes)
        left -= half
    first[0], end[0] = low, high + 1
