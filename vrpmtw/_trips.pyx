"""Trips: the best place for a job where goods come late or a new reload may help, and reloads that can go."""

from libc.math cimport INFINITY

from vrpmtw._labels cimport Node, Task
from vrpmtw._limits cimport FEASIBLE, added_distance, allows_driving
from vrpmtw._loads cimport job_fits, job_fits_by_reload, on_leg, trips_can_merge
from vrpmtw._model cimport NONE, Data, Kind, task_after
from vrpmtw._route cimport (
    DROPPED, copy_route, improve_by_retiming, improve_by_timetable, is_timed, keep_own_steps,
    place_after, priced, shared_timing_cost, timing_saving,
)
from vrpmtw._timetable cimport Call
from vrpmtw._travel cimport cost_through, leg_cost, leg_time, time_into
from vrpmtw._walk cimport rejoins, setup_change, start_from


cdef int improve_on_trips(Pricing* pricing, Route* route, int job, Insertion* best) except -1 nogil:
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Node* node
    cdef const Node* head = route.line.nodes
    cdef const Task* loosest = kind.tasks + 2 * job + 1
    cdef double opens = loosest.windows.opens + loosest.work - data.tolerance
    cdef double closes = loosest.windows[loosest.count - 1].closes + data.tolerance
    cdef int position, index
    cdef bint may_reload = route.used.reloads < kind.max_reloads and route.line.size + 2 < pricing.longest
    for position in range(route.line.size + 1):
        node = route.line.nodes + position
        if node.step >= data.tasks:
            head = node
        # Cutting a trip in two can let its first part begin earlier.
        if head.step >= 0 and head[-1].earliest > closes if data.has_releases else node.earliest > closes:
            break
        if node[1].latest < opens and not data.shared_setups:
            continue
        if data.falling_loads or job_fits(data, kind, on_leg(data, route.loads, position), job):
            try_alone(pricing, route, job, head, node, best)
        if may_reload and not node.carried:
            for index in range(kind.reload_count):
                try_with_reload(pricing, route, job, kind.reloads[index], True, head, node, best)
                try_with_reload(pricing, route, job, kind.reloads[index], False, head, node, best)
    return 0


cdef inline double released(const Data* data, const Node* first, const Node* last) noexcept nogil:
    """When the goods are there for the tasks from `first` to `last`, or to the end of their trip."""
    cdef double release = 0
    while data.has_releases and first <= last and 0 <= first.step < data.tasks:
        release = max(release, data.release[first.step])
        first += 1
    return release


cdef inline double leaving_time(
    const Data* data, const Node* head, const Node* last, double release
) noexcept nogil:
    """When the vehicle can leave the node `last`, if the trip from `head` waits for `release`."""
    cdef Task task
    cdef double now
    if release == head.release or head.release < release <= head.earliest:
        return last.earliest + last.work
    now = max(release, head[-1].earliest + head[-1].gap if head.step >= 0 else 0.0)
    while True:
        task = Task(head.windows, head.count, head.work)
        now = start_from(&task, now, data.tolerance)
        if now == head.earliest:
            return last.earliest + last.work
        if head == last or now == INFINITY:
            return now + last.work
        now, head = now + head.gap, head + 1


cdef inline int try_alone(
    Pricing* pricing, Route* route, int job, const Node* head, const Node* node, Insertion* best
) except -1 nogil:
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef const Task* task = task_after(data, kind, job, node.location)
    cdef int location = data.location[job]
    cdef double setup = setup_change(data, kind, node + 1, location)
    cdef double cost = cost_through(&kind.travel, node.location, location, node[1].location) - node.leg_cost
    cost += kind.work_price * (task.work + setup) + (0 if route.line.size else kind.opening_cost)
    if not cost - shared_timing_cost(pricing, route) < best.cost:
        return 0
    cdef double travel_in = time_into(&kind.travel, node.location, location)
    cdef double travel_out = leg_time(&kind.travel, location, node[1].location)
    cdef double driven = travel_in + travel_out - (node.gap - node.work)
    cdef double added = -INFINITY if setup else driven + task.work
    if not cost - timing_saving(pricing, route, added) < best.cost:
        return 0
    cdef double arrival = leaving_time(data, head, node, max(head.release, data.release[job])) + travel_in
    if not rejoins(data, kind, location, start_from(task, arrival, data.tolerance) + task.work, node + 1):
        return 0
    if not allows_driving(
        kind, &route.used, driven, added_distance(kind, node, location, NONE), data.tolerance
    ):
        return 0
    cdef Insertion place = place_after(route, node - route.line.nodes, cost)
    if not is_timed(pricing, kind):
        best[0] = place
    elif added >= -data.tolerance and data.release[job] <= head.earliest and kind.break_loads == NULL:
        pricing.calls[0] = Call(travel_in, task[0])
        improve_by_timetable(pricing, route, place, 1, travel_out, best)
    else:
        improve_by_retiming(pricing, route, job, place, best)
    return 0


