"""Road times: from the real osrm-routed on a small street grid, and from a mock for its failures."""

import json
import math
import socket
import urllib.request

import numpy as np
import pytest

from tests.town import BLOCK, ISLAND, SIDE, corner
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.cli import main
from vrpmtw.files import read
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Reload, Vehicle
from vrpmtw.model.visit import Shipment, Visit
from vrpmtw.roads import client, osrm, tables


def problem_at(points, **options):
    visits = [Visit(location) for location in range(1, len(points))]
    return Problem(visits, [Vehicle()], coordinates=points, **{"geographic": True} | options)


def table(problem, url):
    return osrm.with_road_times(problem, url).matrices["car"]


def test_a_one_way_street_and_a_street_with_no_way_in(cars):
    roads = table(problem_at([corner(0, 2), corner(0, 5), ISLAND, corner(0, 5)]), cars)
    # North is three blocks. South is one block east, three south and one west, with blocks 137 m wide.
    assert roads.distances[0, 1] == pytest.approx(3 * BLOCK, rel=0.01)
    assert roads.distances[1, 0] == pytest.approx(3 * BLOCK + 2 * 137.2, rel=0.01)
    assert 0 < roads.durations[0, 1] < roads.durations[1, 0]
    assert roads.durations[0, 2] == roads.distances[2, 0] == math.inf
    assert roads.durations[1, 3] == 0


def test_tiles_give_the_table_that_one_request_gives(cars, routed):
    points = [corner(east, north + 0.5) for north in range(SIDE - 1) for east in range(SIDE)][:101]
    path = ";".join(f"{lon},{lat}" for lon, lat in points)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with routed("--max-table-size", "200") as url, direct.open(f"{url}/table/v1/driving/{path}") as answer:
        whole = np.array(json.load(answer)["durations"])
    assert table(problem_at(points), cars).durations == pytest.approx(whole)
    with routed("--max-table-size", "30") as url:
        assert table(problem_at(points), url).durations == pytest.approx(whole)


def test_a_stop_off_the_map(cars, routed):
    problem = problem_at([corner(1, 1), corner(2, 2), (5, 53)])
    with pytest.warns(InputWarning, match=r"visit 2 is 109\.\d km from the nearest road"):
        table(problem, cars)
    with routed("--default-radius", "500") as url, pytest.raises(InputError, match=r"NoSegment.*too far"):
        table(problem, url)


@pytest.mark.parametrize("swapped", [[2], [0, 1, 2]])
def test_swapped_longitude_and_latitude(cars, swapped):
    points = [corner(at, at)[:: -1 if at in swapped else 1] for at in range(3)]
    with pytest.warns(InputWarning, match=r"is 6,\d{3}\.\d km from the nearest road.*latitude swapped"):
        table(problem_at(points), cars)


def test_ends_of_shipments_and_reloads_are_named(cars):
    points = [corner(1, 1), (5, 53)]
    for name, parts in {
        "delivery 1": {"vehicles": [Vehicle()], "shipments": [Shipment(Visit(0), Visit(1))]},
        "a reload of vehicle 1": {"vehicles": [Vehicle(reloads=[Reload(1)])]},
    }.items():
        with pytest.warns(InputWarning, match=f"{name} is 109"):
            table(Problem([], coordinates=points, geographic=True, **parts), cars)


def test_each_profile_has_its_server(cars, bikes):
    fleet = [Vehicle(), Vehicle(profile="bike")]
    problem = Problem([Visit(1)], fleet, coordinates=[corner(1, 2), corner(1, 5)], geographic=True)
    for addresses in ({"car": cars, "bike": bikes}, f"bike={bikes},car={cars}", f"{cars} bike={bikes}"):
        matrices = osrm.with_road_times(problem, addresses).matrices
        # OSRM's profiles drive a residential street at 25 km/h, and cycle it at 15.
        assert matrices["car"].durations[0, 1] == pytest.approx(3 * BLOCK * 3.6 / 25, rel=0.02)
        assert matrices["bike"].durations[0, 1] == pytest.approx(3 * BLOCK * 3.6 / 15, rel=0.02)
    with pytest.warns(InputWarning, match="do not each have an OSRM server"):
        osrm.with_road_times(problem, cars)
    with pytest.raises(InputError, match="no OSRM server is named for the profile 'car'"):
        osrm.with_road_times(problem, f"bike={bikes}")


