import itertools

import pytest

from bench.days import day
from vrpmtw.dropin.answer import answer
from vrpmtw.dropin.options import Options


def solved(request):
    return answer(request, Options(exploration=0, threads=1))


def test_a_window_that_only_vrooms_rounding_reaches():
    # 1 / 1.5 is 0.67 to VROOM and 1 / 3 is 0.33: a leg of 3,000 takes 2,010 or 990, not 2,000 or 1,000.
    def request(speed_factor, closes):
        return {
            "vehicles": [{"id": 1, "start_index": 0, "speed_factor": speed_factor}],
            "jobs": [{"id": 1, "location_index": 1, "time_windows": [[0, closes]]}],
            "matrix": [[0, 3000], [3000, 0]],
        }

    assert solved(request(3, 990))["summary"]["cost"] == 990
    assert solved(request(1.5, 2009))["summary"]["unassigned"] == 1


@pytest.mark.parametrize("midnight", [0, 1_700_000_000])
def test_a_window_met_to_the_hundredth_at_any_speed(midnight):
    for percent in range(30, 300, 13):
        arrival = midnight + 7 * int(10_000 / percent + 0.5)
        vehicle = {"id": 1, "start_index": 0, "speed_factor": percent / 100, "time_window": [midnight, 4e9]}
        job = {"id": 1, "location_index": 1, "time_windows": [[midnight, arrival]]}
        plan = solved({"vehicles": [vehicle], "jobs": [job], "matrix": [[0, 700], [700, 0]]})
        assert plan["routes"][0]["steps"][1]["arrival"] == arrival


@pytest.mark.parametrize("matrices", [True, False])
def test_whole_figures_add_up(matrices):
    plan = solved(day(20, ["windows", "speeds", "breaks", "setup", "mixed"], 1, matrices=matrices))
    for route in plan["routes"]:
        for step, after in itertools.pairwise(route["steps"]):
            busy = (
                step["waiting_time"] + step["setup"] + step["service"] + after["duration"] - step["duration"]
            )
            assert type(busy) is int
            assert step["arrival"] + busy == after["arrival"]
            if "time_window" in step:
                assert (
                    step["time_window"][0] <= step["arrival"] + step["waiting_time"] <= step["time_window"][1]
                )
    assert plan["summary"]["cost"] == sum(route["cost"] for route in plan["routes"])


def test_prices_that_vroom_lacks_are_in_the_cost():
    # 200 of driving, 7 for the window, 50 s of overtime at 2 a second, and a prize of 3 forgone.
    vehicle = {"id": 1, "start_index": 0, "end_index": 0, "overtime_after": 150}
    jobs = [
        {"id": 1, "location_index": 1, "time_windows": [[0, 500]], "window_costs": [7]},
        {"id": 2, "location_index": 2, "prize": 3.2},
    ]
    matrix = [[0, 100, 100], [100, 0, 100], [100, 100, 0]]
    plan = solved(
        {"vehicles": [vehicle | {"costs": {"per_overtime_hour": 7200}}], "jobs": jobs, "matrix": matrix}
    )
    assert (plan["routes"][0]["cost"], plan["summary"]["cost"]) == (307, 310)
