import dataclasses
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VISITS
from vrpmtw.check import check
from vrpmtw.cli.inputs import EXAMPLE
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import LAYOUTS, generate


def made(*arguments, **options):
    return belhaiza.parse(generate(*arguments, **options), "generated")


def ranges(least, most):
    return st.lists(st.integers(least, most), min_size=2, max_size=2).map(sorted).map(tuple)


@settings(max_examples=40)
@given(
    visits=st.integers(1, 15),
    seed=st.integers(0, 99),
    layout=st.sampled_from(LAYOUTS),
    windows=ranges(1, 50),
    width=st.none() | ranges(0, 500),
    route_length=st.integers(1, 500),
)
def test_every_window_is_as_asked_and_can_be_served(**options):
    problem = made(**options)
    assert len(problem.visits) == options["visits"]
    for visit in problem.visits:
        assert options["windows"][0] <= len(visit.windows) <= options["windows"][1]
        least, most = options["width"] or (0, np.inf)
        assert all(least <= closes - opens <= most for opens, closes in visit.windows)
    for end in (0, -1):
        visits = [dataclasses.replace(visit, windows=[visit.windows[end]]) for visit in problem.visits]
        alone = check(dataclasses.replace(problem, visits=visits), {v.id: [v.id] for v in visits})
        assert alone.unassigned == ()


def nearest_neighbour_distance(problem):
    points = problem.coordinates[1:] @ [1, 1j]
    return np.sort(abs(points[:, None] - points))[:, 1].mean()


def test_density_does_not_depend_on_size_and_clusters_are_denser():
    small, large, clustered = map(
        nearest_neighbour_distance, (made(200), made(800), made(800, layout="clustered"))
    )
    assert small == pytest.approx(large, rel=0.15)
    assert clustered < 0.5 * large


@pytest.mark.parametrize("route_length", [10, 50, 500])
def test_a_vehicle_holds_the_route_length(route_length):
    problem = made(500, route_length=route_length)
    mean_demand = np.mean([visit.delivery[0] for visit in problem.visits])
    assert problem.vehicles[0].capacity[0] / mean_demand == pytest.approx(route_length, rel=0.05)


def test_the_shipped_instances_come_from_their_commands():
    assert EXAMPLE.read_text() == generate(20, layout="mixed", windows=(2, 4), route_length=7)
    for layout in LAYOUTS:
        shipped = Path(__file__).parents[2] / "data" / "generated" / f"{layout}-100.txt"
        assert shipped.read_text() == generate(100, layout=layout) != generate(100, seed=2, layout=layout)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"visits": 0}, f"visits must be a whole number from 1 to {MAX_VISITS:,}"),
        ({"visits": MAX_VISITS + 1}, f"visits must be a whole number from 1 to {MAX_VISITS:,}"),
        ({"windows": 1001}, "windows must be a whole number from 1 to 1,000"),
        ({"width": (9, 3)}, r"the least \(9\) is above the most \(3\)"),
        ({"layout": "ring"}, "layout must be one of"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        generate(**{"visits": 5} | options)