def test_a_spreadsheet_is_planned_and_an_order_offered_by_road(cars, tmp_path, capsys):
    stops, plan = tmp_path / "stops.csv", tmp_path / "plan.csv"
    places = {"Yard,depot": corner(0, 2), "Deli,": corner(0, 5), "Island Café,": ISLAND}
    stops.write_text(
        "name,type,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in places.items()), "utf-8"
    )
    options = ["--vehicles", "1", "--osrm", cars]
    assert main(["run", str(stops), *options, "--iterations", "50", "--output", str(plan)]) == 0
    printed = capsys.readouterr().out
    assert "1 unassigned" in printed
    assert "1.6 km" in printed
    assert "estimate" not in printed
    lon, lat = corner(0, 3.5)
    order = ["--lon", str(lon), "--lat", str(lat), "--windows", "08:00-09:00"]
    assert main(["offer", str(stops), str(plan), *options, *order]) == 0
    assert "as its first stop: 0 min more driving" in capsys.readouterr().out


def test_json_is_planned_and_an_order_offered_by_road(cars, tmp_path, capsys):
    day, plan = tmp_path / "day.json", tmp_path / "plan.json"
    vehicle = {"id": 1, "start": corner(0, 2), "costs": {"per_hour": 0, "per_km": 1000}}
    day.write_text(json.dumps({"vehicles": [vehicle], "jobs": [{"id": 7, "location": corner(0, 5)}]}))
    assert main(["run", str(day), "--osrm", cars, "--iterations", "5", "--output", str(plan)]) == 0
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(3 * BLOCK, abs=2)
    lon, lat = corner(0, 6)
    order = ["--lon", str(lon), "--lat", str(lat), "--windows", "0-3600"]
    assert main(["offer", str(day), str(plan), "--osrm", cars, *order]) == 0
    answer, _, cost = capsys.readouterr().out.rpartition(" ")
    assert answer.endswith("as stop 2, after visit 7: extra cost")
    assert float(cost) == pytest.approx(BLOCK, abs=2)


@pytest.mark.filterwarnings("error")
def test_osrm_gives_only_what_a_file_lacks(cars, bikes, tmp_path, capsys):
    own, start = [[0, 7], [7, 0]], {"start": corner(1, 2), "start_index": 0}
    day, plan, url = tmp_path / "day.json", str(tmp_path / "plan.json"), f"{cars} bike={bikes}"

    def read_with(matrices, **car):
        fleet = [{"id": 1, **start, **car}, {"id": 2, **start, "profile": "bike"}]
        jobs = [{"id": 7, "location": corner(1, 5), "location_index": 1}]
        day.write_text(json.dumps({"vehicles": fleet, "jobs": jobs, "matrices": matrices}))
        return read(day, osrm=url).matrices

    cycled = pytest.approx(3 * BLOCK * 3.6 / 15, rel=0.02)
    with pytest.warns(InputWarning, match="own matrices are replaced"):
        assert (
            read_with({"car": {"durations": own}, "bike": {"durations": own}})["bike"].durations[0, 1]
            == cycled
        )
    found = read_with({"car": {"durations": own}, "bike": {"costs": own}, "foot": {}}, max_distance=999)
    assert (found["car"].durations[0, 1], found["car"].distances[0, 1]) == (
        7,
        pytest.approx(3 * BLOCK, abs=2),
    )
    assert (found["bike"].durations[0, 1], found["bike"].costs[0, 1]) == (cycled, 7)
    found = read_with({"car": {"durations": own}})
    assert (found["car"].durations[0, 1], found["bike"].durations[0, 1]) == (7, cycled)
    assert main(["run", str(day), "--osrm", url, "--iterations", "5", "--output", plan]) == 0
    assert main(["check", str(day), plan, "--osrm", url]) == 0
    assert "Cost 7.000" in capsys.readouterr().out
    assert main(["offer", str(day), plan, "--osrm", url, "--location", "1", "--windows", "0-99"]) == 0


