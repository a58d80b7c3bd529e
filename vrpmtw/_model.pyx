"""A problem as flat arrays. Every size and index is checked here, so that the kernels can trust them."""

cimport cython
from libc.math cimport isfinite
from libc.stdlib cimport free

import numpy as np

from vrpmtw._base cimport select, sort_few, zeroed


@cython.final
cdef class Model:
    """The compiled form of `vrpmtw.bridge.arrays.Arrays`."""

    def __cinit__(self, arrays):
        cdef Data* data = &self.data
        cdef int index, count = len(arrays.location), units = arrays.units
        cdef unsigned char[::1] memory
        self.held, self.task_tables, self.skill_tables = [], [], []
        kinds = list(arrays.kinds)
        if not kinds or units < 0 or not 0 <= arrays.tolerance < 1:
            raise ValueError("a model needs a kind of vehicle, and a small tolerance")
        data.visits, data.units, data.tolerance = count, units, arrays.tolerance
        data.has_pickups, data.shared_setups = arrays.has_pickups, arrays.shared_setups
        data.metric = arrays.metric
        data.location = <int*> self.copy_of(arrays.location, np.intc, (count,))
        data.priority = <int*> self.copy_of(arrays.priority, np.intc, (count,))
        data.delivery = <double*> self.copy_of(arrays.delivery, np.double, (count, units))
        data.pickup = <double*> self.copy_of(arrays.pickup, np.double, (count, units))
        data.least_cost = <double*> self.copy_of(arrays.least_cost, np.double, (count,))
        for table in arrays.task_tables:
            memory = np.zeros(2 * count * sizeof(Task) + 1, np.uint8)
            self.read_tasks(<Task*> &memory[0], table)
            self.task_tables.append(memory)
        for table in arrays.skill_tables:
            self.copy_of(table, np.uint8, (count,))
            self.skill_tables.append(self.held.pop())
        data.kinds = <Kind*> zeroed(len(kinds), sizeof(Kind))
        for index, given in enumerate(kinds):
            self.read_kind(data.kinds + index, given)
        data.kind_count = len(kinds)
        self.neighbour_count = min(<int> NEIGHBOURS, count)
        self.neighbour_table = np.empty((count + 1, NEIGHBOURS), np.intc)
        self.has_neighbours = np.zeros(count + 1, np.uint8)
        self.ranked = <Ranked*> zeroed(count, sizeof(Ranked))

    def __dealloc__(self):
        free(self.data.kinds)
        free(self.ranked)

    @property
    def visits(self):
        return self.data.visits

    @property
    def vehicles(self):
        return self.data.vehicles

    cdef int require_idle(self) except -1:
        if self.busy:
            raise RuntimeError("another thread is searching on this model")
        return 0

    cdef void* copy_of(self, object values, object dtype, tuple shape) except NULL:
        array = np.asarray(values, dtype)
        if array.shape != shape:
            raise ValueError(f"expected an array of shape {shape}, not {array.shape}")
        cdef unsigned char[::1] memory = np.append(array.ravel(), dtype(0)).view(np.uint8)
        self.held.append(memory)
        return &memory[0]

    cdef const double* matrix(self, object values, Py_ssize_t locations) except NULL:
        cdef const double[:, ::1] view = values
        if view is None or view.shape[0] != locations or view.shape[1] != locations:
            raise ValueError(f"expected a matrix for {locations} locations")
        self.held.append(view)
        return &view[0, 0]

    cdef int read_tasks(self, Task* tasks, object given) except -1:
        cdef const double[::1] work = np.array(given.work, np.double)
        cdef const int[:, ::1] spans = np.array(given.spans, np.intc, order="C").reshape(-1, 2)
        cdef const double[:, ::1] windows = np.array(given.windows, np.double, order="C").reshape(-1, 2)
        cdef int index, first, size, count = self.data.visits
        if work.shape[0] != 2 * count or spans.shape[0] != 2 * count or not np.isfinite(windows).all():
            raise ValueError("each visit needs two tasks, with finite windows")
        self.held.append(windows)
        for index in range(2 * count):
            first, size = spans[index, 0], spans[index, 1]
            if not (0 < size < 32768 and 0 <= first <= windows.shape[0] - size):
                raise ValueError("a task's windows are outside their table")
            tasks[index] = Task(<const Window*> &windows[first, 0], size, work[index])
        return 0

    cdef int read_kind(self, Kind* kind, object given) except -1:
        cdef Data* data = &self.data
        cdef int visit
        cdef unsigned char[::1] tasks, skilled
        kind.locations = len(given.time_from)
        kind.start, kind.end, kind.vehicles = given.start, given.end, given.vehicles
        if not (0 <= kind.start < kind.locations and 0 <= kind.end < kind.locations):
            raise ValueError("a vehicle's start or end is outside its matrices")
        for visit in range(data.visits):
            if not 0 <= data.location[visit] < kind.locations:
                raise ValueError("a visit's location is outside the matrices")
        if not 0 < kind.vehicles <= 1_000_000 - data.vehicles:
            raise ValueError("the number of vehicles is out of range")
        kind.first_vehicle = data.vehicles
        data.vehicles += kind.vehicles
        kind.time_from = self.matrix(given.time_from, kind.locations)
        kind.time_to = self.matrix(given.time_to, kind.locations)
        kind.cost_from = self.matrix(given.cost_from, kind.locations)
        kind.cost_to = self.matrix(given.cost_to, kind.locations)
        kind.time_scale, kind.cost_scale = given.time_scale, given.cost_scale
        kind.shift.opens, kind.shift.closes = given.shift
        kind.fixed_cost = given.fixed_cost
        kind.work_price, kind.wait_price = given.work_price, given.wait_price
        kind.capacity = <double*> self.copy_of(given.capacity, np.double, (data.units,))
        kind.max_tasks, kind.max_travel_time = given.max_tasks, given.max_travel_time
        kind.max_distance, kind.max_duration = given.max_distance, given.max_duration
        if isfinite(kind.max_distance):
            kind.distance_from = self.matrix(given.distance_from, kind.locations)
        kind.task_table, kind.skill_table = given.task_table, given.skill_table
        if min(kind.task_table, kind.skill_table) < 0:
            raise ValueError("a table's index is negative")
        with cython.boundscheck(True):
            tasks, skilled = self.task_tables[kind.task_table], self.skill_tables[kind.skill_table]
        kind.tasks, kind.skilled = <Task*> &tasks[0], &skilled[0]
        return 0

    cdef const int* neighbours(self, int visit) noexcept nogil:
        """The `neighbour_count` visits closest to this one, in order, itself first."""
        cdef int other
        if not self.has_neighbours[visit]:
            for other in range(self.data.visits):
                self.ranked[other] = Ranked(closeness(&self.data, visit, other), other)
            self.ranked[visit].key = -1
            select(self.ranked, self.data.visits, self.neighbour_count - 1)
            sort_few(self.ranked, self.neighbour_count)
            for other in range(self.neighbour_count):
                self.neighbour_table[visit, other] = self.ranked[other].item
            self.has_neighbours[visit] = True
        return &self.neighbour_table[visit, 0]
