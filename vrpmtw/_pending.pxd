# Which unassigned requests an iteration tries to insert.

from vrpmtw._base cimport Set, any_of, below
from vrpmtw._model cimport NONE, request_of
from vrpmtw._solution cimport Solution

cdef enum:
    RETRIED = 16  # how many requests that were already unassigned an iteration tries again


cdef inline void retry_near(Solution solution, const Set* requests, int task, int wanted) noexcept nogil:
    """Count among the moved requests some of these that are close to the task."""
    cdef const int* neighbours = solution.neighbours.of(task)
    cdef int index, request
    for index in range(min(3 * wanted, solution.neighbours.count)):
        request = request_of(solution.data, neighbours[index])
        if wanted and requests.places[request] and not solution.moved.places[request]:
            solution.assign(request, NONE)
            wanted -= 1


cdef inline int list_pending(Solution solution, int near) noexcept nogil:
    """List in `ranked` the requests to insert: those just removed, and some that were unassigned before.

    Those that the best plan serves are all tried, if they are few. Otherwise it is mostly the ones close
    to the task `near`, if that is not NONE.
    """
    cdef int index, request, count = 0, wanted = RETRIED, earlier = solution.unassigned_before
    cdef int extra = solution.totals_before.unassigned - solution.best.unassigned
    cdef bint takes_all = earlier <= RETRIED and (near == NONE or earlier <= extra or not earlier)
    if solution.declined.count and near != NONE:
        retry_near(solution, &solution.declined, near, 1 + below(solution.random, RETRIED))
    if takes_all:
        for count in range(solution.unassigned.count):
            solution.ranked[count].item = solution.unassigned.items[count]
        count = solution.unassigned.count
        if not solution.has_prizes:
            return count
    else:
        if near != NONE:
            retry_near(solution, &solution.unassigned, near, RETRIED)
            wanted = 2 if extra > 0 else 1
        for _ in range(wanted if solution.unassigned.count else 0):
            solution.assign(any_of(solution.random, &solution.unassigned), NONE)
    for index in range(solution.moved.count):
        request = solution.moved.items[index]
        if solution.vehicle_of[request] == NONE and not (takes_all and solution.data.required[request]):
            solution.ranked[count].item = request
            count += 1
    return count
