"""Files as VROOM's users write them."""

import math
from pathlib import Path

import pytest

from tests.formats.test_vroom_input import document
from vrpmtw.base.errors import InputWarning
from vrpmtw.files import read
from vrpmtw.formats.vroom.output import to_document
from vrpmtw.formats.vroom.problem import from_document
from vrpmtw.solving.solve import solve

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).parents[1] / "cases" / "vroom"


def solved(case):
    return to_document(solve(read(CASES / f"{case}.json"), iterations=20))


def locations(found):
    return {step.get("id"): step.get("location") for step in found["routes"][0]["steps"]}


@pytest.mark.parametrize("case", ["altitude", "projected-coordinates", "empty-profile", "largest-close"])
def test_they_read_like_the_plain_file(case):
    assert solved(case)["summary"]["cost"] == 1600


def test_each_job_keeps_its_own_coordinates():
    found = solved("same-index-own-coordinates")
    assert found["summary"]["cost"] == 1200
    assert locations(found) == {None: [4.87, 52.38], 1: [4.88, 52.37], 2: [4.8801, 52.3702]}
    assert locations(solved("projected-coordinates"))[2] == [121000, 485800]


def test_a_job_at_the_depots_index_does_not_move_the_depot():
    given = document(jobs=[{"id": 1, "location_index": 0, "location": [1e-7, 2]}], vehicle={"start": [3, 4]})
    steps = to_document(solve(from_document(given, "in"), iterations=1))["routes"][0]["steps"]
    assert [step["location"] for step in steps] == [[3, 4], [1e-7, 2], [1e-7, 2]]


def test_null_is_no_road():
    found = solved("null-is-no-road")
    assert found["summary"]["cost"] == 1200
    assert [(left["id"], left["reason"]) for left in found["unassigned"]] == [(2, "no_road")]


def test_the_largest_number_is_no_limit():
    most = 2**64 - 1
    limits = {"max_travel_time": most, "max_distance": most, "capacity": [most], "time_window": [5, most]}
    (vehicle,) = from_document(document(vehicle=limits), "in").vehicles
    assert (vehicle.max_travel_time, vehicle.max_distance, vehicle.shift) == (
        math.inf,
        math.inf,
        (5, math.inf),
    )


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        (
            "leg-of-68-years",
            "job 2: the leg from location 0 to 2 takes 2147483647 s.* For no road, write null",
        ),
        ("swapped-coordinates", "job 4: .* longitude and latitude swapped it would be among them"),
        ("no-capacity", "vehicle 2: it has no capacity"),
    ],
)
def test_what_is_probably_a_slip_gets_one_warning(case, warning):
    with pytest.warns(InputWarning, match=warning) as caught:
        read(CASES / f"{case}.json")
    assert len(caught) == 1


def test_a_far_job_is_no_slip_unless_one_explains_it():
    def with_job_at(point):
        jobs = [{"id": k, "location": at} for k, at in enumerate([[-74, 40.7], [-73.9, 40.8], point])]
        return from_document({"jobs": jobs, "vehicles": [{"id": 1, "start": [-74, 40.8]}]}, "in")

    assert len(with_job_at([-87.6, 41.9]).visits) == 3
    with pytest.warns(InputWarning, match="job 2: .* the other sign on its longitude"):
        with_job_at([74, 40.75])


def test_an_endless_leg_that_nothing_uses_gives_no_warning():
    table = [[0, 1, 2**31], [1, 0, 2**31], [2**31, 2**31, 0]]
    given = document(jobs=[{"id": 1, "location_index": 1}], matrices={"car": {"durations": table}})
    assert from_document(given, "in").matrices["car"].durations[0, 2] == 2**31
