"""The tables that the core reads, against the rules for one visit at a time."""

import dataclasses

import pytest

from tests.random_problems import fleet_day
from vrpmtw import Problem, Vehicle, Visit
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.bridge.steps import margin_of, may_serve, priced_windows, start_windows, work_times


def windows_of(steps, row, entry):
    first, count = steps.spans[row, entry]
    own = slice(first, first + count)
    return list(map(tuple, steps.windows[own].tolist())), steps.window_costs[own].tolist()


@pytest.mark.parametrize("seed", range(40))
def test_each_task_has_its_own_work_windows_and_vehicles(seed):
    problem = dataclasses.replace(fleet_day(seed, 12), margin=seed % 3 * 4, finish_in_window=seed % 2 == 0)
    arrays = to_arrays(problem, "distance")
    for index, task in enumerate(problem.tasks):
        assert arrays.steps.allowed[:, index].tolist() == [may_serve(group, task) for group in arrays.groups]
        for row, vehicle_type in enumerate(arrays.vehicle_types):
            setup, service = work_times(task.visit, vehicle_type)
            for entry, work in enumerate((service + setup, service), 2 * index):
                margin = margin_of(problem, work)
                free = start_windows(task.visit.windows, margin)
                priced = any(task.visit.window_costs) and priced_windows(task.visit, margin)
                assert arrays.steps.work[row, entry] == work
                assert windows_of(arrays.steps, row, entry) == (priced or (free, [0] * len(free)))


def test_windows_that_touch_are_merged_and_those_of_two_visits_are_not():
    visits = [Visit(0, windows=[(0, 5), (5, 9)]), Visit(0, windows=[(9, 12), (20, 30)])]
    steps = to_arrays(Problem(visits, [Vehicle()], coordinates=[(0, 0)]), "distance").steps
    assert [windows_of(steps, 0, entry)[0] for entry in (0, 2)] == [[(0, 9)], [(9, 12), (20, 30)]]


def test_types_without_times_of_their_own_share_their_windows():
    visits = [Visit(0, service=5, service_per_type={"bike": 8})]
    fleet = [Vehicle(type=name) for name in ("van", "bike", "truck")]
    steps = to_arrays(Problem(visits, fleet, coordinates=[(0, 0)]), "distance").steps
    assert steps.work[:, 0].tolist() == [5, 8, 5]
    assert steps.spans[0].tolist() == steps.spans[2].tolist()
