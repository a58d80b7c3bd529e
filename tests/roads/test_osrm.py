"""Road times: from the real osrm-routed on a small street grid, and from a mock for its failures."""

import contextlib
import http.server
import json
import math
import os
import socket
import subprocess
import threading
import time
import urllib.request
from pathlib import Path

import numpy as np
import pytest

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.cli import main
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.roads import osrm

SIDE = 11
BLOCK = 222.5  # metres in 0.002 degrees of latitude
ISLAND = (5.5, 52.0)


def corner(east, north):
    return round(5 + 0.002 * east, 6), round(52 + 0.002 * north, 6)


def problem_at(points, **options):
    visits = [Visit(location) for location in range(1, len(points))]
    return Problem(visits, [Vehicle()], coordinates=points, **{"geographic": True} | options)


def street_grid():
    """Two-way streets but for the westernmost, which runs north, and one street that joins no other."""
    points = [corner(east, north) for east in range(SIDE) for north in range(SIDE)]
    points += [ISLAND, (ISLAND[0], ISLAND[1] + 0.002)]
    streets = [range(east * SIDE, (east + 1) * SIDE) for east in range(SIDE)]
    streets += [range(north, SIDE**2, SIDE) for north in range(SIDE)] + [(SIDE**2, SIDE**2 + 1)]
    lines = [
        f'<node id="{n + 1}" version="1" lon="{lon}" lat="{lat}"/>' for n, (lon, lat) in enumerate(points)
    ]
    for number, street in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{node + 1}"/>' for node in street)
        tags = f'<tag k="highway" v="residential"/><tag k="oneway" v="{"yes" if number == 1 else "no"}"/>'
        lines.append(f'<way id="{number}" version="1">{nodes}{tags}</way>')
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(lines)}</osm>'


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def routed(tmp_path_factory):
    """Starts osrm-routed on the grid, with any further options."""
    if not os.environ.get("VRPMTW_OSRM"):
        pytest.skip("needs OSRM's programs: `source .ci/services` installs them and sets VRPMTW_OSRM")
    home, folder = Path(os.environ["VRPMTW_OSRM"]), tmp_path_factory.mktemp("osrm")
    (folder / "grid.osm").write_text(street_grid())
    for command in (
        [home / "bin/osrm-extract", "-p", home / "share/profiles/car.lua", "grid.osm"],
        [home / "bin/osrm-contract", "grid.osrm"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    @contextlib.contextmanager
    def start(*options):
        port = free_port()
        command = [home / "bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), *options, "grid.osrm"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            try:
                for _ in range(400):
                    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                        break
                    time.sleep(0.05)
                yield f"http://127.0.0.1:{port}"
            finally:
                process.kill()

    return start


@pytest.fixture(scope="module")
def server(routed):
    with routed() as url:
        yield url


def table(problem, url):
    return osrm.with_road_times(problem, url).matrices["car"]


def test_a_one_way_street_and_a_street_with_no_way_in(server):
    roads = table(problem_at([corner(0, 2), corner(0, 5), ISLAND, corner(0, 5)]), server)
    # North is three blocks. South is one block east, three south and one west, with blocks 137 m wide.
    assert roads.distances[0, 1] == pytest.approx(3 * BLOCK, rel=0.01)
    assert roads.distances[1, 0] == pytest.approx(3 * BLOCK + 2 * 137.2, rel=0.01)
    assert 0 < roads.durations[0, 1] < roads.durations[1, 0]
    assert roads.durations[0, 2] == roads.distances[2, 0] == math.inf
    assert roads.durations[1, 3] == 0


def test_tiles_give_the_table_that_one_request_gives(server, routed):
    points = [corner(east, north + 0.5) for north in range(SIDE - 1) for east in range(SIDE)][:101]
    path = ";".join(f"{lon},{lat}" for lon, lat in points)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with routed("--max-table-size", "200") as url, direct.open(f"{url}/table/v1/driving/{path}") as answer:
        whole = np.array(json.load(answer)["durations"])
    assert table(problem_at(points), server).durations == pytest.approx(whole)
    with routed("--max-table-size", "30") as url:
        assert table(problem_at(points), url).durations == pytest.approx(whole)


def test_a_stop_off_the_map(server, routed):
    problem = problem_at([corner(1, 1), corner(2, 2), (5, 53)])
    with pytest.warns(InputWarning, match=r"visit 2 is 109\.\d km from the nearest road"):
        table(problem, server)
    with routed("--default-radius", "500") as url, pytest.raises(InputError, match=r"NoSegment.*too far"):
        table(problem, url)


def test_a_spreadsheet_is_planned_and_an_order_offered_by_road(server, tmp_path, capsys):
    stops, plan = tmp_path / "stops.csv", tmp_path / "plan.csv"
    places = {"Yard,depot": corner(0, 2), "Deli,": corner(0, 5), "Island Café,": ISLAND}
    stops.write_text(
        "name,type,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in places.items()), "utf-8"
    )
    options = ["--vehicles", "1", "--osrm", server]
    assert main(["run", str(stops), *options, "--iterations", "50", "--output", str(plan)]) == 0
    printed = capsys.readouterr().out
    assert "1 unassigned" in printed
    assert "1.6 km" in printed
    assert "estimate" not in printed
    lon, lat = corner(0, 3.5)
    order = ["--lon", str(lon), "--lat", str(lat), "--windows", "08:00-09:00"]
    assert main(["offer", str(stops), str(plan), *options, *order]) == 0
    assert "as its first stop: 0 min more driving" in capsys.readouterr().out


def test_json_is_planned_and_an_order_offered_by_road(server, tmp_path, capsys):
    day, plan = tmp_path / "day.json", tmp_path / "plan.json"
    vehicle = {"id": 1, "start": corner(0, 2), "costs": {"per_hour": 0, "per_km": 1000}}
    day.write_text(json.dumps({"vehicles": [vehicle], "jobs": [{"id": 7, "location": corner(0, 5)}]}))
    assert main(["run", str(day), "--osrm", server, "--iterations", "5", "--output", str(plan)]) == 0
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(3 * BLOCK, abs=2)
    lon, lat = corner(0, 6)
    order = ["--lon", str(lon), "--lat", str(lat), "--windows", "0-3600"]
    assert main(["offer", str(day), str(plan), "--osrm", server, *order]) == 0
    answer, _, cost = capsys.readouterr().out.rpartition(" ")
    assert answer.endswith("as stop 2, after visit 7: extra cost")
    assert float(cost) == pytest.approx(BLOCK, abs=2)


OK = {"code": "Ok", "durations": [[0, 60], [70, 0]], "distances": [[0, 500], [600, 0]]}
PAIR = problem_at([(4.9, 52.3), (4.91, 52.3)])


@pytest.fixture
def mock(monkeypatch):
    """A server that gives its `answers` in turn, the last one for good, and notes the `paths` asked for."""
    monkeypatch.setattr(osrm, "PAUSES", (0, 0))

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            served.paths.append(self.path)
            status, body, *headers = served.answers[min(len(served.paths), len(served.answers)) - 1]
            if status is None:
                finished.wait(5)
                return
            content = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for header in {"Content-Length": str(len(content)), **dict(headers)}.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_):
            pass

    finished = threading.Event()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.paths, served.url = [], f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=(0.01,)).start()
        yield served
        finished.set()
        served.shutdown()


def test_the_request_has_longitude_first_and_keeps_the_path_and_query(mock):
    mock.answers = [(200, OK)]
    assert table(PAIR, f"{mock.url}/roads/?key=k").durations.tolist() == OK["durations"]
    assert mock.paths == [
        "/roads/table/v1/driving/4.900000,52.300000;4.910000,52.300000"
        "?annotations=duration,distance&generate_hints=false&key=k"
    ]


def test_passing_failures_are_tried_again(mock):
    mock.answers = [(429, b"", ("Retry-After", "0")), (200, b'{"co', ("Content-Length", "99")), (200, OK)]
    assert table(PAIR, mock.url).distances.tolist() == OK["distances"]


def test_a_negative_distance_becomes_the_straight_line(mock):
    mock.answers = [(200, OK | {"distances": [[0, -86.8], [600, 0]]})]
    # 0.01 degrees of longitude at 52.3 north: 1,112 m times the cosine.
    assert table(PAIR, mock.url).distances[0, 1] == pytest.approx(680, abs=1)


@pytest.mark.parametrize(
    ("answer", "cause", "requests"),
    [
        ((503, b"busy"), "failed 3 times: HTTP status 503", 3),
        ((None, b""), "failed 3 times: no answer within 0.2 s", 3),
        ((400, {"code": "InvalidValue", "message": "Bad\x1b[2J"}), r"InvalidValue: Bad\\x1b", 1),
        ((400, {"code": "TooBig"}), "too big", 2),
        ((200, b"<html>"), "did not answer as OSRM does", 1),
        ((200, OK | {"durations": [[0, 1]]}), "without 2 by 2 durations", 1),
        ((200, OK | {"distances": [[0, "far"], [1, 0]]}), "without 2 by 2 distances", 1),
        ((302, b"", ("Location", "/elsewhere")), "redirects", 1),
    ],
)
def test_failures(mock, monkeypatch, answer, cause, requests):
    if answer[0] is None:
        monkeypatch.setattr(osrm, "TIMEOUT", 0.2)
    mock.answers = [answer]
    with pytest.raises(InputError, match=cause) as caught:
        table(PAIR, f"{mock.url}?key=secret")
    assert len(mock.paths) <= requests if answer[0] is None else len(mock.paths) == requests
    assert "secret" not in str(caught.value)


def test_a_server_that_is_not_running(monkeypatch):
    monkeypatch.setattr(osrm, "PAUSES", (0,))
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="failed 2 times"):
            table(PAIR, f"http://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize("url", ["", "5000", "roads.osrm", "http://", "http://[", "http://127.0.0.1:port"])
def test_an_address_that_is_none(url):
    with pytest.raises(InputError, match="must look like"):
        table(PAIR, url)


def test_nothing_is_asked_without_latitude_and_longitude(mock):
    with pytest.raises(InputError, match="this problem has none"):
        table(problem_at([(0, 0), (3, 4)], geographic=False), mock.url)
    with pytest.raises(InputError, match="visit 1 has none"):
        table(problem_at([(5, 52), (math.nan, math.nan)], matrices=[[0, 1], [1, 0]]), mock.url)
    assert mock.paths == []
