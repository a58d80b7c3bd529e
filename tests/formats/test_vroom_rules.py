"""Shipments, breaks, reloads and prices through VROOM's JSON: in, out, and back."""

import copy
import json

import pytest

from tests.formats.test_vroom_input import TABLE, document
from vrpmtw.base.errors import InputError
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.formats.verdict import verdict
from vrpmtw.formats.vroom import plan as plan_file
from vrpmtw.formats.vroom.output import dumps, to_document
from vrpmtw.formats.vroom.problem import from_document
from vrpmtw.model.problem import Matrices
from vrpmtw.model.vehicle import Break, Reload
from vrpmtw.model.visit import Shipment, Visit

pytestmark = pytest.mark.filterwarnings("error")
DAY = {
    "vehicles": [
        {
            "id": 4,
            "start_index": 0,
            "capacity": [5],
            "breaks": [
                {"id": 1, "description": "Tea", "service": 3, "time_windows": [[4, 4]], "max_load": [5]}
            ],
            "reloads": [{"location_index": 0, "service": 2, "time_windows": [[0, 99]]}],
            "max_reloads": 1,
            "overtime_after": 50,
            "costs": {"per_overtime_hour": 7200},
        }
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [4], "time_windows": [[0, 13]], "window_costs": [6]},
        {"id": 2, "location_index": 2, "delivery": [9], "prize": 100},
    ],
    "shipments": [
        {
            "amount": [2],
            "priority": 3,
            "vehicles": [4],
            "pickup": {"id": 1, "location_index": 1, "time_windows": [[0, 5], [30, 60]]},
            "delivery": {"id": 1, "location_index": 2, "description": "Mill", "service": 1},
        }
    ],
    "matrices": {"car": {"durations": TABLE}},
}
ROUTE = [("break", 1), 1, ("reload", 0), ("pickup", 1), ("delivery", 1)]


@pytest.fixture(scope="module")
def plan():
    return make_plan(from_document(DAY, "in"), "distance", {4: ROUTE})


def test_every_key_reaches_the_model_and_the_document_stays_as_it_was():
    given = copy.deepcopy(DAY)
    problem = from_document(given, "in")
    (vehicle,) = problem.vehicles
    assert vehicle.breaks == (Break(id=1, name="Tea", service=3, windows=[(4, 4)], max_load=5),)
    assert vehicle.reloads == (Reload(0, service=2, windows=[(0, 99)]),)
    assert (vehicle.max_reloads, vehicle.overtime_after, vehicle.per_overtime_hour) == (1, 50, 7200)
    pickup = Visit(1, id=1, windows=[(0, 5), (30, 60)], vehicles={4})
    delivery = Visit(2, id=1, name="Mill", service=1, vehicles={4})
    assert problem.shipments == (Shipment(pickup, delivery, amount=2, priority=3),)
    assert given == DAY


def test_shipments_need_no_jobs():
    assert len(from_document({key: DAY[key] for key in DAY if key != "jobs"}, "in").tasks) == 2


def test_the_output_has_each_kind_of_step(plan):
    found = to_document(plan)
    (route,) = found["routes"]
    keys = ("type", "id", "location_index", "arrival", "duration", "load", "time_window")
    assert [tuple(map(step.get, keys)) for step in route["steps"]] == [
        ("start", None, 0, 0, 0, [4], None),
        ("break", 1, None, 4, 4, [4], [4, 4]),
        ("job", 1, 1, 13, 10, [0], [0, 13]),
        ("reload", None, 0, 24, 21, [0], [0, 99]),
        ("pickup", 1, 1, 36, 31, [2], [30, 60]),
        ("delivery", 1, 2, 66, 61, [0], None),
        ("end", None, 2, 67, 61, [0], None),
    ]
    assert (route["steps"][1]["description"], route["steps"][2]["window_cost"]) == ("Tea", 6)
    totals = {
        "cost": 61 + 6 + 2 * 17,
        "overtime": 17,
        "service": 6,
        "priority": 6,
        "delivery": [6],
        "pickup": [2],
    }
    assert route.items() >= totals.items()
    assert found["summary"].items() >= {"cost": 201, "prizes_forgone": 100}.items()
    assert json.loads(dumps(plan)) == found


def test_the_output_reads_back_and_passes_the_check(plan):
    stated = plan_file.from_document(to_document(plan), "plan", plan.problem)
    assert (stated.routes, stated.unassigned) == ({4: ROUTE}, [2])
    assert stated.booked == {1: (0, 13), ("pickup", 1): (30, 60)}
    assert plan_file.windows_from_document(to_document(plan), "plan", plan.problem) == stated.booked
    found = verdict(plan.problem, stated, "distance")
    assert (found.checked.cost, found.warning) == (201, "")


def test_the_output_can_be_pasted_into_steps(plan):
    vehicle = DAY["vehicles"][0] | {"steps": to_document(plan)["routes"][0]["steps"]}
    assert from_document(DAY | {"vehicles": [vehicle]}, "in").initial == {4: tuple(ROUTE)}


def test_a_reload_is_found_by_its_coordinates_though_its_index_has_changed():
    step = {"type": "reload", "location": [5.1, 52], "location_index": 0}
    vehicle = {
        "id": 1,
        "start": [5, 52],
        "reloads": [{"location": [5, 52]}, {"location": [5.1, 52]}],
        "steps": [step],
    }
    problem = from_document({"jobs": [], "vehicles": [vehicle]}, "in")
    assert problem.initial == {1: (("reload", 1),)}
    with pytest.raises(InputError, match="several reloads"):
        from_document({"jobs": [], "vehicles": [vehicle | {"steps": [{"type": "reload"}]}]}, "in")


def test_roads_are_asked_once_for_what_the_file_lacks():
    asked = []

    def roads(profile, coordinates, _):
        asked.append((profile, coordinates.tolist()))
        return Matrices([[7] * 3] * 3, [[8] * 3] * 3)

    depot = {"start_index": 0, "start": [0, 0]}
    fleet = [{"id": 1, "costs": {"per_km": 1}}, {"id": 2, "profile": "bike"}, {"id": 3, "profile": "bike"}]
    jobs = [{"id": k, "location_index": k, "location": [k, 0]} for k in (1, 2)]
    given = document(jobs=jobs, vehicles=[vehicle | depot for vehicle in fleet])
    matrices = from_document(given, "in", roads=roads).matrices
    assert asked == [(profile, [[0, 0], [1, 0], [2, 0]]) for profile in ("car", "bike")]
    assert matrices["car"].durations.tolist() == TABLE
    assert (matrices["car"].distances[0, 1], matrices["bike"].durations[0, 1]) == (8, 7)
    del jobs[1]["location"]
    with pytest.raises(InputError, match=r"'car' has no distances: roads need .*; job 2 has none"):
        from_document(given, "in", roads=roads)
