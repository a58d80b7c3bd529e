# The time, cost and distance of a leg: read from a matrix, or computed from coordinates.

from libc.math cimport asin, sqrt

# In the plane z is 0. On the earth, a point is a unit vector.
cdef struct Point:
    double x
    double y
    double z

# One figure for every leg: `scale` times an entry of the matrix, or times the straight distance.
cdef struct Measure:
    const double* leaving  # row l holds the legs that leave location l
    const double* reaching  # row l holds those that reach it
    double scale

cdef struct Travel:
    Measure time
    Measure cost
    Measure distance  # unset unless the distance is limited
    Py_ssize_t locations
    const Point* points  # NULL where there are matrices
    int nowhere  # the absent start or end of an open route, which is 0 away from every point; or -1
    double radius  # of the earth; 0 in the plane
    double grain  # a distance d is rounded to floor(d * grain + nudge) / grain, unless this is 0
    double nudge
    bint vectorised  # `_screen.pxd` may use AVX2


cdef inline double straight(const Travel* travel, int origin, int destination) noexcept nogil:
    cdef const Point* one = travel.points + origin
    cdef const Point* other = travel.points + destination
    cdef double x = one.x - other.x, y = one.y - other.y, z = one.z - other.z
    cdef double distance = sqrt(x * x + y * y + z * z)
    if origin == travel.nowhere or destination == travel.nowhere:
        return 0
    if travel.radius:
        distance = 2 * travel.radius * asin(min(0.5 * distance, 1.0))
    if travel.grain:
        distance = <long long> (distance * travel.grain + travel.nudge) / travel.grain
    return distance


cdef inline double way(
    const Travel* travel, const Measure* measure, int origin, int destination, bint by_destination
) noexcept nogil:
    """A leg, before scaling. A caller that varies only the origin says so, for the cache."""
    if travel.points != NULL:
        return straight(travel, origin, destination)
    if by_destination:
        return measure.reaching[destination * travel.locations + origin]
    return measure.leaving[origin * travel.locations + destination]


cdef inline double leg_time(const Travel* travel, int origin, int destination) noexcept nogil:
    return way(travel, &travel.time, origin, destination, False) * travel.time.scale


cdef inline double time_into(const Travel* travel, int origin, int destination) noexcept nogil:
    return way(travel, &travel.time, origin, destination, True) * travel.time.scale


cdef inline double leg_cost(const Travel* travel, int origin, int destination) noexcept nogil:
    return way(travel, &travel.cost, origin, destination, False) * travel.cost.scale


cdef inline double leg_distance(const Travel* travel, int origin, int destination) noexcept nogil:
    return way(travel, &travel.distance, origin, destination, False)


cdef inline double cost_through(const Travel* travel, int origin, int middle, int destination) noexcept nogil:
    cdef const Measure* cost = &travel.cost
    return (
        (way(travel, cost, origin, middle, True) + way(travel, cost, middle, destination, False)) * cost.scale
    )
