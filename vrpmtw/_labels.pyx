"""One route's time: earliest and latest starts, labels, dominance and Algorithm 1."""

from libc.math cimport INFINITY
from libc.stdlib cimport free
from libc.string cimport memcpy

from vrpmtw._base cimport ensure, resized


cdef int reserve_nodes(Timeline* line, int size) except -1 nogil:
    if size + 2 > line.room:
        line.nodes = <Node*> resized(line.nodes, 2 * (size + 2) * sizeof(Node))
        line.room = 2 * (size + 2)
    return 0


cdef inline int copy_stack(Stack* target, const Stack* source, int count, size_t size) except -1 nogil:
    reserve(target, count, size)
    memcpy(target.items, source.items, count * size)
    return 0


cdef int copy_timeline(Timeline* target, const Timeline* source, size_t label_size) except -1 nogil:
    cdef const Node* end = source.nodes + source.size + 2
    reserve_nodes(target, source.size)
    if source.prefixed:
        copy_stack(
            &target.prefixes, &source.prefixes, source.nodes[source.prefixed - 1].prefix_end, label_size
        )
    if source.suffixed:
        copy_stack(&target.suffixes, &source.suffixes, end[-source.suffixed].suffix_end, label_size)
    memcpy(target.nodes, source.nodes, (source.size + 2) * sizeof(Node))
    target.size, target.tolerance, target.has_releases = source.size, source.tolerance, source.has_releases
    target.prefixed, target.suffixed = source.prefixed, source.suffixed
    return 0


cdef void free_timeline(Timeline* line) noexcept nogil:
    free(line.nodes)
    free(line.prefixes.items)
    free(line.suffixes.items)


cdef inline int update_earliest(
    Timeline* line, int first, int last, double tolerance, bint has_releases
) noexcept nogil:
    cdef Node* node = line.nodes + first - 1
    cdef double start = node.earliest, missed
    cdef int position, window, loosened = last
    for position in range(first, line.size + 2):
        start += node.gap
        node += 1
        if has_releases:
            start = max(start, node.release)
        missed, window = start - tolerance, node.early
        # Mostly the start only moves within its window, and one test tells so.
        if not (node.windows[window].opens < missed) & (missed <= node.windows[window].closes):
            while window and node.windows[window - 1].closes >= missed:
                window -= 1
            while node.windows[window].closes < missed:
                window += 1
                if window == node.count:
                    return position
            start = max(start, node.windows[window].opens)
        if position > last:
            if start == node.earliest:
                break
            if start < node.earliest:
                loosened = position
        node.earliest, node.early = start, window
    # Suffix labels were pruned by the earliest starts, so they last only while those do not fall.
    line.suffixed = min(line.suffixed, line.size + 1 - loosened)
    return 0


cdef inline void update_latest(Timeline* line, int first, int last) noexcept nogil:
    cdef Node* node = line.nodes + last + 1
    cdef double start = node.latest, reached
    cdef int position, window, loosened = first
    for position in range(last, -1, -1):
        node -= 1
        start -= node.gap
        reached, window = start + line.tolerance, node.late
        if not (node.windows[window].opens <= reached) & (reached < node.windows[window].closes):
            while window + 1 < node.count and node.windows[window + 1].opens <= reached:
                window += 1
            while window and node.windows[window].opens > reached:
                window -= 1
            start = min(start, node.windows[window].closes)
        if position < first:
            if start == node.latest:
                break
            if start > node.latest:
                loosened = position
        node.latest, node.late = start, window
    line.prefixed = min(line.prefixed, loosened)


cdef int update_slack(Timeline* line, int first, int last) noexcept nogil:
    """Bring es and ls up to date after nodes `first` to `last`, and the legs that touch them, have changed.

    `last` may be `first - 1`: a single leg. Returns the position of the first node that misses all its
    windows, after which only an update of the whole line is valid, or 0.
    """
    cdef int missed
    if line.has_releases:
        missed = update_earliest(line, first, last, line.tolerance, True)
    else:
        missed = update_earliest(line, first, last, line.tolerance, False)
    if not missed:
        update_latest(line, first, last)
    return missed


