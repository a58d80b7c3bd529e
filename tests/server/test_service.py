"""`vrpmtw serve`, as a process on a free port of loopback."""

import contextlib
import gzip
import json
import os
import signal
import socket
import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from bench.days import day
from bench.service import serving
from tests.town import corner
from vrpmtw.cli import main

pytest.importorskip("uvicorn", reason="needs the extra `serve`")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")

SMALL = ("--workers", "1", "--quick-workers", "1")
# Four places on a line, 100 s apart. The van serves job 1 at the far end, at 300 or at 2,000.
LINE = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [5], "time_window": [0, 3000]}],
    "jobs": [{"id": 1, "location_index": 3, "delivery": [1], "time_windows": [[300, 300], [2000, 2000]]}],
    "matrix": [[100 * abs(a - b) for a in range(4)] for b in range(4)],
}
PLAN = {"routes": [{"vehicle": 7, "steps": [{"type": "job", "id": 1, "time_window": [300, 300]}]}]}
LONG = day(300, ["windows"], 1, matrices=False) | {"options": {"l": 100, "t": 1}}


@pytest.fixture(scope="module")
def server():
    with serving(*SMALL, "--max-queue", "1", "--max-megabytes", "1", "--max-seconds", "100") as served:
        yield served


def until(server, **counts):
    for _ in range(3000):
        if counts.items() <= server.ask("/health")[1]["searches"].items():
            return
        time.sleep(0.02)
    pytest.fail(f"the server never had {counts}")


@contextlib.contextmanager
def sending(server, request):
    with contextlib.closing(server.connect()) as connection:
        connection.request("POST", "/", json.dumps(request))
        yield connection


def test_a_plan_is_made_and_checked(server):
    status, plan = server.ask("/", LINE | {"options": {"x": 0, "g": None, "t": "many", "i": "other.json"}})
    assert (status, plan["summary"]["cost"], plan.get("warnings")) == (200, 600, None)
    verdict = {"code": 0, "feasible": True, "cost": 600, "unassigned": []}
    assert server.ask("/check", {"problem": LINE, "plan": plan}) == (200, verdict)
    late = LINE | {"vehicles": [LINE["vehicles"][0] | {"time_window": [0, 599]}]}
    status, verdict = server.ask("/check", {"problem": late, "plan": plan})
    assert (status, verdict["feasible"]) == (200, False)
    assert "vehicle 7" in verdict["fault"]
    # Leaving at 1, the van can still serve job 1 at 2,000, but not at the 300 that was booked.
    late = LINE | {"vehicles": [LINE["vehicles"][0] | {"time_window": [1, 3000]}]}
    verdict = server.ask("/check", {"problem": late, "plan": PLAN})[1]
    assert (verdict["feasible"], [task["id"] for task in verdict["broken_bookings"]]) == (False, [1])


def test_its_own_rounded_plans_pass_its_check(server):
    for matrices in (True, False):
        problem = day(20, ["windows", "speeds", "breaks", "shipments"], 2, matrices=matrices)
        plan = server.ask("/", problem | {"options": {"x": 0}})[1]
        verdict = server.ask("/check", {"problem": problem, "plan": plan})[1]
        assert verdict.get("fault") is None
        assert verdict["cost"] == pytest.approx(plan["summary"]["cost"], abs=2 * len(plan["routes"]) + 10)


@pytest.mark.parametrize(("speed_factor", "closes"), [(3, 99), (1.5, 200)])
def test_a_plan_passes_by_vrooms_arithmetic_or_by_the_exact_one(server, speed_factor, closes):
    # VROOM takes 99 for the first leg, which is truly 100, and 201 for the second, which is truly 200.
    vehicle = LINE["vehicles"][0] | {"speed_factor": speed_factor}
    problem = LINE | {"vehicles": [vehicle], "jobs": [LINE["jobs"][0] | {"time_windows": [[0, closes]]}]}
    plan = {"routes": [{"vehicle": 7, "steps": [{"type": "job", "id": 1}]}]}
    assert server.ask("/check", {"problem": problem, "plan": plan})[1]["feasible"]


