# Capacity: what a route keeps of its loads, and whether a change keeps them within it.

from libc.stdint cimport uint32_t

from vrpmtw._labels cimport Node, Timeline
from vrpmtw._model cimport DELIVERY, PICKUP, Data, Kind

# One unit on one leg. Where loads only fall, a route keeps just the load at its departure.
cdef struct LegLoad:
    double load
    double peak_before  # on this trip, up to this leg
    double peak_after  # on this trip, from this leg on
    double collected  # from jobs, on this trip


cdef inline double load_limit(double capacity) noexcept nogil:
    """A capacity with room for the rounding in a sum of decimal amounts."""
    return capacity + 1e-7


cdef inline int load_count(const Data* data, int size) noexcept nogil:
    """How many numbers a route of this size keeps."""
    return data.units if data.falling_loads else data.units * (4 * size + 5)


cdef inline LegLoad* on_leg(const Data* data, const double* loads, int leg) noexcept nogil:
    """Each unit on the leg after this node."""
    return <LegLoad*> (loads + data.units) + leg * data.units


cdef inline double add_up_trip(
    const Data* data, const Node* nodes, int first, int last, int unit, double* loads
) noexcept nogil:
    """Fill in the legs from `first` to `last`. Returns their peak."""
    cdef int leg, entry
    cdef double load = 0, collected = 0, peak
    cdef LegLoad* kept
    for leg in range(first + 1, last + 1):
        load += data.delivery[nodes[leg].step * data.units + unit]
    if not first:
        loads[unit] = load
    if data.falling_loads:
        return load
    peak = load
    on_leg(data, loads, first)[unit] = LegLoad(load, load, load, 0)
    for leg in range(first + 1, last + 1):
        entry = nodes[leg].step * data.units + unit
        load += data.pickup[entry] - data.delivery[entry] + data.shipped[entry]
        peak, collected = max(peak, load), collected + data.pickup[entry]
        on_leg(data, loads, leg)[unit] = LegLoad(load, peak, load, collected)
    for leg in range(last - 1, first - 1, -1):
        kept = on_leg(data, loads, leg) + unit
        kept.peak_after = max(kept.peak_after, kept[data.units].peak_after)
    return peak


cdef inline bint add_up_loads(
    const Data* data, const Kind* kind, Timeline* line, double* loads
) noexcept nogil:
    """Returns whether the load stays within the capacity."""
    cdef Node* nodes = line.nodes
    cdef int unit, first = 0, last, carried = 0
    cdef bint fits = True
    while first <= line.size:
        last = first if data.has_reloads else line.size
        while last < line.size and nodes[last + 1].step < data.tasks:
            last += 1
        for unit in range(data.units):
            fits &= add_up_trip(data, nodes, first, last, unit, loads) <= load_limit(kind.capacity[unit])
        first = last + 1
    if data.has_shipments:
        for last in range(1, line.size + 1):
            carried += (data.type[nodes[last].step] == PICKUP) - (data.type[nodes[last].step] == DELIVERY)
            nodes[last].carried = min(carried, 32767)
    return fits


cdef inline void bar_breaks(
    const Data* data, const Kind* kind, int size, const double* loads, uint32_t* barred
) noexcept nogil:
    """Mark, for each leg, the breaks whose max_load it is above."""
    cdef int leg, index, unit
    cdef double most
    for leg in range(size + 1):
        barred[leg] = 0
        for index in range(kind.terms.break_count):
            for unit in range(data.units):
                most = kind.break_loads[index * data.units + unit]
                if on_leg(data, loads, leg)[unit].load > load_limit(most):
                    barred[leg] |= (<uint32_t> 1) << index


cdef inline bint fits_at_departure(
    const Data* data, const Kind* kind, const double* loads, int job
) noexcept nogil:
    cdef int unit
    cdef const double* delivery = data.delivery + job * data.units
    cdef bint fits = True
    for unit in range(data.units):
        fits &= loads[unit] + delivery[unit] <= load_limit(kind.capacity[unit])
    return fits


cdef inline bint job_fits(const Data* data, const Kind* kind, const LegLoad* leg, int job) noexcept nogil:
    cdef int unit, entry = job * data.units
    cdef double peak
    for unit in range(data.units):
        peak = max(
            leg[unit].peak_before + data.delivery[entry + unit],
            leg[unit].peak_after + data.pickup[entry + unit],
        )
        if peak > load_limit(kind.capacity[unit]):
            return False
    return True


cdef inline bint job_fits_by_reload(
    const Data* data, const Kind* kind, const LegLoad* leg, int job, bint reload_first
) noexcept nogil:
    """Whether the job fits beside a new reload on this leg, which has no shipment on board."""
    cdef int unit
    cdef double delivery, pickup, peak, ahead
    for unit in range(data.units):
        delivery, pickup = data.delivery[job * data.units + unit], data.pickup[job * data.units + unit]
        ahead = leg[unit].load - leg[unit].collected
        if reload_first:
            peak = max(ahead + delivery, leg[unit].peak_after - leg[unit].collected + pickup)
        else:
            peak = max(leg[unit].peak_before - ahead + delivery, leg[unit].collected + pickup)
        if peak > load_limit(kind.capacity[unit]):
            return False
    return True


cdef inline bint shipment_fits(
    const Data* data, const Kind* kind, const LegLoad* leg, int pickup
) noexcept nogil:
    cdef int unit
    for unit in range(data.units):
        if leg[unit].load + data.shipped[pickup * data.units + unit] > load_limit(kind.capacity[unit]):
            return False
    return True


cdef inline bint trips_can_merge(const Data* data, const Kind* kind, const LegLoad* before) noexcept nogil:
    """Whether the reload after this leg can go."""
    cdef const LegLoad* after = before + data.units
    cdef int unit
    cdef double peak
    for unit in range(data.units):
        peak = max(
            before[unit].peak_before + after[unit].load, after[unit].peak_after + before[unit].collected
        )
        if peak > load_limit(kind.capacity[unit]):
            return False
    return True
