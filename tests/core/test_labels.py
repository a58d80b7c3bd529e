"""Slack, labels and Algorithm 1 against an enumeration of every choice of windows."""

import math
from itertools import pairwise, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from vrpmtw import Problem, Vehicle, Visit
from vrpmtw._probe import RouteProbe
from vrpmtw.bridge import core
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.bridge.schedule import make_plan


def on_a_line(*stops, shift=(0, 1000), origin=0):
    """Each stop is (x, service, windows), and the depot is at 0."""
    visits = [
        Visit(index, service=service, windows=[(origin + a, origin + b) for a, b in windows])
        for index, (_, service, windows) in enumerate(stops, 1)
    ]
    vehicle = Vehicle(shift=(origin + shift[0], origin + shift[1]))
    return Problem(visits, [vehicle], coordinates=[(0, 0)] + [(x, 0) for x, _, _ in stops])


def probe(problem, order):
    """None if the order is infeasible."""
    solution = core.Solution(core.Model(to_arrays(problem, "duration")), 0)
    solution.load({0: order})
    return RouteProbe(solution, 0) if solution.current_routes().get(0, []) == order else None


def schedules(problem, order):
    """For each feasible choice of windows: the earliest starts, the latest starts, the shortest duration."""
    visits = [problem.visits[index] for index in order]
    xs = [0, *(problem.coordinates[visit.location][0] for visit in visits), 0]
    services = [0, *(visit.service for visit in visits)]
    gaps = [abs(b - a) + service for (a, b), service in zip(pairwise(xs), services, strict=True)]
    shift = problem.vehicles[0].shift

    def drive(departure, windows):
        times = [departure]
        for gap, (opens, _) in zip(gaps, windows[1:], strict=True):
            times.append(max(times[-1] + gap, opens))
        return times

    for choice in product(*(visit.windows for visit in visits)):
        windows = [shift, *choice, shift]
        earliest = drive(shift[0], windows)
        if all(time <= closes + 1e-6 for time, (_, closes) in zip(earliest, windows, strict=True)):
            latest = [shift[1]]
            for gap, (_, closes) in zip(gaps[::-1], windows[-2::-1], strict=True):
                latest.insert(0, min(latest[0] - gap, closes))
            yield earliest[1:-1], latest[1:-1], drive(latest[0], windows)[-1] - latest[0]


def shortest(problem, order):
    return min((duration for *_, duration in schedules(problem, order)), default=math.inf)


windows = st.lists(
    st.tuples(st.integers(0, 120), st.integers(0, 25)).map(lambda w: (w[0], w[0] + w[1])),
    min_size=1,
    max_size=4,
)
stops = st.lists(st.tuples(st.integers(-8, 8), st.integers(0, 6), windows), min_size=2, max_size=5)
problems = st.builds(
    lambda stops, opens, closes, origin: on_a_line(*stops, shift=(opens, closes), origin=origin),
    stops.map(lambda stops: sorted(stops, key=lambda stop: min(stop[2]))),
    st.integers(0, 10),
    st.integers(100, 200),
    st.sampled_from([0, 0.1, 1_900_000_000]),
)


@given(problems)
@settings(max_examples=300)
def test_slack_and_labels_equal_the_enumeration(problem):
    order = list(range(len(problem.visits)))
    route, found = probe(problem, order), list(schedules(problem, order))
    assert (route is not None) == bool(found)
    if found:
        earliest, latest, durations = zip(*found, strict=True)
        assert [es for es, _ in route.slack()] == pytest.approx(
            [*map(min, zip(*earliest, strict=True))], abs=1e-6
        )
        assert [ls for _, ls in route.slack()] == pytest.approx(
            [*map(max, zip(*latest, strict=True))], abs=1e-6
        )
        assert route.durations() == pytest.approx([min(durations)] * 2, abs=1e-6)
        plan = make_plan(problem, "duration", {1: [index + 1 for index in order]})
        assert plan.routes[0].duration == pytest.approx(min(durations), abs=1e-6)


@given(problems, st.integers(0, 4))
@settings(max_examples=300)
def test_algorithm_1_equals_the_enumeration(problem, pick):
    order = list(range(len(problem.visits)))
    visit = order.pop(pick % len(order))
    route = probe(problem, order)
    assume(route is not None)
    expected = [shortest(problem, [*order[:at], visit, *order[at:]]) for at in range(len(order) + 1)]
    assert route.durations_by_labels(visit) == pytest.approx(expected, abs=1e-6)
    assert route.durations_by_retiming(visit) == pytest.approx(expected, abs=1e-6)


def test_leaves_late_instead_of_waiting():
    # Leaving at 90 reaches A at 100 and B at 110, and is back at 130.
    problem = on_a_line((10, 0, [(10, 10), (100, 105)]), (20, 0, [(50, 55), (110, 200)]))
    route = make_plan(problem, "distance", {1: [1, 2]}).routes[0]
    assert (route.departure, [stop.start for stop in route.stops], route.end) == (90, [100, 110], 130)
    assert [stop.window for stop in route.stops] == [(100, 105), (110, 200)]
    # A must start by 105. B alone could start as late as 200.
    assert [stop.latest_start for stop in route.stops] == [105, 200]


def test_the_close_of_a_window_caps_how_late_the_route_can_leave():
    # A closes at 20, so the vehicle leaves at 10, serves until 25, reaches B at 35 and waits for 60.
    problem = on_a_line((10, 5, [(0, 20)]), (20, 0, [(60, 70)]))
    route = make_plan(problem, "duration", {1: [1, 2]}).routes[0]
    assert (route.departure, route.stops[1].waiting, route.cost) == (10, 25, 70)


def test_windows_are_inclusive_even_when_decimals_do_not_add_up():
    # In doubles, 0.1 + 0.2 is above 0.3.
    problem = on_a_line((0.1, 0.2, [(0.1, 0.1)]), (0.1, 0, [(0.3, 0.3)]))
    assert probe(problem, [0]).best_insertion(1) == (pytest.approx(0, abs=1e-9), 1)


def test_a_visit_that_fills_the_waiting_is_free():
    # The route waits from 30 to 100 at B. C lies on the way and takes 40 of that.
    problem = on_a_line((10, 0, [(20, 20)]), (20, 0, [(100, 100)]), (15, 40, [(0, 1000)]))
    assert probe(problem, [0, 1]).best_insertion(2) == (0, 1)


def test_labels_are_never_truncated():
    # 400 pairs of windows are 15 apart. Only the 371st pair needs no waiting.
    first = [(100 * k + 10, 100 * k + 10) for k in range(400)]
    second = [(100 * k + 25 - 5 * (k == 370),) * 2 for k in range(400)]
    problem = on_a_line((10, 0, first), (20, 0, second), shift=(0, 50_000))
    route = make_plan(problem, "duration", {1: [1, 2]}).routes[0]
    assert (route.departure, route.duration) == (37_000, 40)
