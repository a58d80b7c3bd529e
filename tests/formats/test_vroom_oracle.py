"""`check` and plan mode beside VROOM itself."""

import json
import random

import pytest

from vrpmtw.formats.verdict import verdict
from vrpmtw.formats.vroom import plan as plan_file
from vrpmtw.formats.vroom.plan_mode import evaluate
from vrpmtw.formats.vroom.problem import from_document

vroom = pytest.importorskip("vroom")


def random_document(rng):
    def windows():
        ends = sorted(rng.sample(range(4000), 2 * rng.randint(1, 3)))
        return {"time_windows": [ends[k : k + 2] for k in range(0, len(ends), 2)]} if timed else {}

    def task(task_id):
        return {
            "id": task_id,
            "location_index": rng.randrange(6),
            "service": rng.randint(0, 99),
            "setup": 30,
        } | windows()

    timed = rng.random() < 0.7
    vehicle = {"id": 1, "start_index": 0, "end_index": 0, "capacity": [6], "max_tasks": 5}
    vehicle["costs"] = {"fixed": 9, "per_hour": rng.choice([3600, 5000]), "per_task_hour": 1000}
    if timed:
        vehicle["time_window"] = [0, 5000]
        vehicle["breaks"] = [{"id": 1, "service": 200, "max_load": [4]} | windows()]
    table = [[rng.randint(1, 400) * (i != j) for j in range(6)] for i in range(6)]
    return {
        "jobs": [task(k) | {"delivery": [rng.randint(0, 3)]} for k in range(4)],
        "shipments": [{"pickup": task(1), "delivery": task(1), "amount": [2]}],
        "vehicles": [vehicle],
        "matrices": {"car": {"durations": table}},
    }


@pytest.fixture
def loaded(tmp_path):
    def load(document):
        (tmp_path / "in.json").write_text(json.dumps(document))
        return vroom.Input.from_json(tmp_path / "in.json")

    return load


def test_vrooms_plans_pass_at_their_stated_cost(loaded):
    for seed in range(60):
        document = random_document(rng := random.Random(seed))
        document["vehicles"][0]["speed_factor"] = rng.choice([1, 0.7, 1.2, 3])
        problem = from_document(document, "in")
        theirs = loaded(document).solve(exploration_level=1, nb_threads=1).to_dict()
        found = verdict(problem, plan_file.from_document(theirs, "plan", problem), "distance")
        assert (found.fault, found.warning) == ("", ""), seed


def test_plan_mode_finds_the_same_violations_and_misses_windows_by_no_more(loaded):
    def timing(answer):
        start, *_, end = answer["routes"][0]["steps"]
        missed = sum(found.get("duration", 0) for found in answer["summary"]["violations"])
        return missed, end["arrival"] - start["arrival"]

    def others(answer):
        return [
            (
                step["type"],
                step["load"],
                {found["cause"] for found in step["violations"]} - {"delay", "lead_time"},
            )
            for step in answer["routes"][0]["steps"]
        ]

    equal = 0
    for seed in range(60):
        document = random_document(rng := random.Random(seed))
        (vehicle,) = document["vehicles"]
        steps = [{"type": "job", "id": k} for k in range(4)] + [
            {"type": kind, "id": 1} for kind in ("pickup", "delivery")
        ]
        steps += [{"type": "break", "id": 1}] * ("breaks" in vehicle)
        vehicle["steps"] = rng.sample(steps, len(steps))
        ours, theirs = evaluate(document, from_document(document, "in")), loaded(document).check().to_dict()
        assert others(ours) == others(theirs), seed
        assert timing(ours) <= timing(theirs), seed
        equal += timing(ours) == timing(theirs)
    assert equal > 50
