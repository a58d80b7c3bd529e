"""The compiled kernels on the whole model, against the checker."""

import math
import random

import numpy as np
import pytest

from tests.random_problems import cost_of, fleet_day, random_problem, with_request
from vrpmtw._probe import RouteProbe
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.bridge.core import Removal, Repair
from vrpmtw.bridge.settings import Settings
from vrpmtw.check import check
from vrpmtw.formats import belhaiza


def started(seed, visits, fixed_windows=False, make=random_problem):
    problem = make(seed, visits, origin=1_900_000_000 * (seed % 5 == 0))
    arrays = to_arrays(problem, ("distance", "duration")[seed % 2])
    solution = core.Solution(core.Model(arrays), seed, fixed_windows)
    core.fill(solution)
    return problem, arrays, solution


def on_a_map(points, windows):
    """The depot at the first point, and a visit at each of the others."""
    rows = [[4, 2, len(windows), 1], [0, 100], [0, *points[0], 0, 0, 0, 0, 0, 1000]]
    for number, (point, spans) in enumerate(zip(points[1:], windows, strict=True), 1):
        rows.append([number, *point, 1, 1, 1, 1, len(spans), *(time for span in spans for time in span)])
    return belhaiza.parse("".join(" ".join(map(str, row)) + "\n" for row in rows), "map")


def keys(arrays, route):
    known = [task.key for task in arrays.tasks] + [("reload", reload.location) for reload in arrays.reloads]
    return [known[step] for step in route]


def checked_cost(arrays, routes):
    by_id = {arrays.fleet[vehicle].id: keys(arrays, route) for vehicle, route in routes.items()}
    return check(arrays.problem, by_id, arrays.objective, place_breaks=True).cost


