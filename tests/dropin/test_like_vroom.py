"""Our answers beside those of VROOM itself, which is given our routes to time and to price."""

import copy
import json

import polyline
import pytest

from bench.days import day
from tests.town import corner
from vrpmtw.dropin.answer import answer
from vrpmtw.dropin.options import Options

pytest.importorskip("vroom", reason="needs pyvroom: `source .ci/services` installs it")
from bench.against_vroom import by_vroom, replayed


def ours(request, **options):
    return json.loads(
        json.dumps(answer(copy.deepcopy(request), Options(exploration=0, threads=1, **options)))
    )


def assert_covers(mine, theirs, path="answer"):
    """Every key of theirs is in mine, with the same type."""
    assert type(mine) is type(theirs), path
    if isinstance(theirs, dict):
        for key, value in theirs.items():
            assert key in mine, f"{path}.{key}"
            assert_covers(mine[key], value, f"{path}.{key}")
    elif isinstance(theirs, list):
        for own, other in zip(mine, theirs, strict=True):
            assert_covers(own, other, path)


def without_extras(mine, theirs):
    if isinstance(theirs, dict):
        return {key: without_extras(mine[key], theirs[key]) for key in theirs}
    return (
        [without_extras(*pair) for pair in zip(mine, theirs, strict=True)]
        if isinstance(theirs, list)
        else mine
    )


@pytest.mark.filterwarnings("ignore:costs.per_km is ignored")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "traits",
    [
        "tour speeds",
        "capacity pickups speeds mixed per_km setup",
        "capacity shipments open depots profiles speeds",
        "capacity costs per_km speeds",
        "shift speeds mixed per_km capacity",
    ],
)
def test_without_waiting_every_figure_is_vrooms(traits, seed):
    request = day(14, traits.split(), seed)
    mine = ours(request)
    theirs = replayed(request, mine)
    assert_covers(mine, theirs)
    del theirs["summary"]["computing_times"]
    assert without_extras(mine, theirs) == theirs


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "traits", ["windows capacity mixed", "window shipments per_km setup", "breaks mixed"]
)
def test_with_waiting_the_costs_and_totals_are_vrooms(traits, seed):
    request = day(14, traits.split(), seed)
    mine = ours(request)
    theirs = replayed(request, mine)
    for answer_of_either in (mine, theirs):
        for route in answer_of_either["routes"]:
            route["steps"].sort(key=lambda step: step["type"] == "break")
    assert_covers(mine["summary"], theirs["summary"])
    assert_covers(mine["routes"], theirs["routes"])
    for key in ("cost", "duration", "setup", "service"):
        assert [route[key] for route in mine["routes"]] == [route[key] for route in theirs["routes"]]


def test_an_unassigned_task_has_vrooms_keys():
    request = day(4, ["capacity"], 1)
    request["jobs"][0] |= {"delivery": [999], "description": "Café"}
    theirs = by_vroom(request)["unassigned"]
    assert len(theirs) == 1
    assert without_extras(ours(request)["unassigned"], theirs) == theirs


@pytest.mark.parametrize("own_matrix", [None, "durations", "costs"])
def test_two_profiles_with_geometry_from_real_osrm(cars, bikes, own_matrix):
    points = [list(corner(east, north)) for east, north in [(1, 1), (0, 7.5), (4.5, 2), (9, 8.5), (6.5, 6)]]

    def place(key, row):
        return {key: points[row]} | ({f"{key}_index": row} if own_matrix else {})

    request = {
        "vehicles": [
            {"id": 1, **place("start", 0), **place("end", 0), "skills": [1]},
            {"id": 2, **place("start", 0), "skills": [2], "profile": "bike"},
        ],
        "jobs": [{"id": row, **place("location", row), "skills": [1 + row % 2]} for row in range(1, 5)],
    }
    if own_matrix:
        request["matrices"] = {"car": {own_matrix: [[100 * abs(a - b) for a in range(5)] for b in range(5)]}}
    osrm = {"car": cars, "bike": bikes}
    mine = ours(request, osrm=osrm, geometry=True)
    servers = {profile: url.removeprefix("http://") for profile, url in osrm.items()}
    theirs = replayed(request, mine, servers=servers, geometry=True)
    del theirs["summary"]["computing_times"]
    for own, other in zip(mine["routes"], theirs["routes"], strict=True):
        assert set(polyline.decode(own["geometry"])) == set(polyline.decode(other.pop("geometry")))
        assert ("location_index" in own["steps"][0]) == bool(own_matrix)
    assert without_extras(mine, theirs) == theirs


@pytest.mark.filterwarnings("ignore:max_distance is ignored")
@pytest.mark.parametrize(("geometry", "per_km", "left"), [(False, 0, 0), (False, 1, 1), (True, 0, 1)])
def test_max_distance_counts_only_where_vroom_has_distances(cars, geometry, per_km, left):
    start = {"start": corner(2, 0), "start_index": 0}
    request = {
        "vehicles": [
            {"id": 1, **start, "max_distance": 5, "skills": [1]},
            {"id": 2, **start, "costs": {"per_km": per_km}},
        ],
        "jobs": [{"id": 1, "location": corner(2, 1), "location_index": 1, "skills": [1]}],
        "matrix": [[0, 60], [60, 0]],
    }
    mine = ours(json.loads(json.dumps(request)), osrm={"car": cars}, geometry=geometry)
    theirs = by_vroom(request, servers={"car": cars.removeprefix("http://")}, geometry=geometry)
    assert len(mine["unassigned"]) == len(theirs["unassigned"]) == left
