# Driving along a changed part of a route at the earliest, to test it against the latest starts of the rest.

from libc.math cimport INFINITY

from vrpmtw._labels cimport Node, Task, first_window
from vrpmtw._model cimport Data, Kind, task_after
from vrpmtw._travel cimport leg_time


cdef inline double start_from(const Task* task, double arrival, double tolerance) noexcept nogil:
    """The earliest start; infinite if every window has closed."""
    cdef int window = first_window(task, arrival - tolerance)
    if task.windows[window].closes < arrival - tolerance:
        return INFINITY
    return max(arrival, task.windows[window].opens)


cdef inline double setup_change(
    const Data* data, const Kind* kind, const Node* node, int origin
) noexcept nogil:
    """How much more work the node has if the vehicle comes from this location."""
    if not data.shared_setups or node.step < 0:
        return 0
    return task_after(data, kind, node.step, origin).work - node.work


cdef inline bint rejoins(
    const Data* data, const Kind* kind, int origin, double leaving, const Node* node
) noexcept nogil:
    """Whether a vehicle that leaves this location then can serve the node and all that follow."""
    cdef double arrival = leaving + leg_time(&kind.travel, origin, node.location)
    cdef const Task* task
    if setup_change(data, kind, node, origin):
        task = task_after(data, kind, node.step, origin)
        arrival = start_from(task, arrival, data.tolerance) + task.work + (node.gap - node.work)
        node += 1
    return arrival <= node.latest + data.tolerance
