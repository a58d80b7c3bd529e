# Pieces of routes before they are joined: what the joins would cost, and which steps would no longer fit.

from libc.math cimport INFINITY

from vrpmtw._base cimport Random, below
from vrpmtw._labels cimport Node, Task, window_between
from vrpmtw._model cimport Data, Kind
from vrpmtw._route cimport Route
from vrpmtw._travel cimport leg_cost, leg_time

# The steps of a route that is being put together.
cdef struct Order:
    int* steps
    int count


cdef inline void push(Order* order, int step) noexcept nogil:
    order.steps[order.count] = step
    order.count += 1


cdef inline int widen(
    Random* random, const Route* head, int* last, const Route* tail, int* first, int most
) noexcept nogil:
    """Shorten the head and the tail until one can be driven after the other. Returns how many steps go.

    It gives up once that is more than `most`.
    """
    cdef const Kind* kind = head.kind
    cdef const Node* before
    cdef const Node* after
    cdef int from_head, dropped = 0
    while dropped <= most and (last[0] > 0 or first[0] <= tail.line.size):
        before, after = head.line.nodes + last[0], tail.line.nodes + first[0]
        if after.step < 0:
            after = head.line.nodes + head.line.size + 1
        if (
            before.earliest + before.work + leg_time(&kind.travel, before.location, after.location) <=
            after.latest
        ):
            break
        from_head = (after.step < 0) | (last[0] > 0) & below(random, 2)
        last[0] -= from_head
        first[0] += 1 - from_head
        dropped += 1
    return dropped


cdef inline bint drop_misfits(const Data* data, const Kind* kind, Order* order, int most) noexcept nogil:
    """Drive along the order and drop the steps that come too late. Gives up if more than `most` do."""
    cdef int index, window, step, count = order.count, location = kind.start
    cdef double now = kind.shift.opens, ready, due
    cdef const Task* task
    order.count = 0
    for index in range(count):
        step = order.steps[index]
        task = kind.tasks + 2 * step
        ready = now + leg_time(&kind.travel, location, data.location[step])
        due = kind.shift.closes - leg_time(&kind.travel, data.location[step], kind.end) - task.work
        window = window_between(task, ready, due, data.tolerance)
        if window >= 0:
            now, location = max(ready, task.windows[window].opens) + task.work, data.location[step]
            push(order, step)
        elif index - order.count >= most:
            return False
    return True


cdef inline double link(const Kind* kind, const Node* origin, const Node* destination) noexcept nogil:
    return leg_cost(&kind.travel, origin.location, destination.location)


cdef inline double joining(
    const Route* head, int last, int resumed, const Route* tail, int first
) noexcept nogil:
    """The leg from node `last` to the tail's node `first`, less the head's legs from there to `resumed`."""
    cdef const Node* nodes = head.line.nodes
    cdef const Node* after = tail.line.nodes + first
    cdef int position
    if not last and after.step < 0:
        return -INFINITY  # The vehicle is saved.
    if after.step < 0:
        after = nodes + head.line.size + 1
    cdef double change = link(head.kind, nodes + last, after)
    for position in range(last, resumed):
        change -= nodes[position].leg_cost
    return change


cdef inline double moving(
    const Route* source, int begin, int end, bint forwards, const Route* target, int cut
) noexcept nogil:
    """What the legs at its ends cost more, if the source's block goes before the target's node `cut`."""
    cdef const Node* before = source.line.nodes + begin - 1
    cdef const Node* after = source.line.nodes + end
    cdef const Node* first = before + 1 if forwards else after - 1
    cdef const Node* last = after - 1 if forwards else before + 1
    cdef double change = -before.leg_cost - after[-1].leg_cost
    if end - begin == source.line.size:
        return -INFINITY  # The vehicle is saved, or its whole route turned round.
    if source != target or not begin <= cut <= end:
        change += link(source.kind, before, after)
        before, after = target.line.nodes + cut - 1, target.line.nodes + cut
        change -= before.leg_cost
    return change + link(target.kind, before, first) + link(target.kind, last, after)


cdef inline double excess(const Data* data, const Kind* kind, const Order* order) noexcept nogil:
    """By how many of their average steps the order's trips are over the capacity."""
    cdef int unit, index, begin = 0, end
    cdef double load, share, over = 0
    while begin < order.count:
        end = begin if data.has_reloads else order.count
        while end < order.count and order.steps[end] < data.tasks:
            end += 1
        share = 0
        for unit in range(data.units):
            load = 0
            for index in range(begin, end):
                load += data.delivery[order.steps[index] * data.units + unit]
            if load > kind.capacity[unit]:
                share = max(share, 1 - kind.capacity[unit] / load)
        over, begin = over + share * (end - begin), end + 1
    return over
