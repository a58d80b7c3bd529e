import json
import math

import pytest

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.limits import MAX_VISITS
from vrpmtw.formats.problems import parse
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

pytestmark = pytest.mark.filterwarnings("error")
TABLE = [[0, 10, 20], [11, 0, 30], [21, 31, 0]]
END = {"id": 1, "location_index": 1}


def document(job=(), vehicle=(), **top):
    return {
        "vehicles": [{"id": 4, "start_index": 0, **dict(vehicle)}],
        "jobs": [{"id": 0, "location_index": 1}, {"id": 7, "location_index": 2, **dict(job)}],
        "matrices": {"car": {"durations": TABLE}},
    } | top


def shipment(**keys):
    return {"pickup": END, "delivery": END} | keys


def parsed(given):
    return parse((given if isinstance(given, str) else json.dumps(given)).encode(), "in.json")


def test_every_key_of_a_job():
    same = {"setup": 1, "service": 2, "delivery": [3], "pickup": [4], "skills": [5], "priority": 6}
    same |= {"setup_per_type": {"van": 7}, "service_per_type": {"van": 8}}
    same |= {"release_time": 13, "prize": 14, "window_costs": [15], "vehicles": [4]}
    own = {"description": "Mill", "time_windows": [[9, 10]], "location": [11, 12]}
    problem = parsed(document(same | own, {"capacity": [9]}))
    assert problem.visits[1] == Visit(2, id=7, name="Mill", windows=[(9, 10)], **same)
    assert problem.coordinates[2].tolist() == [11, 12]
    assert not estimate_note(problem)


def test_every_key_of_a_vehicle():
    same = {"profile": "bike", "type": "cargo", "capacity": [1], "skills": [2], "speed_factor": 0.5}
    same |= {"max_tasks": 3, "max_travel_time": 4, "max_distance": 5, "max_duration": 6}
    rates = {"per_hour": 8, "per_task_hour": 9, "per_km": 10}
    steps = [{"type": "start"}, {"type": "job", "id": 7}, {"type": "job", "id": 0}, {"type": "end"}]
    own = {"description": "Blue", "end_index": 2, "time_window": [11, 12], "costs": {"fixed": 7} | rates}
    matrices = {"bike": {"durations": TABLE, "distances": TABLE}}
    problem = parsed(
        document(vehicle=same | own | {"steps": steps, "breaks": []}, matrices=matrices, shipments=[])
    )
    assert problem.vehicles == (
        Vehicle(id=4, name="Blue", end=2, shift=(11, 12), fixed_cost=7, **same, **rates),
    )
    assert problem.initial == {4: (7, 0)}


def test_an_absent_end_is_an_open_route_and_null_is_absent():
    problem = parsed(document({"time_windows": None}, {"end_index": None}))
    assert (problem.vehicles[0].end, problem.visits[1].windows) == (None, ())


def test_deprecated_keys():
    problem = parsed(document({"amount": [3]}, {"capacity": [9]}, matrices=None, matrix=TABLE))
    assert problem.visits[1].delivery == (3,)
    assert problem.matrices["car"].durations.tolist() == TABLE


def test_without_matrices_equal_coordinates_are_one_location():
    jobs = [{"id": k, "location": [2.35, 48.85], "location_index": 90 + k} for k in (1, 2)]
    problem = parsed({"vehicles": [{"id": 1, "start": [2.3, 48.8]}], "jobs": jobs})
    assert problem.coordinates[[v.location for v in problem.visits]].tolist() == [[2.35, 48.85]] * 2
    assert len(problem.coordinates) == 2
    assert "estimate" in estimate_note(problem)


@pytest.mark.parametrize(
    ("given", "remark"),
    [
        (document({"time_window": [0, 5]}), "job 7: .*'time_window' is ignored. Did you mean 'time_windows'"),
        (document(vehicle={"time_windows": []}), "vehicle 4: .*Did you mean 'time_window'"),
        (document(vehicle={"costs": {"per_hr": 1}}), "costs of vehicle 4: .*Did you mean 'per_hour'"),
        (document(matrices={"car": {"durations": TABLE, "distance": TABLE}}), "Did you mean 'distances'"),
        (document(shipment=[1]), "Did you mean 'shipments'"),
        (document({"colour": "red"}), "'colour' is ignored. The nearest known key is"),
        (document({"amount": [1], "pickup": [2]}, {"capacity": [9]}), "'amount' is ignored"),
        (
            document(
                vehicle={"costs": {"per_km": 1}},
                matrices={"car": dict.fromkeys(("durations", "distances", "costs"), TABLE)},
            ),
            "per_km is added to the costs matrix",
        ),
        (document(matrix=TABLE), "'matrix' is ignored"),
        (document(vehicle={"steps": [{"type": "start", "service_at": 5}]}), "'service_at' is ignored"),
        (document(vehicle={"start_index": None}), "neither a start nor an end"),
    ],
)
def test_nothing_is_ignored_in_silence(given, remark):
    with pytest.warns(InputWarning, match=remark):
        parsed(given)


def test_one_warning_speaks_for_all_jobs():
    with pytest.warns(InputWarning, match="job 0 and 99 more") as caught:
        parsed(document(jobs=[{"id": k, "location_index": 1, "note": ""} for k in range(100)]))
    assert len(caught) == 1


