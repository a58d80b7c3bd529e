from vrpmtw._base cimport resized

cdef struct Window:
    double opens
    double closes

# A step as one kind of vehicle performs it. Windows are sorted, finite, at least one, and do not overlap.
cdef struct Task:
    const Window* windows
    int count
    double work

# Work at a node can start at any time from `earliest` to `latest`, `duration` after the departure (a prefix
# label, the paper's backward label) or `duration` before the return (a suffix label, its forward label).
cdef struct Label:
    double earliest
    double latest
    double duration

# Of labels: those above, or the timetable's.
cdef struct Stack:
    void* items
    size_t room  # bytes

# `_screen_avx2.h` loads `leg_cost` with `earliest`, and `work` with the next node's `latest`: keep the order.
cdef struct Node:
    double latest  # ls
    int location
    int step  # -1 at the route's two ends
    double leg_cost  # to the next node
    double earliest  # es
    double gap  # work, and travel to the next node
    double release  # of the trip that begins here
    const Window* windows
    short count
    short early  # the window of `earliest`
    short late  # the window of `latest`
    short carried  # shipments on board afterwards
    int prefix_end  # its prefix labels follow those of the node before
    int suffix_end  # its suffix labels follow those of the node after
    double work

# Nodes 0 and size + 1 are the vehicle's start and end. Labels are built on demand, as two stacks.
cdef struct Timeline:
    Node* nodes
    int size
    int room
    Stack prefixes
    Stack suffixes
    int prefixed  # how many of the first nodes have prefix labels
    int suffixed  # how many of the last nodes have suffix labels
    bint has_releases
    double tolerance

cdef int reserve_nodes(Timeline* line, int size) except -1 nogil
cdef int copy_timeline(Timeline* target, const Timeline* source, size_t label_size) except -1 nogil
cdef void free_timeline(Timeline* line) noexcept nogil
cdef int update_slack(Timeline* line, int first, int last) noexcept nogil
cdef double shortest_duration(Timeline* line, int position) except -1 nogil
cdef double duration_with(
    Timeline* line, int position, const Task* task, double travel_in, double travel_out, double floor,
    int* window,
) except -1 nogil
cdef int fix_windows(Timeline* line) except -1 nogil


cdef inline int reserve(Stack* stack, size_t count, size_t size) except -1 nogil:
    if count * size > stack.room:
        stack.items = resized(stack.items, 2 * count * size)
        stack.room = 2 * count * size
    return 0


cdef inline int first_window(const Task* task, double time) noexcept nogil:
    """The first window that has not closed by `time`, or else the last."""
    cdef int found = 0, left = task.count, half
    while left > 1:
        half = left >> 1
        found += half * (task.windows[found + half - 1].closes < time)
        left -= half
    return found


cdef inline int window_between(const Task* task, double ready, double due, double tolerance) noexcept nogil:
    """The first window in which work can start from `ready` to `due`, or -1: the test of feasibility."""
    cdef int found = first_window(task, ready - tolerance)
    cdef const Window* window = task.windows + found
    if (window.closes >= ready - tolerance) & (max(ready, window.opens) <= due + tolerance):
        return found
    return -1
