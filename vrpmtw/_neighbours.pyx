"""Which tasks are near which."""

cimport cython
from libc.stdlib cimport free

from vrpmtw._base cimport select, sort_few, zeroed

cdef enum:
    MOST_NEIGHBOURS = 100


@cython.final
cdef class Neighbours:
    """Each task's row is found when it is first needed, unless a spatial index has given the `table`."""

    def __cinit__(self, Model model not None, const int[:, ::1] table=None):
        cdef Py_ssize_t task, rank, tasks = model.data.tasks
        self.model = model
        self.count = min(<int> MOST_NEIGHBOURS, tasks if table is None else table.shape[1])
        self.table = <int*> zeroed(tasks * self.count, sizeof(int))
        self.known = <unsigned char*> zeroed(tasks, 1)
        self.ranked = <Ranked*> zeroed(tasks, sizeof(Ranked))
        if table is None:
            return
        if table.shape[0] != tasks or not self.count:
            raise ValueError("each task needs its neighbours")
        for task in range(tasks):
            self.known[task] = True
            for rank in range(self.count):
                if not 0 <= table[task, rank] < tasks:
                    raise ValueError("a neighbour is unknown")
                self.table[task * self.count + rank] = table[task, rank]
            self.table[task * self.count] = task

    def __dealloc__(self):
        free(self.table)
        free(self.known)
        free(self.ranked)

    cdef const int* of(self, int task) noexcept nogil:
        """The `count` tasks closest to this one, in order, itself first."""
        cdef int* row = self.table + <Py_ssize_t> task * self.count
        cdef int other
        if not self.known[task]:
            for other in range(self.model.data.tasks):
                self.ranked[other] = Ranked(closeness(&self.model.data, task, other), other)
            self.ranked[task].key = -1
            select(self.ranked, self.model.data.tasks, self.count - 1)
            sort_few(self.ranked, self.count)
            for other in range(self.count):
                row[other] = self.ranked[other].item
            self.known[task] = True
        return row
