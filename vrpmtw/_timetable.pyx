"""Exact timing with breaks, priced windows and overtime: labels that also count breaks taken and prices paid.

Breaks are not nodes of a route. The labels choose the leg of each, as they choose windows, so an insertion
is priced over every placement of the breaks. Suffix labels are built by the same code as prefix labels, on
times multiplied by a `sign` of -1.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport free

from vrpmtw._labels cimport Node, first_window, reserve

cdef double TIE = 1e-7  # in cost

# What the extension of labels over one leg needs.
cdef struct Pass:
    const Terms* terms
    double sign
    double tolerance
    double slope  # the most that a unit of duration can cost
    bint free_departure  # otherwise the vehicle leaves at once, which loses nothing if duration is free
    uint32_t barred
    double travel
    double due  # no label may arrive later
    Stack* arrivals
    int arrived


cdef void free_timetable(Timetable* table) noexcept nogil:
    free(table.arrivals.items)
    free(table.walked.items)
    free(table.barred)


cdef inline void begin_pass(
    Pass* walk, Timetable* table, const Terms* terms, const Timeline* line, double sign
) noexcept nogil:
    walk.terms, walk.sign, walk.tolerance, walk.arrivals = terms, sign, line.tolerance, &table.arrivals
    walk.slope = INFINITY if terms.max_duration < INFINITY else terms.wait_price + terms.overtime_price
    walk.free_departure, walk.barred = counts_duration(terms), 0


cdef inline Window facing(const Pass* walk, const Task* task, int index) noexcept nogil:
    """The task's windows in the order, and on the clock, of the pass."""
    if walk.sign > 0:
        return task.windows[index]
    return Window(-task.windows[task.count - 1 - index].closes, -task.windows[task.count - 1 - index].opens)


cdef inline int take_breaks(Pass* walk, const Option* label, double arrival) except -1 nogil:
    """List the label's ways to the end of the leg: with no more breaks, with the next one, and so on.

    A break starts as early as it can, and the time until then is spent driving. So `label.start` follows
    the breaks alone, `arrival` adds their lengths to the whole drive, and the later of the two holds.
    """
    cdef const Terms* terms = walk.terms
    cdef const Task* rest = NULL
    cdef Option* arrived
    cdef int which = label.breaks if walk.sign > 0 else terms.break_count - 1 - label.breaks
    cdef double lead = 0, end = max(arrival, label.start), last_chance = INFINITY
    if end > walk.due:
        return 0
    if label.breaks < terms.break_count:
        rest = terms.breaks + which
        lead = 0 if walk.sign > 0 else rest.work  # Backwards, a break is met at its end.
        last_chance = facing(walk, rest, rest.count - 1).closes - lead + walk.tolerance
    if end <= last_chance:
        reserve(walk.arrivals, walk.arrived + 1, sizeof(Option))
        arrived = <Option*> walk.arrivals.items + walk.arrived
        arrived[0] = label[0]
        arrived.start, arrived.busy = end, label.busy + walk.travel
        walk.arrived += 1
    if rest == NULL or max(arrival, facing(walk, rest, 0).opens - lead) + rest.work > walk.due:
        return 0
    return 0 if walk.barred >> which & 1 else take_break(walk, label, arrival, rest, lead)


cdef int take_break(
    Pass* walk, const Option* label, double arrival, const Task* rest, double lead
) except -1 nogil:
    cdef Option rested
    cdef Window window
    cdef int index
    for index in range(rest.count):
        window = facing(walk, rest, index)
        if label.start <= window.closes - lead + walk.tolerance:
            rested = label[0]
            rested.start = max(label.start, window.opens - lead) + rest.work
            if rested.start > walk.due:
                break
            rested.departure = min(label.departure, window.closes - lead - label.busy)
            rested.busy, rested.breaks = label.busy + rest.work, label.breaks + 1
            take_breaks(walk, &rested, arrival + rest.work)
            if rested.departure == label.departure:
                break  # A later window would only add waiting.
    return 0


cdef inline int drive(Pass* walk, const Stack* labels, int begin, int end, double work) except -1 nogil:
    """Fill `arrivals` from these labels: after `work`, and then the leg."""
    cdef Option label
    cdef int index
    walk.arrived = 0
    for index in range(begin, end):
        label = (<const Option*> labels.items)[index]
        label.start, label.busy, label.source = label.start + work, label.busy + work, index
        take_breaks(walk, &label, label.start + walk.travel)
    return 0


cdef inline bint dominates(const Pass* walk, const Option* one, const Option* other) noexcept nogil:
    if one.breaks != other.breaks or one.start > other.start:
        return False
    if one.departure >= other.departure:
        return one.paid <= other.paid
    return one.paid + walk.slope * (other.departure - one.departure) < other.paid - TIE


