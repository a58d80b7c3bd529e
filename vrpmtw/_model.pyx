"""A problem as flat arrays. Every size and index is checked here, so that the kernels can trust them."""

cimport cython
from libc.math cimport isfinite
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from vrpmtw._base cimport zeroed
from vrpmtw._screen cimport has_avx2
from vrpmtw._timetable cimport MOST_BREAKS
from vrpmtw._travel cimport Point


cdef object shaped(object values, object dtype, tuple shape):
    array = np.ascontiguousarray(values, dtype)
    if not array.size and 0 in shape:
        return array.reshape(shape)
    if array.shape != shape:
        raise ValueError(f"expected an array of shape {shape}, not {array.shape}")
    return array


cdef int write(void* target, object array) except -1:
    cdef const unsigned char[::1] source = array.reshape(-1).view(np.uint8)
    if source.shape[0]:
        memcpy(target, &source[0], source.shape[0])
    return 0


@cython.final
cdef class Model:
    """The compiled form of `vrpmtw.bridge.arrays.Arrays`."""

    def __cinit__(self, arrays):
        cdef Data* data = &self.data
        steps, kinds, types = arrays.steps, list(arrays.kinds), np.array(arrays.types, np.intc)
        cdef int index, count = len(types), units = arrays.units
        self.held = []
        if not kinds or units < 0 or not 0 <= arrays.tolerance < 1:
            raise ValueError("a model needs a kind of vehicle, and a small tolerance")
        data.steps, data.tasks, data.units = count, np.count_nonzero(types != RELOAD), units
        in_pairs = np.array_equal(np.flatnonzero(types == PICKUP) + 1, np.flatnonzero(types == DELIVERY))
        if not (in_pairs and set(types[: data.tasks].tolist()) <= {JOB, PICKUP, DELIVERY}):
            raise ValueError("each delivery must follow its pickup, and the reloads all tasks")
        data.tolerance, data.shared_setups = arrays.tolerance, arrays.shared_setups
        data.has_shipments, data.has_reloads = (types == PICKUP).any(), data.tasks < count
        data.has_releases = arrays.has_releases
        data.falling_loads, data.plain_labels, data.incremental, data.metric = arrays.fast_paths[:4]
        data.timeless = arrays.fast_paths.timeless and data.plain_labels
        if (data.has_shipments or data.has_reloads) and (data.falling_loads or data.plain_labels):
            raise ValueError("shipments and reloads have no fast path")
        data.type = <int*> self.copy_of(types, np.intc, (count,))
        data.importance = <long long*> self.copy_of(arrays.importance, np.longlong, (count,))
        required = np.where(types == JOB, np.not_equal(arrays.required, 0), 2 * (types == PICKUP))
        data.required = <int*> self.copy_of(required, np.intc, (count,))
        data.prize = <double*> self.copy_of(arrays.prize, np.double, (count,))
        data.least_cost = <double*> self.copy_of(arrays.least_cost, np.double, (count,))

        self.window_count = len(steps.windows)
        self.task_table_count, self.allowed_table_count = len(steps.work), len(steps.allowed)
        self.windows = <Window*> zeroed(self.window_count, sizeof(Window))
        self.window_costs = <double*> zeroed(self.window_count, sizeof(double))
        self.task_tables = <Task*> zeroed(2 * <size_t> count * self.task_table_count, sizeof(Task))
        self.allowed_tables = <unsigned char*> zeroed(<size_t> count * self.allowed_table_count, 1)
        data.location = <int*> zeroed(count, sizeof(int))
        data.release = <double*> zeroed(count * (1 + 3 * <size_t> units), sizeof(double))
        data.delivery = data.release + count
        data.pickup = data.delivery + <size_t> count * units
        data.shipped = data.pickup + <size_t> count * units
        data.kinds = <Kind*> zeroed(len(kinds), sizeof(Kind))
        for index, given in enumerate(kinds):
            self.read_kind(data.kinds + index, given)
        data.kind_count = len(kinds)
        if len(steps.location) != count:
            raise ValueError("each step needs a location")
        self.read_steps(steps, 0, 0)

    def __dealloc__(self):
        free(self.data.kinds)
        free(self.data.location)
        free(self.data.release)
        free(self.windows)
        free(self.window_costs)
        free(self.task_tables)
        free(self.allowed_tables)

    @property
    def tasks(self):
        return self.data.tasks

    @property
    def vehicles(self):
        return self.data.vehicles

    def replace_steps(self, steps, int first, int first_window):
        """Write over the steps from `first` on, which no route may hold, and their windows."""
        self.read_steps(steps, first, first_window)

    cdef int require_idle(self) except -1:
        if self.busy:
            raise RuntimeError("another thread is searching on this model")
        return 0

    cdef void* copy_of(self, object values, object dtype, tuple shape) except NULL:
        array = shaped(values, dtype, shape)
        cdef unsigned char[::1] memory = np.append(array.ravel(), dtype(0)).view(np.uint8)
        self.held.append(memory)
        return &memory[0]

    cdef const double* matrix(self, object values, Py_ssize_t locations) except NULL:
        cdef const double[:, ::1] view = values
        if view is None or view.shape[0] != locations or view.shape[1] != locations:
            raise ValueError(f"expected a matrix for {locations} locations")
        self.held.append(view)
        return &view[0, 0]

    cdef Task task(self, double work, long long first, long long count) except *:
        if not (0 < count < 32768 and 0 <= first <= self.window_count - count):
            raise ValueError("a step's windows are outside their table")
        return Task(self.windows + first, count, work)

    cdef int read_steps(self, object steps, int first, int first_window) except -1:
        cdef Data* data = &self.data
        cdef Py_ssize_t table, index, count = len(steps.location), size = len(steps.windows)
        cdef Py_ssize_t tables = self.task_table_count, units = data.units
        if not (0 <= first <= data.steps - count and 0 <= first_window <= self.window_count - size):
            raise ValueError("the steps or their windows are outside the model")
        location = shaped(steps.location, np.intc, (count,))
        windows = shaped(steps.windows, np.double, (size, 2))
        costs = shaped(steps.window_costs, np.double, (size,))
        release = shaped(steps.release, np.double, (count,))
        amounts = shaped(steps.amounts, np.double, (3, count, units))
        allowed = shaped(steps.allowed, np.uint8, (self.allowed_table_count, count))
        cdef const double[:, ::1] work = shaped(steps.work, np.double, (tables, 2 * count))
        cdef const long long[:, :, ::1] spans = shaped(steps.spans, np.longlong, (tables, 2 * count, 2))
        known = min([data.kinds[index].travel.locations for index in range(data.kind_count)])
        if count and not 0 <= location.min() <= location.max() < known:
            raise ValueError("a step's location is unknown")
        if not (np.isfinite(windows).all() and np.isfinite(work).all() and np.isfinite(release).all()):
            raise ValueError("times must be finite")
        self.require_idle()
        for table in range(tables):
            for index in range(2 * count):
                self.task_tables[2 * (table * data.steps + first) + index] = self.task(
                    work[table, index], first_window + spans[table, index, 0], spans[table, index, 1]
                )
        for table in range(self.allowed_table_count):
            write(self.allowed_tables + table * data.steps + first, allowed[table])
        for table in range(3):
            write(data.delivery + (table * data.steps + first) * units, amounts[table])
        write(data.location + first, location)
        write(data.release + first, release)
        write(self.windows + first_window, windows)
        write(self.window_costs + first_window, costs)
        return 0

    cdef int read_travel(self, Travel* travel, object given, bint with_distance) except -1:
        cdef const double[:, ::1] points = given.points
        travel.time.scale, travel.cost.scale = given.time_scale, given.cost_scale
        travel.vectorised = has_avx2() and given.vectorised
        if points is not None:
            if points.shape[1] != 3 or not points.shape[0]:
                raise ValueError("a point has three coordinates")
            self.held.append(points)
            travel.points, travel.locations = <const Point*> &points[0, 0], points.shape[0]
            travel.nowhere, travel.radius = given.nowhere, given.radius
            travel.grain, travel.nudge = given.rounding
            return 0
        travel.locations = len(given.time_from)
        travel.time.leaving = self.matrix(given.time_from, travel.locations)
        travel.time.reaching = self.matrix(given.time_to, travel.locations)
        travel.cost.leaving = self.matrix(given.cost_from, travel.locations)
        travel.cost.reaching = self.matrix(given.cost_to, travel.locations)
        if with_distance:
            travel.distance.leaving = self.matrix(given.distance_from, travel.locations)
        return 0

    cdef int read_kind(self, Kind* kind, object given) except -1:
        cdef Data* data = &self.data
        cdef int index, task_table = given.task_table, allowed_table = given.allowed_table
        kind.max_tasks, kind.max_travel_time = given.max_tasks, given.max_travel_time
        kind.max_distance, kind.max_reloads = given.max_distance, given.max_reloads
        self.read_travel(&kind.travel, given.travel, isfinite(kind.max_distance))
        kind.start, kind.end, kind.vehicles = given.start, given.end, given.vehicles
        if not (0 <= kind.start < kind.travel.locations and 0 <= kind.end < kind.travel.locations):
            raise ValueError("a vehicle's start or end is unknown")
        if not 0 < kind.vehicles <= 1_000_000 - data.vehicles:
            raise ValueError("the number of vehicles is out of range")
        kind.first_vehicle = data.vehicles
        data.vehicles += kind.vehicles
        kind.shift = self.task(0, given.shift, 1).windows
        kind.fixed_cost, kind.work_price = given.fixed_cost, given.work_price
        kind.capacity = <double*> self.copy_of(given.capacity, np.double, (data.units,))
        if not (0 <= task_table < self.task_table_count and 0 <= allowed_table < self.allowed_table_count):
            raise ValueError("a table is unknown")
        kind.tasks = self.task_tables + 2 * <size_t> task_table * data.steps
        kind.allowed = self.allowed_tables + <size_t> allowed_table * data.steps
        kind.reload_count = len(given.reloads)
        kind.reloads = <int*> self.copy_of(given.reloads, np.intc, (kind.reload_count,))
        for index in range(kind.reload_count):
            if not data.tasks <= kind.reloads[index] < data.steps:
                raise ValueError("a reload is unknown")
        self.read_terms(kind, given)
        kind.opening_cost = kind.fixed_cost + kind.work_price * kind.terms.resting
        return 0

    cdef int read_terms(self, Kind* kind, object given) except -1:
        cdef Terms* terms = &kind.terms
        cdef int index, count = len(given.breaks)
        if count > MOST_BREAKS or count and self.data.plain_labels:
            raise ValueError("the model has no room for these breaks")
        cdef Task* breaks = <Task*> self.copy_of(
            np.zeros(count * sizeof(Task)), np.uint8, (count * sizeof(Task),)
        )
        for index in range(count):
            work, first, size = given.breaks[index]
            breaks[index] = self.task(work, first, size)
            terms.resting += breaks[index].work
        terms.breaks, terms.break_count = breaks, count
        if given.break_loads is not None:
            if self.data.falling_loads:
                raise ValueError("a break's max_load has no fast path")
            kind.break_loads = <double*> self.copy_of(given.break_loads, np.double, (count, self.data.units))
        terms.wait_price, terms.max_duration = given.wait_price, given.max_duration
        terms.overtime_after, terms.overtime_price = given.overtime_after, given.overtime_price
        terms.windows, terms.window_costs = self.windows, self.window_costs if given.pays_windows else NULL
        return 0
