"""pytest-benchmark suites for the core. `calls` in a result's extra info divides its time."""

import pytest

from bench.kernels import generated, route_of
from vrpmtw.search.run import solve_once

pytestmark = [
    pytest.mark.parametrize("length", [10, 50, 200]),
    pytest.mark.parametrize("windows", [1, 5, 50]),
]
REPEATS = 100


@pytest.mark.benchmark(group="slack update")
def test_slack_update(benchmark, length, windows):
    benchmark.extra_info["calls"] = REPEATS
    slack = benchmark(route_of(length, windows)[0].slack, REPEATS)
    assert all(earliest <= latest + 1e-6 for earliest, latest in slack)


@pytest.mark.benchmark(group="label rebuild")
def test_label_rebuild(benchmark, length, windows):
    benchmark.extra_info["calls"] = REPEATS
    by_suffixes, by_prefixes = benchmark(route_of(length, windows)[0].durations, REPEATS)
    assert by_suffixes == pytest.approx(by_prefixes)


@pytest.mark.benchmark(group="insertion evaluation")
def test_insertion_evaluation(benchmark, length, windows):
    route, loose = route_of(length, windows)
    benchmark.extra_info["calls"] = REPEATS * len(loose) * (length + 1)
    durations = benchmark(lambda: [route.durations_by_labels(visit, REPEATS) for visit in loose])
    assert durations[0] == pytest.approx(route.durations_by_retiming(loose[0]))


@pytest.mark.benchmark(group="iterations")
@pytest.mark.parametrize("objective", ["distance", "duration"])
@pytest.mark.parametrize(("preset", "iterations"), [("default", 10_000), ("paper", 200)])
def test_iterations(benchmark, length, windows, objective, preset, iterations):
    benchmark.extra_info["calls"] = iterations
    options = {"preset": preset, "iterations": iterations}
    plan = benchmark.pedantic(solve_once, (generated(400, length, windows), objective), options, rounds=3)
    assert not plan.unassigned