cdef inline int keep(
    const Pass* walk, Stack* labels, int begin, int end, const Option* label
) except -1 nogil:
    """Add the label to those from `begin` to `end`, none of which dominates another. Returns the new end."""
    cdef Option* kept = <Option*> labels.items
    cdef int index, top = begin
    for index in range(end - 1, begin - 1, -1):
        if dominates(walk, kept + index, label):
            return end
    for index in range(begin, end):
        if not dominates(walk, label, kept + index):
            kept[top] = kept[index]
            top += 1
    reserve(labels, top + 1, sizeof(Option))
    (<Option*> labels.items)[top] = label[0]
    return top + 1


cdef inline int enter(
    const Pass* walk, const Task* task, double work, Window span, Stack* labels, int begin
) except -1 nogil:
    """Start the task inside `span`, `work` after each of the arrivals. Returns the end of the new labels."""
    cdef const Terms* terms = walk.terms
    cdef const Option* arrival
    cdef Option label
    cdef Window window
    cdef int number, index, end = begin
    cdef double price = 0, closes, cheapest
    for number in range(walk.arrived):
        arrival = <const Option*> walk.arrivals.items + number
        label, cheapest = arrival[0], INFINITY
        label.busy += work
        for index in range(task.count):
            window = facing(walk, task, index)
            if window.opens > span.closes + walk.tolerance:
                break
            label.start = max(arrival.start + work, window.opens, span.opens)
            closes = min(window.closes, span.closes)
            if label.start > closes + walk.tolerance:
                continue
            label.window = index if walk.sign > 0 else task.count - 1 - index
            if terms.window_costs != NULL:
                price = terms.window_costs[task.windows + label.window - terms.windows]
            if price < cheapest:
                label.departure = min(arrival.departure, closes - label.busy)
                label.paid = arrival.paid + price
                end = keep(walk, labels, begin, end, &label)
                if label.departure == arrival.departure:
                    cheapest = price  # From here on, only a lower price is worth more waiting.
                    if not price:
                        break
    return end


cdef inline Task usable(const Node* node) noexcept nogil:
    """The node with those of its windows that lie between its earliest and its latest start."""
    return Task(node.windows + node.early, max(1, node.late - node.early + 1), node.work)


cdef int build_prefixes(Timetable* table, const Terms* terms, Timeline* line, int position) except -1 nogil:
    """Give prefix labels to every node up to `position`."""
    cdef Node* node = line.nodes
    cdef Pass walk
    cdef Task task
    begin_pass(&walk, table, terms, line, 1)
    if not line.prefixed:
        reserve(&line.prefixes, 1, sizeof(Option))
        (<Option*> line.prefixes.items)[0] = Option(
            node.earliest, node.latest if walk.free_departure else -INFINITY, 0, 0, 0, 0, 0
        )
        node.prefix_end = line.prefixed = 1
    while line.prefixed <= position:
        node = line.nodes + line.prefixed
        walk.travel, walk.due, task = node[-1].gap - node[-1].work, node.latest + line.tolerance, usable(node)
        walk.barred = table.barred[line.prefixed - 1] if table.bars_breaks else 0
        drive(
            &walk, &line.prefixes, node[-2].prefix_end if line.prefixed > 1 else 0, node[-1].prefix_end,
            node[-1].work,
        )
        node.prefix_end = enter(
            &walk, &task, 0, Window(node.earliest, node.latest), &line.prefixes, node[-1].prefix_end
        )
        line.prefixed += 1
    return 0


cdef int build_suffixes(
    Timetable* table, const Terms* terms, Timeline* line, int position, bint shortest
) except -1 nogil:
    """Give suffix labels to every node from `position` on. `shortest` counts duration even if it is free."""
    cdef Node* node = line.nodes + line.size + 1
    cdef Pass walk
    cdef Task task
    begin_pass(&walk, table, terms, line, -1)
    if not line.suffixed:
        reserve(&line.suffixes, 1, sizeof(Option))
        (<Option*> line.suffixes.items)[0] = Option(
            -node.latest, -node.earliest if shortest or walk.free_departure else -INFINITY, 0, 0, 0, 0, 0
        )
        node.suffix_end = line.suffixed = 1
    while line.size + 1 - line.suffixed >= position:
        node = line.nodes + line.size + 1 - line.suffixed
        walk.travel, task = node.gap - node.work, usable(node)
        walk.due = line.tolerance - node.earliest - node.work
        walk.barred = table.barred[node - line.nodes] if table.bars_breaks else 0
        drive(&walk, &line.suffixes, node[2].suffix_end if line.suffixed > 1 else 0, node[1].suffix_end, 0)
        node.suffix_end = enter(
            &walk, &task, node.work, Window(-node.latest, -node.earliest), &line.suffixes, node[1].suffix_end
        )
        line.suffixed += 1
    return 0


