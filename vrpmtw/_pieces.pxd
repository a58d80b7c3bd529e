# Pieces of routes before they are joined: what the joins would cost, and which visits would no longer fit.

from libc.math cimport INFINITY

from vrpmtw._base cimport Random, below
from vrpmtw._labels cimport Node, Task, window_between
from vrpmtw._model cimport Data, Kind
from vrpmtw._route cimport Route

# The visits of a route that is being put together.
cdef struct Order:
    int* visits
    int count


cdef inline void push(Order* order, int visit) noexcept nogil:
    order.visits[order.count] = visit
    order.count += 1


cdef inline int widen(
    Random* random, const Route* head, int* last, const Route* tail, int* first
) noexcept nogil:
    """Shorten the head and the tail until one can be driven after the other. Returns how many visits go."""
    cdef const Kind* kind = head.kind
    cdef const Node* before
    cdef const Node* after
    cdef int dropped = 0
    while last[0] > 0 or first[0] <= tail.line.size:
        before, after = head.line.nodes + last[0], tail.line.nodes + first[0]
        if after.visit < 0:
            after = head.line.nodes + head.line.size + 1
        if before.earliest + before.work + travel(kind, before.location, after.location) <= after.latest:
            break
        if after.visit < 0 or last[0] > 0 and below(random, 2):
            last[0] -= 1
        else:
            first[0] += 1
        dropped += 1
    return dropped


cdef inline double travel(const Kind* kind, int origin, int destination) noexcept nogil:
    return kind.time_from[origin * kind.locations + destination] * kind.time_scale


cdef inline bint drop_misfits(const Data* data, const Kind* kind, Order* order, int most) noexcept nogil:
    """Drive along the order and drop the visits that come too late. Gives up if more than `most` do."""
    cdef int index, window, visit, count = order.count, location = kind.start
    cdef double now = kind.shift.opens, ready, due
    cdef const Task* task
    order.count = 0
    for index in range(count):
        visit = order.visits[index]
        task = kind.tasks + 2 * visit
        ready = now + travel(kind, location, data.location[visit])
        due = kind.shift.closes - travel(kind, data.location[visit], kind.end) - task.work
        window = window_between(task, ready, due, data.tolerance)
        if window >= 0:
            now, location = max(ready, task.windows[window].opens) + task.work, data.location[visit]
            push(order, visit)
        elif index - order.count >= most:
            return False
    return True


cdef inline double leg_cost(const Kind* kind, const Node* origin, const Node* destination) noexcept nogil:
    return kind.cost_from[origin.location * kind.locations + destination.location] * kind.cost_scale


cdef inline double joining(
    const Route* head, int last, int resumed, const Route* tail, int first
) noexcept nogil:
    """The leg from node `last` to the tail's node `first`, less the head's legs from there to `resumed`."""
    cdef const Node* nodes = head.line.nodes
    cdef const Node* after = tail.line.nodes + first
    cdef int position
    if not last and after.visit < 0:
        return -INFINITY  # The vehicle is saved.
    if after.visit < 0:
        after = nodes + head.line.size + 1
    cdef double change = leg_cost(head.kind, nodes + last, after)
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
        change += leg_cost(source.kind, before, after)
        before, after = target.line.nodes + cut - 1, target.line.nodes + cut
        change -= before.leg_cost
    return change + leg_cost(target.kind, before, first) + leg_cost(target.kind, last, after)


cdef inline double excess(const Data* data, const Kind* kind, const Order* order) noexcept nogil:
    """By how many of its average visits the order is over the capacity."""
    cdef int unit, index
    cdef double load, share = 0
    for unit in range(data.units):
        load = 0
        for index in range(order.count):
            load += data.delivery[order.visits[index] * data.units + unit]
        if load > kind.capacity[unit]:
            share = max(share, 1 - kind.capacity[unit] / load)
    return share * order.count
