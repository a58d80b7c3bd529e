# Which of two plans is better: the compiled twin of model/rank.py.

from libc.math cimport fabs

cdef struct Totals:
    long long lost_importance
    int unassigned  # tasks without a prize
    int declined  # those with one, which count only through the cost
    double cost  # the routes but for their timing, and the prizes forgone
    double timing_cost  # waiting, overtime and the prices of windows


cdef inline double full_cost(const Totals* totals) noexcept nogil:
    return totals.cost + totals.timing_cost


cdef inline bint outranks(const Totals* one, const Totals* other) noexcept nogil:
    """A saving within the rounding of the sums does not count."""
    if one.lost_importance != other.lost_importance:
        return one.lost_importance < other.lost_importance
    if one.unassigned != other.unassigned:
        return one.unassigned < other.unassigned
    return full_cost(one) < full_cost(other) - 1e-13 * fabs(full_cost(other))
