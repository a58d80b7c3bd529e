import pytest

from vrpmtw.base.errors import InputError
from vrpmtw.formats.vroom.plan_mode import evaluate
from vrpmtw.formats.vroom.problem import from_document

pytestmark = pytest.mark.filterwarnings("error")
TENS = [[10 * (i != j) for j in range(4)] for i in range(4)]
SHIPMENT = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2}}


def job(job_id, **keys):
    return {"type": "job", "id": job_id, **keys}


def planned(steps, first=(), second=(), table=TENS, **vehicle):
    document = {
        "jobs": [
            {"id": 1, "location_index": 1, **dict(first)},
            {"id": 2, "location_index": 2, **dict(second)},
        ],
        "shipments": [SHIPMENT],
        "vehicles": [
            {"id": 1, "start_index": 0, "end_index": 0, "steps": steps, **vehicle},
            {"id": 2, "end_index": 0, "capacity": [1]},
        ],
        "matrices": {"car": {"durations": table, "distances": TENS}},
    }
    return evaluate(document, from_document(document, "in", plan_mode=True))


def times(found):
    return [(step["arrival"], step["waiting_time"]) for step in found["routes"][0]["steps"]]


def causes(found):
    return [" ".join(v["cause"] for v in step["violations"]) for step in found["routes"][0]["steps"]]


def test_a_feasible_route_is_as_short_and_then_as_early_as_can_be():
    found = planned([job(1), job(2)], {"time_windows": [[0, 10], [100, 200]]}, {"time_windows": [[150, 300]]})
    assert times(found) == [(130, 0), (140, 0), (150, 0), (160, 0)]
    assert found["summary"].items() >= {"cost": 30, "routes": 1, "violations": []}.items()
    assert [left["type"] for left in found["unassigned"]] == ["pickup", "delivery"]
    assert "reason" not in found["unassigned"][0]


def test_one_early_start_beats_two_delays():
    found = planned(
        [job(1), job(2)], {"time_windows": [[50, 60]]}, {"time_windows": [[0, 40]]}, time_window=[0, 50]
    )
    assert times(found) == [(20, 0), (30, 0), (40, 0), (50, 0)]
    assert causes(found) == ["", "lead_time", "", ""]
    assert found["summary"]["violations"] == [{"cause": "lead_time", "duration": 20}]


def test_service_keys_are_hard():
    steps = [
        {"type": "start", "service_before": 5},
        job(1, service_at=40),
        {"type": "end", "service_after": 70},
    ]
    found = planned(steps, {"time_windows": [[0, 30]]}, time_window=[0, 65])
    assert times(found) == [(5, 0), (15, 25), (50, 20)]
    assert found["routes"][0]["violations"] == [{"cause": "delay", "duration": 10 + 5}]
    assert found["summary"]["waiting_time"] == 45


def test_a_break_splits_a_leg_and_its_distance():
    rest = {"id": 1, "service": 5, "time_windows": [[4, 4]]}
    found = planned([{"type": "break", "id": 1}, job(1)], {"time_windows": [[0, 15]]}, breaks=[rest])
    assert times(found) == [(0, 0), (4, 0), (15, 0), (25, 0)]
    assert [step["distance"] for step in found["routes"][0]["steps"]] == [0, 4, 10, 20]


@pytest.mark.parametrize(
    ("first", "vehicle", "expected"),
    [
        ({"pickup": [2]}, {"capacity": [1]}, ["", "load", "load", "load"]),
        ({"skills": [1]}, {}, ["", "skills", "", ""]),
        ({}, {"max_tasks": 1}, ["", "", "max_tasks", ""]),
        ({}, {"max_travel_time": 15}, ["", "", "max_travel_time", "max_travel_time"]),
        ({}, {"max_distance": 25}, ["", "", "", "max_distance"]),
        ({}, {"max_duration": 25}, ["", "", "", "max_duration"]),
        ({"vehicles": [2]}, {}, ["", "vehicles", "", ""]),
    ],
)
def test_a_rule_is_reported_at_the_steps_that_break_it(first, vehicle, expected):
    found = planned([job(1), job(2)], first, **vehicle)
    assert causes(found) == expected
    assert found["summary"]["violations"] == found["routes"][0]["violations"] == [{"cause": max(expected)}]


def test_shipments_breaks_and_reloads_out_of_place():
    steps = [{"type": "delivery", "id": 1}, {"type": "reload"}, {"type": "break", "id": 1}, job(1)]
    vehicle = {"breaks": [{"id": 1, "max_load": [0]}, {"id": 2}], "reloads": [{"location_index": 3}]}
    found = planned(steps, {"delivery": [1]}, capacity=[1], max_reloads=0, **vehicle)
    assert causes(found) == ["", "precedence", "max_reloads", "max_load", "", ""]
    assert {"cause": "missing_break"} in found["routes"][0]["violations"]


def test_our_prices_are_paid_and_a_release_time_opens_the_shift():
    first = {"release_time": 20, "time_windows": [[0, 99]], "window_costs": [7]}
    costs = {"per_overtime_hour": 3600}
    found = planned([job(1, service_at=25)], first, {"prize": 100}, overtime_after=15, costs=costs)
    assert found["summary"]["cost"] == 20 + 7 + 5 + 100
    assert found["routes"][0]["steps"][0]["violations"] == [{"cause": "lead_time", "duration": 5}]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([job(1), job(1)], "job 1 is in the steps twice"),
        ([job(1, service_at=9)], "no times keep its service_at"),
        ([job(1, service_after=50), job(2, service_before=59)], "no times keep"),
        ([job(1, service_at="noon")], "step 1: service_at must be a number"),
        ([job(2), job(1)], "there is no way from visit 2 to visit 1"),
    ],
)
def test_what_cannot_be_driven_is_refused(steps, message):
    table = [*TENS[:2], [10, None, 0, 10], TENS[3]]
    with pytest.raises(InputError, match=f"vehicle 1: {message}"):
        planned(steps, table=table)
