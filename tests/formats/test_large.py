"""What keeps large files quick and small, and must not change what is read."""

import dataclasses
import subprocess
import sys
import tracemalloc
import warnings

import pytest

import vrpmtw
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.check import check
from vrpmtw.formats.generate import generate
from vrpmtw.report import terminal

BACKHAULS = """\
TYPE : VRPB
DIMENSION : 3
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 5
3 0
BACKHAUL_SECTION
1 0
2 0
3 4
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2
2
"""


def saved(tmp_path, text):
    (tmp_path / "problem.txt").write_text(text)
    return tmp_path / "problem.txt"


@pytest.mark.parametrize("text", [BACKHAULS, generate(3)], ids=["VRPLIB", "Belhaiza"])
def test_visits_are_as_their_constructor_would_make_them(tmp_path, text):
    first, *others = visits = vrpmtw.read(saved(tmp_path, text)).visits
    assert [repr(dataclasses.replace(visit)) for visit in visits] == list(map(repr, visits))
    first.extra["note"] = "ring twice"
    assert not any(visit.extra for visit in others)


def test_a_rounding_that_the_matrix_has_already_gets_no_warning(tmp_path):
    path = saved(tmp_path, BACKHAULS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert vrpmtw.read(path, rounding="nearest").rounding == "nearest"
    with pytest.warns(vrpmtw.InputWarning, match="the rounding is not used"):
        vrpmtw.read(path, rounding="none")


@pytest.mark.parametrize("setting", [{"rounding": "up"}, {"speed": 0}, {"margin": -1}])
def test_settings_are_checked_after_the_file(tmp_path, setting):
    with pytest.raises(vrpmtw.InputError, match=next(iter(setting))):
        vrpmtw.read(saved(tmp_path, generate(3)), **setting)


def test_a_benchmark_file_loads_no_other_reader(tmp_path):
    arguments = ["run", str(saved(tmp_path, generate(3))), "--iterations", "1", "--quiet"]
    code = f"import sys, vrpmtw.cli; vrpmtw.cli.main({arguments!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "vrpmtw.search.run" in loaded
    assert not {"vrpmtw.formats.sheet", "vrpmtw.formats.vroom.problem"} & set(loaded)


def test_no_table_of_all_pairs_is_made_from_coordinates(tmp_path):
    size = 5_000
    path = saved(tmp_path, generate(size, windows=1))
    routes = {k: [k] for k in range(1, 100)}
    tracemalloc.start()
    try:
        plan = make_plan(problem := vrpmtw.read(path), "distance", routes)
        assert "4,901 unassigned" in terminal.dumps(plan)
        assert check(problem, routes).cost == pytest.approx(plan.cost)
        assert tracemalloc.get_traced_memory()[1] < size * size  # a byte a pair
    finally:
        tracemalloc.stop()