def test_each_slot_has_a_price_or_a_reason(server):
    # With 50 s of work at 100, the van would miss job 1's booked 300. On the way back it passes by at 500.
    order = {"location_index": 1, "service": 50, "time_windows": [[100, 100], [400, 900]]}
    request = {"problem": LINE, "plan": PLAN, "order": order}
    early, late = server.ask("/offer", request)[1]["offers"]
    assert (early["fits"], early["time_window"], bool(early["explanation"])) == (False, [100, 100], True)
    assert late == {
        "time_window": [400, 900],
        "fits": True,
        "cost": 0,
        "vehicle": 7,
        "position": 1,
        "start": 500,
    }
    by_vroom = {"routes": [{"vehicle": 7, "steps": [{"type": "job", "id": 1, "arrival": 300}]}]}
    assert server.ask("/offer", request | {"plan": by_vroom})[1]["offers"] == [early, late]
    assert server.ask("/offer", request | {"rebook": True})[1]["offers"][0]["position"] == 0


def test_a_shipment_is_offered_and_so_is_the_first_order_of_a_day(server):
    order = {"pickup": {"location_index": 2}, "delivery": {"location_index": 1, "time_windows": [[0, 999]]}}
    request = {"problem": LINE | {"jobs": []}, "plan": {"routes": []}, "order": order | {"amount": [2]}}
    (found,) = server.ask("/offer", request)[1]["offers"]
    assert (found["cost"], found["start"], found["pickup"]["start"]) == (400, 300, 200)


