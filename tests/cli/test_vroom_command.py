"""`vrpmtw-vroom`. No call leaves VROOM's default OSRM address in force."""

import io
import json
import subprocess
import sys

import polyline
import pytest

from bench.days import day
from tests.town import ISLAND, cars, corner, mock, routed  # noqa: F401
from vrpmtw.cli import vroom

NO_CAR = ["-a", "unused:127.0.0.1", "-p", "unused:1"]
LINE = {
    "vehicles": [{"id": 0, "start_index": 0, "end_index": 3}],
    "jobs": [{"id": 14, "location_index": 2}, {"id": 15, "location_index": 1}],
    "matrix": [[100 * abs(a - b) for a in range(4)] for b in range(4)],
}


@pytest.fixture
def run(capsys):
    def call(*flags, osrm=None):
        servers = ["-a", "127.0.0.1", "-p", osrm.rpartition(":")[2]] if osrm else NO_CAR
        status = vroom.main([*servers, *(f if isinstance(f, str) else json.dumps(f) for f in flags)])
        out, err = capsys.readouterr()
        answer = json.loads(out or "{}")
        assert answer.get("code", status) == status
        assert err.startswith("[Error] ") if status else not err
        return answer

    return call


def at(*points):
    jobs = [{"id": number, "location": point} for number, point in enumerate(points[1:], 1)]
    return {"vehicles": [{"id": 1, "start": points[0], "end": points[0]}], "jobs": jobs}


def test_as_vroom_express_calls_it(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(LINE | {"options": {"x": 1}, "colour": "é"}))
    flags = ["-r", "osrm", *NO_CAR, "-t", "4", "-x", "5", "-i", str(tmp_path / "in.json")]
    done = subprocess.run([sys.executable, "-m", "vrpmtw.cli.vroom", *flags], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    answer = json.loads(done.stdout.decode("ascii"))
    assert [step.get("id") for step in answer["routes"][0]["steps"]] == [None, 15, 14, None]
    (warning,) = answer["warnings"]
    assert "colour" in warning


def test_the_problem_as_an_argument_on_stdin_or_in_a_file(run, tmp_path, monkeypatch):
    assert run(LINE, "--geometry=false", "-t2", "--explore=9", "-l", "60")["summary"]["cost"] == 300
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(LINE).encode("utf-16"))))
    assert run("-o", str(tmp_path / "out.json")) == {}
    assert json.loads((tmp_path / "out.json").read_text())["summary"]["cost"] == 300


def test_a_dash_is_stdout(run):
    assert run(LINE, "-o", "-")["summary"]["cost"] == 300


def test_max_distance_without_distances_asks_no_server(run):
    answer = run(LINE | {"vehicles": [LINE["vehicles"][0] | {"max_distance": 1}]})
    assert answer["summary"]["cost"] == 300
    assert "max_distance is ignored" in answer["warnings"][0]


def test_without_a_limit_the_plan_repeats(run):
    request = day(40, ["capacity", "windows"], 1)
    assert run(request, "-x", "1")["routes"] == run(request, "-x", "1")["routes"]


def test_a_limit_of_zero_still_gives_a_plan(run):
    assert run(LINE, "-l", "0")["summary"]["unassigned"] == 0


def test_plan_mode_reports_a_delay_in_whole_seconds(run):
    # At 1 / 3 = 0.33, job 14 is reached at 66, and may start no earlier than 70.
    steps = [{"type": "job", "id": 14, "service_after": 70}]
    request = LINE | {
        "vehicles": [LINE["vehicles"][0] | {"steps": steps, "speed_factor": 3, "time_window": [0, 999]}],
        "jobs": [LINE["jobs"][0] | {"time_windows": [[0, 50]]}, LINE["jobs"][1]],
    }
    answer = run(request, "-c")
    assert "warnings" not in answer
    assert answer["summary"]["violations"] == [{"cause": "delay", "duration": 20}]
    assert (answer["summary"]["cost"], [task["id"] for task in answer["unassigned"]]) == (99, [15])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (['{"jobs": ['], "cut off"),
        (["[]"], "must be an object"),
        ([LINE | {"jobs": []}], "no job and no shipment"),
        ([LINE | {"jobs": [{"id": 1, "location_index": 1, "delivery": [1]}]}], "vehicle 0 has no capacity"),
        ([LINE, "-g"], "geometry is asked for"),
        ([at([5, 52], [5.1, 52])], "no OSRM server is named for the profile 'car'"),
        ([LINE, "-r", "valhalla"], "Valhalla"),
        ([LINE, "-r", "ors"], "openrouteservice"),
        ([LINE, "-t", "many"], "invalid int"),
        ([LINE, "-l", "nan"], "-l must be"),
        ([LINE, "-p", "bike:many"], "-p needs a port"),
        ([LINE, "-a", "bike:http://127.0.0.1"], "-a needs a host"),
        ([LINE, "--fast"], "--fast"),
        (["-i", "absent.json"], "cannot be read"),
        ([LINE, "-o", "absent/out.json"], "cannot be written"),
    ],
)
def test_an_input_error_is_code_2(run, flags, cause):
    answer = run(*flags)
    assert (answer.keys(), answer["code"]) == ({"code", "error"}, 2)
    assert cause in answer["error"]


def test_an_error_goes_to_the_output_file_but_never_over_the_input(run, tmp_path):
    (source := tmp_path / "in.json").write_text("{")
    run("-i", str(source), "-o", str(tmp_path / "out.json"))
    assert json.loads((tmp_path / "out.json").read_text())["code"] == 2
    assert run("-i", str(source), "-o", str(source))["code"] == 2
    assert source.read_text() == "{"


def test_a_fault_of_ours_is_code_1(run, monkeypatch):
    monkeypatch.setattr("vrpmtw.dropin.answer.search", lambda *_: 1 / 0)
    assert run(LINE)["code"] == 1


def test_an_outage_is_code_3(run, mock):  # noqa: F811
    mock.answers = [(502, b"")]
    assert run(at([5, 52], [5.1, 52]), osrm=mock.url)["code"] == 3
    assert mock.paths[0].startswith("/table/v1/car/")


def test_roads_with_geometry_and_a_stop_with_no_road(run, cars):  # noqa: F811
    answer = run(at(corner(1, 1), corner(1, 3), ISLAND), "-g", osrm=cars)
    (route,) = answer["routes"]
    assert polyline.decode(route["geometry"], geojson=True) == [corner(1, north) for north in (1, 2, 3, 2, 1)]
    assert route["distance"] == 890
    assert [(task["id"], task["reason"]) for task in answer["unassigned"]] == [(2, "no_road")]


def test_a_stop_far_from_every_road_is_code_3(run, cars):  # noqa: F811
    answer = run(at(corner(1, 1), corner(1, 3)[::-1]), osrm=cars)
    assert answer["code"] == 3
    assert "[52.006, 5.002] of job 1" in answer["error"]
    assert "swapped" in answer["error"]


def test_addresses_by_profile():
    assert vroom.addresses(["roads.test/routed/", "bike:a.test,foot:b.test"], ["443", "foot:5002"]) == {
        "car": "https://roads.test:443/routed/table/v1/car",
        "bike": "http://a.test:5000/table/v1/bike",
        "foot": "http://b.test:5002/table/v1/foot",
    }


def test_the_version_loads_no_numpy():
    program = "import sys, atexit; from vrpmtw.cli.vroom import main; "
    program += "atexit.register(lambda: print('numpy' in sys.modules)); main(['-v'])"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.startswith("vroom 1.15.0 (vrpmtw ")
    assert printed.endswith("False\n")