@pytest.mark.parametrize("seed", range(200))
def test_with_every_rule_the_insertion_found_is_the_cheapest(seed):
    problem, arrays, solution = started(seed, 12, make=fleet_day)
    rng = random.Random(seed)
    solution.load(
        {k: [v for v in route if rng.random() < 0.8] for k, route in solution.current_routes().items()}
    )
    routes = solution.current_routes()
    for request in set(range(12)).difference(*routes.values()):
        if (task := arrays.tasks[request]).type != "delivery":
            for index, vehicle in enumerate(arrays.fleet):
                order = keys(arrays, routes.get(index, []))
                orders = with_request(vehicle, order, task)
                least = min(cost_of(problem, vehicle, each, arrays.objective) for each in orders)
                found = RouteProbe(solution, index).best_insertion(request)
                extra = least - cost_of(problem, vehicle, order, arrays.objective)
                assert (found[0] if found else math.inf) == pytest.approx(extra, abs=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_with_every_rule_the_operators_keep_routes_feasible_and_costs_true(seed):
    _, arrays, solution = started(seed, 25, make=fleet_day)
    annealer, removals = core.Annealer(solution), bytes(range(Removal.STRINGS, len(Removal)))
    solution.set_penalties([100] * 25)
    for _ in range(5):
        annealer.run(removals, Repair.GREEDY, 100, Settings(temperature=20, prize_advance=30))
        assert solution.cost == pytest.approx(checked_cost(arrays, solution.current_routes()), abs=1e-3)
    assert solution.best_rank[2] == pytest.approx(checked_cost(arrays, solution.best_routes()), abs=1e-3)


@pytest.mark.parametrize("seed", range(150))
def test_each_predicted_delta_is_the_real_one(seed):
    problem, arrays, solution = started(seed, 12)
    rng = random.Random(seed)
    solution.load(
        {k: [v for v in route if rng.random() < 0.7] for k, route in solution.current_routes().items()}
    )
    routes = solution.current_routes()
    for visit in set(range(12)).difference(*routes.values()):
        for index, vehicle in enumerate(arrays.fleet):
            order = [served + 1 for served in routes.get(index, [])]
            costs = [
                cost_of(problem, vehicle, [*order[:at], visit + 1, *order[at:]], arrays.objective)
                for at in range(len(order) + 1)
            ]
            found = RouteProbe(solution, index).best_insertion(visit)
            if min(costs) == math.inf:
                assert found is None
            else:
                before = cost_of(problem, vehicle, order, arrays.objective)
                assert [found[0], costs[found[1]] - before] == pytest.approx(
                    [min(costs) - before] * 2, abs=1e-4
                )


@pytest.mark.parametrize("seed", range(30))
def test_a_long_route_with_narrow_windows_misses_no_position(seed):
    rng = random.Random(seed)
    points = [(rng.randint(0, 3), 0) for _ in range(41)]
    opens = [*range(5, 155, 5), *(rng.randint(0, 155) for _ in range(10))]
    windows = [[(time, time + rng.randint(0, 6))] for time in opens]
    problem = on_a_map(points, windows)
    arrays, vehicle = to_arrays(problem, ("distance", "duration")[seed % 2]), problem.vehicles[0]
    solution = core.Solution(core.Model(arrays), seed)
    solution.load({0: list(range(30))})
    order = [visit + 1 for visit in solution.current_routes()[0]]
    before = cost_of(problem, vehicle, order, arrays.objective)
    assert len(order) > 20
    for visit in range(30, 40):
        orders = ([*order[:at], visit + 1, *order[at:]] for at in range(len(order) + 1))
        least = min(cost_of(problem, vehicle, each, arrays.objective) for each in orders)
        found = RouteProbe(solution, 0).best_insertion(visit)
        assert (found[0] if found else math.inf) == pytest.approx(least - before)


@pytest.mark.parametrize(
    ("removal", "crossed", "straight"),
    [
        (Removal.TAILS, {0: [0, 1, 6, 7], 1: [4, 5, 2, 3]}, {0: [0, 1, 2, 3], 1: [4, 5, 6, 7]}),
        (Removal.BLOCK, {0: [0, 1, 6, 7, 3, 2, 5, 4]}, {0: [0, 1, 2, 3, 7, 6, 5, 4]}),
    ],
)
def test_a_move_that_pays_is_not_priced_out(removal, crossed, straight):
    points = [(0, 0), *((x, side) for side in (9, -9) for x in (10, 20, 30, 40))]
    arrays = to_arrays(on_a_map(points, [[(0, 1000)]] * 8), "distance")
    solution = core.Solution(core.Model(arrays), 1)
    solution.load(crossed)
    solution.set_penalties([1000] * 8)
    core.Annealer(solution).run(bytes([removal]), Repair.GREEDY, 1000, Settings())
    assert solution.best_rank[2] <= checked_cost(arrays, straight) + 1e-6 < checked_cost(arrays, crossed)


@pytest.mark.parametrize("removal", list(Removal), ids=lambda removal: removal.name)
@pytest.mark.parametrize("insertion", list(Repair), ids=lambda insertion: insertion.name)
def test_every_operator_keeps_routes_feasible_and_costs_true(removal, insertion):
    for seed in range(12):
        _, arrays, solution = started(100 * removal + 12 * insertion + seed, 25)
        annealer = core.Annealer(solution)
        solution.set_penalties([100] * 25)
        annealer.run(bytes([removal]), insertion, 40, Settings(temperature=20, keeps_history=True))
        assert solution.cost == pytest.approx(checked_cost(arrays, solution.current_routes()), abs=1e-3)
        assert solution.best_rank[2] == pytest.approx(checked_cost(arrays, solution.best_routes()), abs=1e-3)


def test_fixed_windows_are_feasible_and_sometimes_dearer_than_the_best_choice():
    excess = []
    for seed in range(1, 200, 2):
        _, arrays, solution = started(seed, 20, fixed_windows=True)
        annealer = core.Annealer(solution)
        solution.set_penalties([1000] * 20)
        annealer.run(bytes([Removal.RANDOM]), Repair.REGRET, 3, Settings())
        excess.append(solution.cost - checked_cost(arrays, solution.current_routes()))
    assert min(excess) > -1e-3
    assert max(excess) > 1


@pytest.mark.parametrize("routes", [{-1: [0]}, {99: [0]}, {0: [-1]}, {0: [5]}, {0: [1, 1]}, {0: [1], 1: [1]}])
def test_unknown_and_repeated_indices_are_refused(routes):
    _, _, solution = started(3, 5)
    before = solution.current_routes()
    with pytest.raises(ValueError, match=r"unknown|twice"):
        solution.load(routes)
    assert solution.current_routes() == before


def damage_kind(arrays, **changes):
    arrays.kinds[0] = arrays.kinds[0]._replace(**changes)


@pytest.mark.parametrize(
    "damage",
    [
        lambda arrays: arrays.steps.location.__setitem__(0, 99),
        lambda arrays: arrays.importance.pop(),
        lambda arrays: arrays.kinds.clear(),
        lambda arrays: setattr(arrays.steps, "allowed", []),
        lambda arrays: setattr(arrays.steps, "windows", arrays.steps.windows[:-1]),
        lambda arrays: arrays.steps.spans[0].__setitem__(0, (0, 0)),
        lambda arrays: arrays.types.__setitem__(4, core.StepType.PICKUP),
        lambda arrays: arrays.types.__setitem__(0, core.StepType.RELOAD),
        lambda arrays: damage_kind(arrays, start=-1),
        lambda arrays: damage_kind(arrays, task_table=-1),
        lambda arrays: damage_kind(arrays, shift=999),
        lambda arrays: damage_kind(arrays, reloads=[0]),
        lambda arrays: damage_kind(arrays, breaks=[(1, 0, 1)]),
        lambda arrays: damage_kind(arrays, travel=arrays.kinds[0].travel._replace(cost_to=np.zeros((2, 2)))),
    ],
)
def test_damaged_arrays_are_refused(damage):
    arrays = to_arrays(random_problem(3, 5), "distance")
    damage(arrays)
    with pytest.raises((ValueError, IndexError)):
        core.Model(arrays)


def test_wild_settings_leave_the_core_sound():
    _, arrays, solution = started(7, 25)
    annealer = core.Annealer(solution)
    for wild in (math.nan, math.inf, -1e30, 0):
        settings = Settings(temperature=wild, mean_removed=wild, longest_string=wild)
        settings.min_removed = settings.reach = settings.longest_block = -5
        settings.max_removed = settings.most_ejected = 2**31 - 1
        solution.set_penalties([wild] * 99)
        for insertion in Repair:
            annealer.run(bytes(range(len(Removal))), insertion, 100, settings)
    assert solution.cost == pytest.approx(checked_cost(arrays, solution.current_routes()), abs=1e-3)
    with pytest.raises(ValueError, match="removal"):
        annealer.run(bytes([200]), Repair.GREEDY, 1, Settings())