@pytest.mark.parametrize(
    ("path", "body", "status", "code", "cause"),
    [
        ("/", b"{", 400, 2, "cut off"),
        ("/", b"[" * 200_000, 400, 2, "nested deeper"),
        ("/", {"vehicles": 3, "jobs": 4}, 400, 2, "must be a list"),
        ("/", LINE | {"options": {"t": -1}}, 400, 2, "options.t"),
        ("/", LINE | {"options": {"x": float("inf")}}, 400, 2, "options.x"),
        ("/", LINE | {"options": {"g": True}}, 400, 2, "without --osrm"),
        ("/", LINE | {"options": {"l": 101}}, 413, 4, "time limit of 100 s"),
        ("/", LINE | {"shipments": [{}] * 500}, 413, 4, "1,001 locations"),
        ("/", LINE | {"vehicles": [{}] * 50_000}, 413, 4, "50,000 vehicles"),
        ("/", b" " * 2**23, 413, 4, "limit of 1 MB"),
        ("/check", {"problem": LINE}, 400, 2, "'plan' is missing"),
        ("/check", {"problem": "day.json", "plan": PLAN}, 400, 2, "must be an object"),
        ("/offer", {"problem": LINE, "plan": PLAN, "order": {"location_index": 9}}, 400, 2, "the order"),
        ("/offer", {"problem": {"jobs": [{}] * 1001}, "plan": PLAN, "order": {}}, 413, 4, "1,001"),
        ("/elsewhere", {}, 404, 2, "Not Found"),
        ("/", None, 405, 2, "Not Allowed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(server, path, body, status, code, cause):
    answer = server.ask(path, body)
    assert (answer[0], answer[1]["code"]) == (status, code)
    assert cause in answer[1]["error"]


def test_a_body_of_unstated_length_is_capped_too(server):
    with contextlib.closing(server.connect()) as connection:
        connection.request("POST", "/", (b" " * 2**16 for _ in range(40)))
        assert connection.getresponse().status == 413


def test_a_compressed_body_is_capped_at_its_full_size(server):
    def status(body, encoding):
        return server.ask("/", body, **{"Content-Encoding": encoding})[0]

    body = json.dumps(LINE).encode()
    assert status(gzip.compress(body), "gzip") == status(zlib.compress(body), "deflate") == 200
    assert status(gzip.compress(body + b" " * 2**20), "gzip") == 413
    assert (status(body, "gzip"), status(body, "br"), status(body, "identity")) == (400, 415, 200)


def test_a_full_queue_and_a_client_that_hangs_up(server):
    with sending(server, LONG):
        until(server, running=1)
        assert server.ask("/", LINE | {"jobs": [{}] * 1001})[0] == 413
        with sending(server, LONG):
            until(server, waiting=1)
            assert server.ask("/", LINE)[0] == 503
            assert (
                server.ask("/offer", {"problem": LINE, "plan": PLAN, "order": {"location_index": 1}})[0]
                == 200
            )
        until(server, running=1, waiting=0)
    until(server, running=0, waiting=0)
    assert server.ask("/", LINE)[0] == 200


def test_a_worker_that_dies_costs_one_request(server):
    with sending(server, LONG) as doomed, ThreadPoolExecutor() as executor:
        until(server, running=1)
        waiting = executor.submit(server.ask, "/", LINE)
        until(server, waiting=1)
        for worker in server.workers():
            os.kill(worker, signal.SIGKILL)
        response = doomed.getresponse()
        assert (response.status, json.load(response)["code"]) == (500, 1)
        assert waiting.result()[0] == 200
    assert server.ask("/check", {"problem": LINE, "plan": PLAN})[0] == 200


def test_answers_fit_the_description(server):
    jsonschema = pytest.importorskip("jsonschema", reason="`source .ci/services` installs it")
    description = server.ask("/openapi.json")[1]
    problem = day(12, ["windows", "capacity", "shipments", "breaks", "per_km", "short", "skills"], 1)
    both = {"problem": problem, "plan": server.ask("/", problem)[1]}
    order = {"location_index": 1, "time_windows": [[0, 1], [0, 86_400]]}
    for path, request in {"/": problem, "/check": both, "/offer": both | {"order": order}}.items():
        operation = description["paths"][path]["post"]
        answer = server.ask(path, request)[1]
        for body, part in ((request, operation["requestBody"]), (answer, operation["responses"]["200"])):
            schema = part["content"]["application/json"]["schema"]
            jsonschema.validate(body, schema | {"components": description["components"]})


def test_a_token_and_then_sigterm():
    token = {"Authorization": "Bearer open sesame"}
    with serving(*SMALL, VRPMTW_TOKEN="open sesame") as server, ThreadPoolExecutor() as executor:
        assert server.ask("/", LINE)[0] == server.ask("/check", {}, Authorization="Bearer opén")[0] == 401
        running = executor.submit(server.ask, "/", LONG | {"options": {"l": 1}}, **token)
        until(server, running=1)
        workers = server.workers()
        for process in (server.process.pid, *workers):
            os.kill(process, signal.SIGTERM)
        assert running.result()[1]["summary"]["routes"] > 0
        assert (server.process.wait(), server.process.stderr.read()) == (0, "")
        assert not any(Path(f"/proc/{worker}").exists() for worker in workers)


def test_the_openrouteservice_client_gets_a_plan_by_road(cars):
    ors = pytest.importorskip("openrouteservice", reason="`source .ci/services` installs it")
    from openrouteservice.optimization import Job, Vehicle

    with serving(*SMALL, "--osrm", f"driving-car={cars}", VRPMTW_TOKEN="key") as server:
        client = ors.Client(key="key", base_url=f"http://127.0.0.1:{server.port}")
        client._session.trust_env = False
        van = Vehicle(1, start=corner(0, 2), end=corner(0, 2), capacity=[4])
        plan = client.optimization([Job(5, corner(0, 5), amount=[1])], [van], geometry=True)
    # Three blocks north, and back round the one-way street.
    assert plan["summary"]["distance"] == pytest.approx(
        6 * 222.5 + 2 * 137.2, abs=2 * len(plan["routes"]) + 10
    )
    assert list(corner(1, 3)) in ors.convert.decode_polyline(plan["routes"][0]["geometry"])["coordinates"]


@pytest.mark.parametrize(
    ("flags", "token", "status", "cause"),
    [
        (["--workers", "0"], "key", 2, "--workers must be above 0"),
        (["--osrm", "5000"], "key", 2, "must look like"),
        ([], " ", 2, "set but empty"),
        ([], "key", 3, "already in use"),
    ],
)
def test_a_server_that_cannot_start(monkeypatch, capsys, flags, token, status, cause):
    monkeypatch.setenv("VRPMTW_TOKEN", token)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1]), *flags]) == status
    assert cause in capsys.readouterr().err