def car(**tables):
    return document(matrices={"car": {"durations": TABLE} | tables})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (document(shipments=[{"pickup": END}]), "shipments, item 1: the shipment has no delivery"),
        (document(shipments=[shipment(), shipment()]), "pickup 1: the id is repeated: items 1 and 2"),
        (document(shipments=[shipment(delivery={"id": 3})]), "delivery 3: location_index is missing"),
        (document(shipments=[shipment(amount=[-1])]), "the shipment of pickup 1: amount is negative"),
        (document(vehicle={"breaks": [{}]}), "vehicle 4: breaks, item 1: the break has no id"),
        (document(vehicle={"breaks": [{"id": 2, "service": -1}]}), "vehicle 4: break 2: service is negative"),
        (
            document(vehicle={"breaks": [{"id": 2, "service": 9}], "time_window": [0, 8]}),
            "vehicle 4: break 2 does not fit into the shift",
        ),
        (document(vehicle={"reloads": [{}]}), "vehicle 4: reloads, item 1: location_index is missing"),
        (document(vehicle={"steps": [{"type": "pickup", "id": 7}]}), "step 1: there is no pickup 7"),
        (document(vehicle={"steps": [{"type": "break", "id": 7}]}), "step 1: there is no break 7"),
        (document(vehicle={"steps": [{"type": "reload"}]}), "step 1: the vehicle has no reload"),
        (document({"window_costs": [1]}), "job 7: window_costs needs a price for each of its 0 windows"),
        (document({"vehicles": [5]}), "job 7: it is tied to vehicle 5, which is not in the fleet"),
        (document({"vehicles": []}), "job 7: vehicles is empty"),
        (document(vehicle={"steps": [{"type": "job", "id": 1}]}), "vehicle 4: step 1: there is no job 1"),
        (document({"time_windows": [[9, 5]]}), r"job 7: the window \[9, 5\] closes before it opens"),
        (document({"description": "a: b", "service": -1}), r"job 7 \('a: b'\): service is negative"),
        (document({"time_windows": [0, 5]}), "job 7: time_windows must be a list of pairs"),
        (document({"time_windows": []}), "job 7: time_windows is empty"),
        (
            document({"time_windows": [[0, 5]] * 1001}),
            "job 7: there are 1,001 time_windows; the limit is 1,000",
        ),
        (document({"id": 0}), "job 0: the id is repeated"),
        (document({"id": "A"}), "jobs, item 2: the job's id must be a whole number"),
        (document({"location_index": 3}), r"job 7: location_index 3 is outside the matrix \(3 rows\)"),
        (document({"location_index": None, "location": [1, 2]}), "job 7: location_index is missing"),
        (document(matrices=None), "job 0: location is missing"),
        (
            document(jobs=[{"id": 7, "location": [10, 91]}], matrices=None),
            "job 7: location .* the latitude is 91",
        ),
        (document({"service": math.nan}), "job 7: service is NaN"),
        (document({"service": "5"}), "job 7: service must be a number"),
        (document({"priority": 101}), "job 7: priority must be from 0 to 100"),
        (
            document({"delivery": [1, 2]}, {"capacity": [3]}),
            "job 7: its delivery has 2 units, .* vehicle 4 has 1",
        ),
        (document(vehicle={"time_window": [9, 5]}), "vehicle 4: time_window .* closes before it opens"),
        (document(vehicle={"speed_factor": 6}), "vehicle 4: speed_factor must be at most 5"),
        (document(vehicle={"profile": "bike"}), "vehicle 4: its profile 'bike' has no matrices"),
        (document(vehicle={"costs": {"per_km": 1}}), "vehicle 4: per_km .* distances matrix"),
        (car(costs=TABLE) | {"vehicles": [{"id": 4, "end_index": 0, "costs": {"per_hour": 1}}]}, "only one"),
        (car(durations=[[0, 1], [1]]), "'car': the durations matrix, row 1 has 1 entries"),
        (car(durations=[[0, -1], [1, 0]]), "row 0, column 1 is negative"),
        (car(durations=[[0, 1], ["far", 0]]), "row 1, column 0 is 'far', not a number"),
        (car(durations=None, distances=TABLE), "the durations matrix is missing"),
        (document(jobs=[{}] * (MAX_VISITS + 1)), f"jobs; the limit is {MAX_VISITS:,}"),
        (document(vehicles=[]), "no vehicle"),
        ({"vehicles": []}, "the key 'jobs' is missing"),
        ({"code": 0, "routes": []}, "this is a plan"),
        (
            json.dumps(document({"setup": 1})).replace('"setup"', '"setup": 2, "setup"'),
            "job 7: .*given twice",
        ),
        ('{"jobs": [\n{"id": 1', "line 2, column 9: the JSON is cut off"),
        ('{"jobs": [1,\n,2]}', "line 2, column 1: this is not valid JSON"),
        ("[" * 100_000, "nested deeper than the limit of 32"),
        ("[]", "must be an object"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_job_or_vehicle(given, message):
    with pytest.raises(InputError, match=f"^in.json.*{message}"):
        parsed(given)


def test_brackets_in_text_are_not_nesting():
    assert parsed(document({"description": '\\"' + "[" * 99})).visits[1].name.endswith("[[[")