OK = {"code": "Ok", "durations": [[0, 60], [70, 0]], "distances": [[0, 500], [600, 0]]}
PAIR = problem_at([(4.9, 52.3), (4.91, 52.3)])


def test_the_request_has_longitude_first_and_keeps_the_path_and_query(mock):
    mock.answers = [(200, OK)]
    assert table(PAIR, f"{mock.url}/roads/?key=k").durations.tolist() == OK["durations"]
    assert mock.paths == [
        "/roads/table/v1/driving/4.900000,52.300000;4.910000,52.300000"
        "?annotations=duration,distance&generate_hints=false&key=k"
    ]


@pytest.mark.parametrize(
    ("profile", "path", "asked"),
    [("bike", "", "bike"), ("bike", "/table/v1/cycling/", "cycling"), ("../small van", "/table", "driving")],
)
def test_the_vehicles_profile_is_asked_for(mock, profile, path, asked):
    mock.answers = [(200, OK)]
    fleet = [Vehicle(profile=profile)]
    osrm.with_road_times(
        Problem([Visit(1)], fleet, coordinates=PAIR.coordinates, geographic=True), mock.url + path
    )
    assert mock.paths[0].startswith(f"/table/v1/{asked}/4.9")


@pytest.mark.parametrize(("answer", "status"), [((503, b""), 3), ((400, {"code": "NoSegment"}), 2)])
def test_an_outage_is_a_failure_and_not_bad_input(mock, tmp_path, answer, status):
    mock.answers = [answer]
    day = {"vehicles": [{"id": 1, "start": corner(0, 0)}], "jobs": [{"id": 1, "location": corner(1, 1)}]}
    (tmp_path / "day.json").write_text(json.dumps(day))
    assert main(["run", str(tmp_path / "day.json"), "--osrm", mock.url]) == status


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
        ((401, {"code": "InvalidToken"}), r"denies access \(HTTP status 401\)", 1),
        ((200, b"<html>"), "did not answer as OSRM does", 1),
        ((200, OK | {"durations": [[0, 1]]}), "without 2 by 2 durations", 1),
        ((200, OK | {"distances": [[0, "far"], [1, 0]]}), "without 2 by 2 distances", 1),
        ((302, b"", ("Location", "/elsewhere")), "redirects", 1),
    ],
)
def test_failures(mock, monkeypatch, answer, cause, requests):
    if answer[0] is None:
        monkeypatch.setattr(client, "TIMEOUT", 0.2)
    mock.answers = [answer]
    with pytest.raises(InputError, match=cause) as caught:
        table(PAIR, f"{mock.url}?key=secret")
    assert len(mock.paths) <= requests if answer[0] is None else len(mock.paths) == requests
    assert "secret" not in str(caught.value)


def test_a_server_that_is_not_running(monkeypatch):
    monkeypatch.setattr(client, "PAUSES", (0,))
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


def test_a_recent_table_is_extended_and_then_expires(cars, monkeypatch):
    server, recent, asked = client.Server(cars, "car"), tables.RecentTable(), []
    points = np.array([corner(east, north + 0.5) for east in range(3) for north in range(3)])
    whole, ask = server.table(points), server.table
    monkeypatch.setattr(server, "table", lambda *ends: asked.append(ends) or ask(*ends))
    recent(server, np.vstack([points[:4], [corner(9, 9)], points[5:]]))
    asked.clear()
    for mine, theirs in zip(recent(server, points), whole, strict=True):
        assert mine == pytest.approx(theirs)
    assert [(len(origins), len(destinations)) for origins, destinations in asked] == [(8, 1), (1, 8)]
    monkeypatch.setattr(tables, "FRESH_SECONDS", 0)
    recent(server, points)
    assert len(asked[2][0]) == 9


def test_tables_too_large_are_refused_before_any_request(monkeypatch):
    monkeypatch.setattr("vrpmtw.base.memory.available", lambda: 4e9)
    with pytest.raises(InputError, match=r"road travel would not fit.*20,000 by 20,000.*19\.2 GB"):
        osrm.road_matrices(None, np.zeros((20_000, 2)), str, fetch=lambda *_: pytest.fail("it asked"))
