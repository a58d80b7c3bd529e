"""A small town for the real OSRM, and servers that stand in for it."""

import contextlib
import http.server
import json
import os
import socket
import subprocess
import threading
import time
from pathlib import Path

import pytest

SIDE = 11
BLOCK = 222.5  # metres in 0.002 degrees of latitude
ISLAND = (5.5, 52.0)


def corner(east, north):
    return round(5 + 0.002 * east, 6), round(52 + 0.002 * north, 6)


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


@contextlib.contextmanager
def listening(command, port, **options):
    """A program of the test's own, once it takes connections on this port of loopback."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as process:
        try:
            while process.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            assert process.poll() is None, f"{command[0]} did not start"
            yield process
        finally:
            process.kill()


_maps = {}


@pytest.fixture(scope="module")
def routed(tmp_path_factory):
    """Starts osrm-routed on the grid, with any further options, and gives its address."""
    if not os.environ.get("VRPMTW_OSRM"):
        pytest.skip("needs OSRM's programs: `source .ci/services` installs them and sets VRPMTW_OSRM")
    home = Path(os.environ["VRPMTW_OSRM"])

    @contextlib.contextmanager
    def start(*options, profile="car"):
        if profile not in _maps:
            _maps[profile] = folder = tmp_path_factory.mktemp(profile)
            (folder / "grid.osm").write_text(street_grid())
            for command in (
                [home / "bin/osrm-extract", "-p", home / f"share/profiles/{profile}.lua", "grid.osm"],
                [home / "bin/osrm-contract", "grid.osrm"],
            ):
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
        port = free_port()
        command = [home / "bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), *options, "grid.osrm"]
        with listening(command, port, cwd=_maps[profile]):
            yield f"http://127.0.0.1:{port}"

    return start


@pytest.fixture(scope="module")
def cars(routed):
    with routed() as url:
        yield url


@pytest.fixture(scope="module")
def bikes(routed):
    with routed(profile="bicycle") as url:
        yield url


@pytest.fixture
def mock(monkeypatch):
    """A server that gives its `answers` in turn, the last one for good, and notes the `paths` asked for."""
    monkeypatch.setattr("vrpmtw.roads.client.PAUSES", (0, 0))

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
