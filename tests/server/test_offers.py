"""Offers on coordinates, where a worker remembers the plan and the roads."""

import json

import pytest

from bench.days import HOUR, day
from tests.town import BLOCK, corner
from vrpmtw.dropin.replies import reply
from vrpmtw.server import actions
from vrpmtw.server.settings import Settings


def ask(action, request, **settings):
    return reply(lambda: action(json.dumps(request).encode(), Settings(**settings)))


@pytest.mark.parametrize("traits", ["windows capacity setup", "window shipments breaks"])
def test_a_slot_costs_what_the_plan_with_it_costs_more(traits):
    problem = day(20, traits.split(), 3, matrices=False) | {"colour": "red"}
    plan = ask(actions.solve, problem | {"options": {"x": 0}})
    before = ask(actions.check, {"problem": problem, "plan": plan})["cost"]
    slots = [[hour * HOUR, (hour + 1) * HOUR] for hour in (9, 14)]
    for point in ([5.0, 52.0], problem["jobs"][0]["location"], [5.05, 51.98]):
        order = {"id": 99, "location": point, "setup": 300, "time_windows": slots}
        answer = ask(actions.offer, {"problem": problem, "plan": plan, "order": order})
        assert "colour" in answer["warnings"][0]
        for slot in answer["offers"]:
            tasks = {route["vehicle"]: [s for s in route["steps"] if "job" in s] for route in plan["routes"]}
            tasks.setdefault(slot["vehicle"], []).insert(slot["position"], {"type": "job", "id": 99})
            fleet = [vehicle | {"steps": tasks.get(vehicle["id"], [])} for vehicle in problem["vehicles"]]
            booked = problem | {"vehicles": fleet, "jobs": [*problem["jobs"], order], "options": {"c": True}}
            after = ask(actions.solve, booked)["summary"]["cost"]
            assert slot["cost"] == pytest.approx(after - before, abs=2 * len(fleet))


def test_orders_are_priced_by_road(cars):
    van = {"id": 1, "start": corner(2, 2), "costs": {"per_hour": 0, "per_km": 1000}}
    request = {
        "problem": {"vehicles": [van], "jobs": [{"id": 1, "location": corner(2, 4)}]},
        "plan": {"routes": [{"vehicle": 1, "steps": [{"type": "job", "id": 1}]}]},
    }
    orders = [{"location": corner(2, north)} for north in (5, 3, 7)]
    orders.append({"pickup": {"location": corner(2, 3)}, "delivery": {"location": corner(2, 6)}})
    for order, blocks in zip(orders, (1, 0, 3, 2), strict=True):
        (slot,) = ask(actions.offer, request | {"order": order}, osrm={"car": cars})["offers"]
        assert slot["cost"] == pytest.approx(blocks * BLOCK, abs=2)


@pytest.mark.parametrize("matrices", [True, False])
def test_an_order_that_the_problem_already_has(matrices):
    problem = day(6, ["shipments"], 1, matrices=matrices)
    for order, name in ((problem["jobs"][0], "job 7"), (problem["shipments"][0], "pickup 3")):
        answer = ask(actions.offer, {"problem": problem, "plan": {"routes": []}, "order": order})
        assert (answer["code"], f"already has {name}" in answer["error"]) == (2, True)


def test_a_shipment_with_too_many_pairs_of_windows():
    end = {"location": [5, 52], "time_windows": [[at, at] for at in range(40)]}
    problem = {"vehicles": [{"id": 1, "start": [5, 52]}], "jobs": []}
    request = {"problem": problem, "plan": {"routes": []}, "order": {"pickup": end, "delivery": end}}
    assert ask(actions.offer, request)["code"] == 4
