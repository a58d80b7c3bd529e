# The caps on a route's tasks, reloads, driving time and distance.

from libc.math cimport INFINITY

from vrpmtw._labels cimport Node, Timeline
from vrpmtw._model cimport Kind
from vrpmtw._travel cimport leg_distance

# What is wrong with a route. Between FEASIBLE and OVER_CAPACITY it is the position of a node that is late.
cdef enum Fault:
    FEASIBLE = 0
    OVER_CAPACITY = 1000000000
    OVER_TASKS, OVER_RELOADS, OVER_TRAVEL_TIME, OVER_DISTANCE, OVER_DURATION, MISSED_BREAK
    NOT_ALLOWED, NO_ROAD

# What a route has used of them.
cdef struct Usage:
    int tasks
    int reloads
    double travel_time
    double distance  # kept only under a max_distance


cdef inline bint limits_distance(const Kind* kind) noexcept nogil:
    return kind.max_distance < INFINITY


cdef inline bint limits_driving(const Kind* kind) noexcept nogil:
    return min(kind.max_travel_time, kind.max_distance) < INFINITY


cdef inline double add_up_distance(const Kind* kind, const Timeline* line) noexcept nogil:
    cdef double distance = 0
    cdef int leg
    if limits_distance(kind) and line.size:
        for leg in range(line.size + 1):
            distance += leg_distance(&kind.travel, line.nodes[leg].location, line.nodes[leg + 1].location)
    return distance


cdef inline double added_distance(const Kind* kind, const Node* node, int first, int last) noexcept nogil:
    """Of going from the node to the next by way of two locations, which may be one stop."""
    if not limits_distance(kind):
        return 0
    cdef double distance = leg_distance(&kind.travel, node.location, first)
    if last != -1:
        distance += leg_distance(&kind.travel, first, last)
    distance += leg_distance(&kind.travel, first if last == -1 else last, node[1].location)
    if node.step >= 0 or node[1].step >= 0:
        distance -= leg_distance(&kind.travel, node.location, node[1].location)
    return distance


cdef inline bint allows_driving(
    const Kind* kind, const Usage* used, double travel_time, double distance, double tolerance
) noexcept nogil:
    """Whether the route may drive so much more."""
    return (
        used.travel_time + travel_time <= kind.max_travel_time + tolerance
        and used.distance + distance <= kind.max_distance + tolerance
    )


cdef inline int broken_limit(const Kind* kind, const Usage* used, double tolerance) noexcept nogil:
    if used.tasks > kind.max_tasks:
        return OVER_TASKS
    if used.reloads > kind.max_reloads:
        return OVER_RELOADS
    if used.travel_time > kind.max_travel_time + tolerance:
        return OVER_TRAVEL_TIME
    return OVER_DISTANCE if used.distance > kind.max_distance + tolerance else FEASIBLE