cdef inline int try_with_reload(
    Pricing* pricing, Route* route, int job, int reload, bint reload_first, const Node* head,
    const Node* node, Insertion* best,
) except -1 nogil:
    """Cut the trip after this node, with the job as the first of the second part or the last of the first."""
    cdef const Data* data = pricing.data
    cdef const Kind* kind = route.kind
    cdef int one = reload if reload_first else job, other = job if reload_first else reload
    cdef int here = data.location[one], there = data.location[other], position = node - route.line.nodes
    cdef const Task* first = task_after(data, kind, one, node.location)
    cdef const Task* second = task_after(data, kind, other, here)
    cdef double cost = cost_through(&kind.travel, node.location, here, there) - node.leg_cost
    cost += leg_cost(&kind.travel, there, node[1].location) + (0 if route.line.size else kind.opening_cost)
    cost += kind.work_price * (first.work + second.work + setup_change(data, kind, node + 1, there))
    # At the same cost the job goes without a reload, whatever the rounding.
    if not cost - shared_timing_cost(pricing, route) < best.cost - 1e-7:
        return 0
    if not job_fits_by_reload(data, kind, on_leg(data, route.loads, position), job, reload_first):
        return 0
    cdef double before = released(data, head + 1, node)
    cdef double after = released(data, node + 1, route.line.nodes + route.line.size)
    cdef double travel_in = leg_time(&kind.travel, node.location, here)
    cdef double between = leg_time(&kind.travel, here, there)
    if reload_first:
        after = max(after, data.release[job])
    else:
        before = max(before, data.release[job])
    cdef double now = leaving_time(data, head, node, before) + travel_in
    now = start_from(first, max(now, after) if reload_first else now, data.tolerance) + first.work + between
    now = start_from(second, now if reload_first else max(now, after), data.tolerance) + second.work
    if not rejoins(data, kind, there, now, node + 1):
        return 0
    cdef double driven = travel_in + between + leg_time(&kind.travel, there, node[1].location)
    if not allows_driving(
        kind, &route.used, driven - (node.gap - node.work), added_distance(kind, node, here, there),
        data.tolerance,
    ):
        return 0
    cdef Insertion place = place_after(route, position, cost)
    place.second, place.second_leads = reload, reload_first
    if is_timed(pricing, kind):
        improve_by_retiming(pricing, route, job, place, best)
    else:
        best[0] = place
    return 0


cdef int is_needless(Pricing* pricing, Route* route, int position, const int* vehicle_of) except -1 nogil:
    """Whether the route is feasible, and no dearer, without the reload at this position."""
    cdef const Data* data = pricing.data
    cdef Route* trial = &pricing.trial
    cdef const Node* node = route.line.nodes + position
    cdef const Node* head = node - 1
    if not trips_can_merge(data, route.kind, on_leg(data, route.loads, position - 1)):
        return False
    while 0 <= head.step < data.tasks:
        head -= 1
    cdef double leaving = leaving_time(data, head, node - 1, max(head.release, node.release))
    if not rejoins(data, route.kind, node[-1].location, leaving, node + 1):
        return False
    copy_route(data, trial, route)
    trial.line.nodes[position].step = DROPPED
    if keep_own_steps(pricing, trial, vehicle_of, False) != FEASIBLE:
        return False
    return priced(pricing, trial) <= priced(pricing, route) + 1e-7
