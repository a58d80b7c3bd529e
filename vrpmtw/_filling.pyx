"""Inserting every unassigned request that fits, which makes a first plan and completes the last."""

from libc.math cimport INFINITY

import numpy as np

from vrpmtw._base cimport Set, add, clear, uniform
from vrpmtw._insertion cimport admits, improve_insertion, improve_on_routes
from vrpmtw._model cimport NONE
from vrpmtw._rank cimport outranks
from vrpmtw._route cimport Insertion, Route
from vrpmtw._solution cimport Solution

cdef enum:
    SMALL = 500  # tasks, up to which each request is tried everywhere
    MOST_POSITIONS = 200_000_000  # that one call tries far from their requests


def fill(Solution solution not None, bint first_fit=False, double loss=0):
    """Insert the unassigned requests, by importance and then at random, until none fits or pays.

    Each takes its cheapest place or, with `first_fit`, that of the first route that has one. In a large plan
    it looks beyond its neighbours' routes only if nothing else will do, and only so many requests do that.
    A request with a prize may cost `loss` more than it brings.
    """
    cdef int request, tasks = solution.data.tasks, searches_left = MOST_POSITIONS // max(tasks, 1)
    cdef bint placed = True, everywhere = first_fit or tasks <= SMALL
    solution.model.require_idle()
    while placed:
        placed = False
        for request in in_order(solution, &solution.unassigned) + in_order(solution, &solution.declined):
            if not everywhere and place_nearby(solution, request, loss):
                placed = True
            elif everywhere or searches_left > 0:
                searches_left -= 1
                placed |= place_anywhere(solution, request, first_fit, loss)
    if outranks(&solution.totals, &solution.best):
        solution.record()


cdef list in_order(Solution solution, const Set* requests):
    keys = np.empty((3, requests.count))
    cdef double[:, ::1] key = keys
    cdef int index
    for index in range(requests.count):
        key[0, index], key[1, index] = requests.items[index], uniform(solution.random)
        key[2, index] = -solution.data.importance[requests.items[index]]
    return keys[0, np.lexsort(keys[1:])].astype(int).tolist()


cdef inline Insertion no_place(Solution solution, int request, double loss) noexcept:
    cdef double cost = INFINITY if solution.data.required[request] else solution.data.prize[request] + loss
    return Insertion(cost, NONE, 0, -1, NONE, 0, False, 0, 0)


cdef bint place_nearby(Solution solution, int request, double loss) except -1:
    cdef Insertion best = no_place(solution, request, loss)
    cdef const int* neighbours = solution.neighbours.of(request)
    cdef Set* vehicles = &solution.edited
    cdef int rank
    for rank in range(solution.neighbours.count):
        if solution.vehicle_of[neighbours[rank]] != NONE:
            add(vehicles, solution.vehicle_of[neighbours[rank]])
    if not vehicles.count:
        return False
    improve_on_routes(&solution.pricing, solution.routes, vehicles, request, &best)
    clear(vehicles)
    solution.try_idle_vehicles(request, &best, False)
    return take(solution, request, &best)


cdef bint place_anywhere(Solution solution, int request, bint first_fit, double loss) except -1:
    cdef Insertion best = no_place(solution, request, loss)
    cdef Route* route
    cdef int index
    for index in range(solution.used.count):
        route = solution.routes + solution.used.items[index]
        if admits(solution.data, route, request):
            improve_insertion(&solution.pricing, route, request, &best)
            if first_fit and best.vehicle != NONE:
                break
    else:
        solution.try_idle_vehicles(request, &best, True)
    return take(solution, request, &best)


cdef bint take(Solution solution, int request, const Insertion* place) except -1:
    if place.vehicle != NONE:
        solution.put(request, place)
        if solution.vehicle_of[request] == NONE or solution.moved.count > 1:
            solution.rollback()
        solution.commit()
    return solution.vehicle_of[request] != NONE
