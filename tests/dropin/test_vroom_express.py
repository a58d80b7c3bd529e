"""The real vroom-express, with our command as its `vroom`. Only its config.yml is the test's own."""

import contextlib
import http.client
import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import polyline
import pytest

from tests.town import corner, free_port, listening

ROOT = Path(__file__).parents[2]
# Debian has the other packages that vroom-express needs. These two add headers, and rotate the access log.
STAND_INS = {
    "helmet": "module.exports = () => (request, response, next) => next();",
    "rotating-file-stream": "exports.createStream = path => require('fs').createWriteStream(path);",
}
VAN = {"id": 1, "start": corner(1, 1), "end": corner(1, 1)}
JOB = {"id": 5, "location": corner(1, 3), "description": "Café"}


def config(port, servers):
    options = {"geometry": False, "planmode": False, "threads": 4, "explore": 5, "override": list("cgltx")}
    caps = {"limit": "1mb", "logsize": "100M", "maxlocations": 1000, "maxvehicles": 200, "timeout": 300_000}
    places = {"logdir": "..", "path": "", "baseurl": "/", "port": {"host": "127.0.0.1", "port": port}}
    osrm = {name: {"host": "127.0.0.1", "port": url.rpartition(":")[2]} for name, url in servers.items()}
    return {"cliArgs": options | caps | places | {"router": "osrm"}, "routingServers": {"osrm": osrm}}


@pytest.fixture(scope="module")
def ask(tmp_path_factory, cars, bikes):
    if not os.environ.get("VRPMTW_VROOM_EXPRESS"):
        pytest.skip("needs a checkout of vroom-express in VRPMTW_VROOM_EXPRESS: see .ci/services")
    checkout, home, port = (
        Path(os.environ["VRPMTW_VROOM_EXPRESS"]),
        tmp_path_factory.mktemp("js"),
        free_port(),
    )
    for folder in ("src", "healthchecks"):
        shutil.copytree(checkout / folder, home / folder)
    (home / "config.yml").write_text(json.dumps(config(port, {"car": cars, "bike": bikes})))
    (tools := home / "tools").mkdir()
    for name, source in STAND_INS.items():
        (tools / f"{name}.js").write_text(source)
    (tools / "vroom").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m vrpmtw.cli.vroom "$@"\n')
    (tools / "vroom").chmod(0o755)
    environment = {
        "PATH": f"{tools}:{os.environ['PATH']}",
        "NODE_PATH": f"{checkout.resolve() / 'node_modules'}:/usr/share/nodejs:{tools}",
        "PYTHONPATH": str(ROOT),
    }

    def call(request=None, **options):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            if request is None:
                connection.request("GET", "/health")
            else:
                body = json.dumps(request | {"options": options})
                connection.request("POST", "/", body, {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "{}")

    with listening(["node", "src/index.js"], port, cwd=home, env=environment):
        yield call


def test_it_finds_the_command_healthy(ask):
    assert ask() == (200, {})


def test_a_van_and_a_bicycle_each_drive_their_own_roads(ask):
    vehicles = [VAN | {"skills": [1]}, VAN | {"id": 2, "skills": [2], "profile": "bike"}]
    jobs = [JOB | {"skills": [1]}, JOB | {"id": 6, "skills": [2]}]
    status, answer = ask({"vehicles": vehicles, "jobs": jobs}, g=True, t=2, x=1, l=0.5)
    assert status == 200
    assert "warnings" not in answer
    van, bicycle = answer["routes"]
    # Two blocks north, and back.
    assert van["distance"] == bicycle["distance"] == 890
    assert van["duration"] < bicycle["duration"]
    assert polyline.decode(van["geometry"], geojson=True) == [corner(1, north) for north in (1, 2, 3, 2, 1)]
    assert van["steps"][1]["description"] == "Café"


def test_plan_mode_reports_a_delay(ask):
    van = VAN | {"time_window": [100, 9000], "steps": [{"type": "job", "id": 5, "service_at": 500}]}
    status, answer = ask({"vehicles": [van], "jobs": [JOB | {"time_windows": [[0, 400]]}]}, c=True)
    assert (status, answer["summary"]["violations"]) == (200, [{"cause": "delay", "duration": 100}])


@pytest.mark.parametrize(
    ("job", "status", "code"), [({"delivery": [1]}, 400, 2), ({"location": corner(1, 3)[::-1]}, 500, 3)]
)
def test_an_error_gets_its_status(ask, job, status, code):
    found, answer = ask({"vehicles": [VAN], "jobs": [JOB | job]})
    assert (found, answer["code"], answer.keys()) == (status, code, {"code", "error"})