cdef int build_prefixes(Timeline* line, int position) except -1 nogil:
    """Give prefix labels to every node up to `position`.

    A node's labels rise strictly in earliest start and in latest departure, and extensions come out in that
    same order. So only the label made last can dominate a new one or be dominated by it.
    """
    cdef Node* node
    cdef Label* labels
    cdef int begin, end, top, source, window
    cdef double gap, ready, until, opens, closes, start, departure, kept_start, kept_departure
    cdef double tolerance = line.tolerance
    if not line.prefixed:
        reserve(&line.prefixes, 1, sizeof(Label))
        node = line.nodes
        (<Label*> line.prefixes.items)[0] = Label(node.windows.opens, node.latest, 0)
        node.prefix_end = line.prefixed = 1
    while line.prefixed <= position:
        node = line.nodes + line.prefixed
        begin = node[-2].prefix_end if line.prefixed > 1 else 0
        top = end = node[-1].prefix_end
        # Each extension moves on to the next label or the next window.
        reserve(&line.prefixes, 2 * end - begin + node.count, sizeof(Label))
        labels, gap, window = <Label*> line.prefixes.items, node[-1].gap, node.early
        kept_start = kept_departure = -INFINITY
        for source in range(begin, end):
            ready, until = labels[source].earliest + gap, labels[source].latest + gap
            while window <= node.late:
                opens, closes = node.windows[window].opens, min(node.windows[window].closes, node.latest)
                if ready - tolerance <= closes:
                    start = max(ready, opens)
                    departure = min(until, closes) - gap - labels[source].duration
                    if departure > kept_departure:
                        top -= start <= kept_start
                        ensure(end <= top < <int> (line.prefixes.room // sizeof(Label)), "a label has room")
                        labels[top] = Label(
                            start,
                            max(min(until, closes), start),
                            labels[source].duration + gap + max(0.0, opens - until),
                        )
                        top += 1
                        kept_start, kept_departure = start, departure
                    if closes >= until:
                        break  # A later window would only add waiting.
                window += 1
        node.prefix_end = top
        line.prefixed += 1
    return 0


cdef int build_suffixes(Timeline* line, int position) except -1 nogil:
    """Give suffix labels to every node from `position` on: the mirror image of `build_prefixes`."""
    cdef Node* node
    cdef Label* labels
    cdef int begin, end, top, source, window
    cdef double due, since, opens, closes, start, back, kept_start, kept_back
    cdef double tolerance = line.tolerance
    if not line.suffixed:
        reserve(&line.suffixes, 1, sizeof(Label))
        node = line.nodes + line.size + 1
        (<Label*> line.suffixes.items)[0] = Label(node.earliest, node.windows.closes, 0)
        node.suffix_end = line.suffixed = 1
    while line.size + 1 - line.suffixed >= position:
        node = line.nodes + line.size + 1 - line.suffixed
        begin = node[2].suffix_end if line.suffixed > 1 else 0
        top = end = node[1].suffix_end
        reserve(&line.suffixes, 2 * end - begin + node.count, sizeof(Label))
        labels, window = <Label*> line.suffixes.items, node.late
        kept_start = kept_back = INFINITY
        for source in range(begin, end):
            due, since = labels[source].latest - node.gap, labels[source].earliest - node.gap
            while window >= node.early:
                opens, closes = max(node.windows[window].opens, node.earliest), node.windows[window].closes
                if due + tolerance >= opens:
                    start = min(due, closes)
                    back = max(since, opens) + node.gap + labels[source].duration
                    if back < kept_back:
                        top -= start >= kept_start
                        ensure(end <= top < <int> (line.suffixes.room // sizeof(Label)), "a label has room")
                        labels[top] = Label(
                            min(max(since, opens), start),
                            start,
                            labels[source].duration + node.gap + max(0.0, since - closes),
                        )
                        top += 1
                        kept_start, kept_back = start, back
                    if opens <= since:
                        break
                window -= 1
        node.suffix_end = top
        line.suffixed += 1
    return 0


# The prefix labels of a node and the suffix labels of the next one.
cdef struct Cut:
    const Label* prefix
    const Label* prefix_end
    const Label* suffix
    const Label* suffix_end


cdef inline int cut_after(Timeline* line, int position, Cut* cut) except -1 nogil:
    cdef Node* node = line.nodes + position
    ensure(0 <= position <= line.size, "a cut is inside its route")
    if line.prefixed <= position:
        build_prefixes(line, position)
    if line.suffixed <= line.size - position:
        build_suffixes(line, position + 1)
    cut.prefix = <Label*> line.prefixes.items + (node[-1].prefix_end if position else 0)
    cut.prefix_end = <Label*> line.prefixes.items + node.prefix_end
    cut.suffix = <Label*> line.suffixes.items + (node[2].suffix_end if position < line.size else 0)
    cut.suffix_end = <Label*> line.suffixes.items + node[1].suffix_end
    return 0


cdef double shortest_duration(Timeline* line, int position) except -1 nogil:
    """The least time from departure to return, found by joining labels across the leg after `position`."""
    cdef Cut cut
    cdef const Label* suffix
    cdef double best = INFINITY, gap = line.nodes[position].gap, waiting
    cut_after(line, position, &cut)
    while cut.prefix < cut.prefix_end:
        suffix = cut.suffix
        while suffix < cut.suffix_end and cut.prefix.earliest + gap <= suffix.latest + line.tolerance:
            waiting = max(0.0, suffix.earliest - cut.prefix.latest - gap)
            best = min(best, cut.prefix.duration + gap + waiting + suffix.duration)
            suffix += 1
        cut.prefix += 1
    return best


cdef double duration_with(
    Timeline* line, int position, const Task* task, double travel_in, double travel_out, double floor,
    int* window,
) except -1 nogil:
    """Algorithm 1: the shortest duration, over every choice of windows, with `task` put after `position`.

    The detour must not be a short cut, because the labels are pruned by the present es and ls. The search
    stops on reaching `floor`, a lower bound. `window` receives the task's window.
    """
    cdef Cut cut
    cdef const Label* suffix
    cdef double best = INFINITY, tolerance = line.tolerance
    cdef double before = line.nodes[position].work + travel_in, after = task.work + travel_out
    cdef double due = line.nodes[position + 1].latest - after + tolerance
    cdef double ready, until, start, latest, elapsed, duration
    cdef const Window* candidate
    cdef const Window* end = task.windows + task.count
    cut_after(line, position, &cut)
    if cut.prefix == cut.prefix_end:
        return best
    candidate = task.windows + first_window(task, cut.prefix.earliest + before - tolerance)
    while cut.prefix < cut.prefix_end:
        ready, until = cut.prefix.earliest + before, cut.prefix.latest + before
        while True:
            start = max(ready, candidate.opens)
            if start > due:
                return best  # Later labels and windows start later still.
            if ready - tolerance <= candidate.closes:
                latest = max(min(until, candidate.closes), start)
                elapsed = cut.prefix.duration + before + max(0.0, candidate.opens - until) + after
                # Suffix labels fall in latest start, so the first that is missed ends the scan.
                suffix = cut.suffix
                while suffix < cut.suffix_end and start + after <= suffix.latest + tolerance:
                    duration = elapsed + max(0.0, suffix.earliest - latest - after) + suffix.duration
                    if duration < best:
                        best, window[0] = duration, candidate - task.windows
                        if best <= floor + tolerance:
                            return best
                    suffix += 1
                if candidate.closes >= until:
                    break
            candidate += 1
            if candidate == end:
                return best
        cut.prefix += 1
    return best


cdef int fix_windows(Timeline* line) except -1 nogil:
    """Leave each node only the window that the shortest schedule uses, with that schedule in `earliest`.

    The caller restores node 0's earliest start and updates the slack before it uses the line further.
    """
    cdef Node* nodes = line.nodes
    cdef int position, last = line.size + 1
    cdef double opens = nodes.windows.opens, departure = opens, shortest = INFINITY
    # Departures are found by subtraction, which loses a little at every leg.
    cdef double tolerance = line.tolerance * (2 + line.size)
    cdef const Label* label
    build_prefixes(line, last)
    for position in range(nodes[last - 1].prefix_end, nodes[last].prefix_end):
        label = <Label*> line.prefixes.items + position
        if label.duration < shortest - line.tolerance:
            shortest, departure = label.duration, max(opens, label.earliest - label.duration)
    nodes.earliest = departure
    cdef int missed = update_earliest(line, 1, last, line.tolerance, False)
    if missed or nodes[last].earliest - departure > shortest + tolerance:
        update_earliest(line, 1, last, tolerance, False)
    for position in range(1, last):
        nodes[position].windows += nodes[position].early
        nodes[position].count, nodes[position].early, nodes[position].late = 1, 0, 0
    update_latest(line, 0, last - 1)
    nodes.earliest = max(opens, min(departure, nodes.latest))
    update_earliest(line, 1, last, tolerance, False)
    line.prefixed = line.suffixed = 0
    return 0