cdef inline bint improve(
    const Terms* terms, double duration, double paid, double tolerance, Timing* best
) noexcept nogil:
    """Returns whether this timing has replaced `best`."""
    cdef double surcharge = paid + terms.overtime_price * max(0.0, duration - terms.overtime_after), more
    if duration > terms.max_duration + tolerance:
        return False
    if best.duration < INFINITY:
        more = surcharge - best.surcharge + terms.wait_price * (duration - best.duration)
        if more > TIE or more > -TIE and duration > best.duration - tolerance:
            return False
    best[0] = Timing(duration, surcharge)
    return True


cdef int best_timing(
    Timetable* table, const Terms* terms, Timeline* line, int before, const Call* calls, int count,
    double travel_on, int after, Timing* best,
) except -1 nogil:
    """Time the route up to node `before`, then `calls`, then `travel_on` to node `after` and the rest.

    As in Algorithm 1, the calls must be no short cut. Where duration is free, it leaves out the waiting.
    """
    cdef const Node* first = line.nodes + before
    cdef const Node* last = line.nodes + after
    cdef const Stack* labels = &line.prefixes
    cdef const Option* prefix
    cdef const Option* suffix
    cdef Pass walk
    cdef int index, number, begin, end, top = 0
    cdef double work = first.work, duration, back, ahead = travel_on
    if line.prefixed <= before:
        build_prefixes(table, terms, line, before)
    if line.suffixed <= line.size + 1 - after:
        build_suffixes(table, terms, line, after, False)
    begin_pass(&walk, table, terms, line, 1)
    begin, end = first[-1].prefix_end if before else 0, first.prefix_end
    for index in range(count):
        ahead += calls[index].travel + calls[index].task.work
    for index in range(count):
        ahead -= calls[index].travel
        walk.travel, walk.due = calls[index].travel, last.latest - ahead + (count + 1) * line.tolerance
        drive(&walk, labels, begin, end, work)
        begin, labels, work = 0, &table.walked, calls[index].task.work
        end = enter(&walk, &calls[index].task, 0, Window(-INFINITY, walk.due), &table.walked, 0)
        ahead -= work
    walk.travel, walk.due = travel_on, last.latest + line.tolerance
    walk.barred = table.barred[before] if table.bars_breaks else 0
    drive(&walk, labels, begin, end, work)

    best.duration = INFINITY
    top = last[1].suffix_end if after <= line.size else 0
    for number in range(walk.arrived):
        prefix = <const Option*> table.arrivals.items + number
        for index in range(top, last.suffix_end):
            suffix = <const Option*> line.suffixes.items + index
            if prefix.breaks + suffix.breaks == terms.break_count:
                if prefix.start <= line.tolerance - suffix.start:
                    duration = prefix.busy + suffix.busy
                    if walk.free_departure:
                        back = max(-suffix.departure, prefix.start + suffix.busy)
                        duration = max(duration, back - min(prefix.departure, -suffix.start - prefix.busy))
                    improve(terms, duration, prefix.paid + suffix.paid, line.tolerance, best)
    return 0


cdef int list_moments(
    Timetable* table, const Terms* terms, Timeline* line, Moment* moments, Timing* best
) except -1 nogil:
    """The best schedule, from the departure to the last step or break. Returns how many moments it has.

    `moments` needs room for each node and break. The line's labels are spent afterwards.
    """
    cdef const Node* node = line.nodes
    cdef const Option* labels
    cdef const Option* label = NULL
    cdef const Task* rest
    cdef const Window* window
    cdef int index, position, taken = 0, count = 1
    cdef double now = 0, start, left, departure, duration
    line.suffixed = 0
    build_suffixes(table, terms, line, 0, True)
    line.suffixed, labels, best.duration = 0, <const Option*> line.suffixes.items, INFINITY
    for index in range(node[1].suffix_end, node.suffix_end):
        if labels[index].breaks == terms.break_count:
            duration = max(labels[index].busy, labels[index].start - labels[index].departure)
            departure = max(node.earliest, min(-labels[index].start, -labels[index].departure - duration))
            # The route has passed as feasible, so its max_duration gets more room for rounding here.
            if improve(terms, duration, labels[index].paid, line.tolerance * (2 + line.size), best) or (
                departure < now and duration == best.duration and labels[index].paid == label.paid
            ):
                label, now = labels + index, departure
    if label == NULL:
        return 0
    moments[0] = Moment(0, -1, now, 0)
    for position in range(line.size + 1):
        now, left, label = now + node.work, node.gap - node.work, labels + label.source
        while taken < terms.break_count - label.breaks:
            rest = terms.breaks + taken
            window = rest.windows + first_window(rest, now - line.tolerance * (2 + line.size))
            start = min(max(now, window.opens), window.closes)
            moments[count] = Moment(position, taken, start, max(0.0, min(start - now, left)))
            now, left = start + rest.work, left - moments[count].driven
            taken, count = taken + 1, count + 1
        node += 1
        if position < line.size:
            window = node.windows + node.early + label.window
            now = min(max(now + left, window.opens, node.release), window.closes)
            moments[count] = Moment(position + 1, -1, now, left)
            count += 1
    return count
