"""A child of two plans: one plan, with a district of it served as the other plan serves it."""

from __future__ import annotations

import random
from collections import Counter

from vrpmtw.bridge.arrays import Routes


def cross(base: Routes, donor: Routes, rng: random.Random, tasks: int) -> Routes:
    """Put some of the donor's routes in place of the base's routes that they overlap most.

    The child serves no visit twice, and leaves out those that only the replaced routes served. Steps
    from `tasks` on are reloads, which any number of routes may share.
    """
    if not base or not donor:
        return base
    in_base = {visit: vehicle for vehicle, route in base.items() for visit in route if visit < tasks}
    in_donor = {visit: vehicle for vehicle, route in donor.items() for visit in route if visit < tasks}
    wanted = rng.randint(1, max(1, min(len(base), len(donor), 20) // 2))
    taken = [rng.choice(list(donor))]
    while True:
        given = {visit for vehicle in taken for visit in donor[vehicle] if visit < tasks}
        overlap = Counter(in_base[visit] for visit in given if visit in in_base)
        replaced = [vehicle for vehicle, _ in overlap.most_common(len(taken))]
        # The next route to take is the one that serves most of what would be left out.
        lost = Counter(
            in_donor[v] for vehicle in replaced for v in base[vehicle] if v in in_donor and v not in given
        )
        if len(taken) == wanted:
            break
        taken.append(lost.most_common(1)[0][0] if lost else rng.choice([v for v in donor if v not in taken]))
    child = {
        vehicle: [visit for visit in route if visit not in given]
        for vehicle, route in base.items()
        if vehicle not in replaced
    }
    # A route keeps its vehicle if that is free, as another may not suit it.
    spare = (vehicle for vehicle in replaced if vehicle not in taken)
    for vehicle in taken:
        driver = next(spare, None) if vehicle in child else vehicle
        if driver is not None:
            child[driver] = donor[vehicle]
    return child
