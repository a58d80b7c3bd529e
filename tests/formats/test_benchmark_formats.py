import math

import pytest

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS
from vrpmtw.check import check
from vrpmtw.files import read
from vrpmtw.formats.problems import parse

BELHAIZA = """\
4 1 2 1
0 50
0 0 0 0 0 0 0 0 200
1 3 4 10 5 1 1 2 10 20 50 60
2 -6 8.5 10 7 1 1 1 30 90
"""
SOLOMON = """\
TINY

VEHICLE
NUMBER     CAPACITY
  3         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0       0       0     0     200     0
    1      3       4       5     10    20      10
    2      -6      8.5     7     30    90.5    2.5
"""
VRPLIB = """\
NAME : tiny
COMMENT : by GEOFF, see DEMAND_SECTION
TYPE : VRPTW
DIMENSION : 3
CAPACITY : 50
SERVICE_TIME : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 -6 8.5
DEMAND_SECTION
1 0
2 5
3 7
TIME_WINDOW_SECTION
1 0 200
2 10 20
3 30 90
DEPOT_SECTION
1
-1
EOF
"""
EXPLICIT = """\
TYPE: ACVRP
DIMENSION: 3
VEHICLES: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2 3
0 4 5 6 0
DEMAND_SECTION
1 0
2 5
3 7
CAPACITY_SECTION
1 6
2 20
VEHICLES_FIXED_COST_SECTION
1 10
2 100
"""


def parsed(text):
    return parse(text.encode(), "in.txt")


@pytest.mark.parametrize(
    ("text", "fleet", "fixed_cost"), [(BELHAIZA, 2, 50), (SOLOMON, 3, 0), (VRPLIB, 2, 0)]
)
def test_the_three_formats_are_recognised_and_agree(text, fleet, fixed_cost):
    problem = parsed(text)
    assert problem.coordinates.tolist() == [[0, 0], [3, 4], [-6, 8.5]]
    assert [(v.id, v.location, v.delivery) for v in problem.visits] == [(1, 1, (5,)), (2, 2, (7,))]
    assert (problem.visits[0].windows[0], problem.visits[0].service) == ((10, 20), 10)
    assert len(problem.vehicles) == fleet
    assert {(v.capacity, v.shift, v.fixed_cost, v.max_duration) for v in problem.vehicles} == {
        ((50,), (0, 200), fixed_cost, math.inf)
    }


def test_solomon_keeps_decimals():
    visit = parsed(SOLOMON).visits[1]
    assert (visit.windows, visit.service) == (((30, 90.5),), 2.5)


def test_belhaizas_duration_limit_is_max_duration():
    assert parsed(BELHAIZA.replace("0 50\n", "75 50\n")).vehicles[0].max_duration == 75


def test_a_wrapped_matrix_and_a_mixed_fleet():
    problem = parsed(EXPLICIT.replace("0 1 2", "0\f1 2"))
    assert [(v.capacity, v.fixed_cost) for v in problem.vehicles] == [((6,), 10), ((20,), 100)]
    assert check(problem, {2: [1, 2]}).cost == 100 + 1 + 4 + 5


def test_a_lower_triangle_and_a_route_limit():
    text = EXPLICIT.replace("FULL_MATRIX", "LOWER_ROW\nDISTANCE: 40").replace("0 1 2 3\n0 4 5 6 0", "1\n2 4")
    problem = parsed(text)
    assert problem.matrices["car"].durations.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert problem.vehicles[0].max_duration == 40


@pytest.mark.parametrize("text", [BELHAIZA, SOLOMON, VRPLIB])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \t\n\n"])
def test_a_file_as_people_save_it_reads_as_the_clean_one(text, encoding, line_end):
    saved, clean = parse(("\n" + text).replace("\n", line_end).encode(encoding), "in.txt"), parsed(text)
    assert (saved.visits, saved.vehicles) == (clean.visits, clean.vehicles)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (BELHAIZA, "10 20 50", "20 10 50", r"line 4: visit 1: the window \[20, 10\] closes before it opens"),
        (BELHAIZA, "-6", "nan", "line 5: the x is NaN"),
        (BELHAIZA, "8.5 10", "8.5 -10", "line 5: visit 2: service is negative"),
        (BELHAIZA, "8.5", "8,5", "line 5: '8,5' is not a number. Write decimals with a point"),
        (BELHAIZA, " 50 60", " 50", "line 4: 2 windows need 4 numbers"),
        (BELHAIZA, "4 1 2 1", "4 1 3 1", "line 5: the file is cut off after 2 of 3 visits"),
        (BELHAIZA, "4 1 2 1", "4 1 1 1", "line 5: the file goes on"),
        (BELHAIZA, "4 1 2 1", "4 1 99999999 1", f"line 1: .* the limit is {MAX_VISITS:,}"),
        (BELHAIZA, "4 1 2 1", "6 1 2 4", "line 1: problem type 6"),
        (BELHAIZA, "\n2 -6", "\n1 -6", "line 5: the id 1 is on line 4 too"),
        (SOLOMON, "10    20", "30    20", "line 11: visit 1: the window .* closes before it opens"),
        (SOLOMON, "    2.5\n", "", "line 12: a row needs 7 numbers"),
        (SOLOMON, "  3   ", "  9999999   ", f"line 5: .* vehicles must be from 0 to {MAX_VEHICLES}"),
        (SOLOMON, "CUSTOMER\n", "", "lines 1 to 9: Solomon's format begins with"),
        (VRPLIB, "2 10 20", "2 30 20", "line 18: the time window .* closes before it opens"),
        (VRPLIB, "2 5\n3 7", "3 7\n2 5", "line 14: row 2 of DEMAND_SECTION is numbered 3"),
        (VRPLIB, "3 30 90\n", "", "line 18: TIME_WINDOW_SECTION has 2 rows, and DIMENSION is 3"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 9999999", f"line 4: DIMENSION .* limit of {MAX_VISITS + 1:,}"),
        (VRPLIB, "EUC_2D", "SPECIAL", "line 7: EDGE_WEIGHT_TYPE 'SPECIAL' is not supported"),
        (VRPLIB, "VRPTW", "SOP", "line 3: TYPE 'SOP' is not supported"),
        (VRPLIB, "EOF", "FIXED_EDGES_SECTION", "line 23: FIXED_EDGES_SECTION is not supported"),
        (VRPLIB, "1\n-1", "1\n2\n-1", "line 14: the demand of a depot must be 0"),
        (VRPLIB, "EOF", "CAPACITY : 9", "line 23: CAPACITY is given on line 5 already"),
        (VRPLIB, VRPLIB[VRPLIB.index("TIME_WINDOW") :], "", "TIME_WINDOW_SECTION is missing"),
        (EXPLICIT, "5 6 0", "5 -6 0", "line 8: an edge weight is negative"),
        (EXPLICIT, "5 6 0", "5 6", "line 8: EDGE_WEIGHT_SECTION has 8 numbers, and DIMENSION 3 needs 9"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=f"^in.txt.*{message}"):
        parsed(text.replace(old, new))


def test_options_change_the_problem(tmp_path):
    (tmp_path / "in").write_text(VRPLIB)
    problem = read(tmp_path / "in", rounding="nearest", fixed_cost=7, speed=2, finish_in_window=True)
    # The way to (-6, 8.5) is 10.4, rounded to 10 and driven at 2.
    assert check(problem, {1: [2]}).cost == 7 + 10
    assert problem.finish_in_window


def test_an_option_without_effect_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "in").write_text(EXPLICIT)
    with pytest.warns(InputWarning, match="the speed is not used"):
        read(tmp_path / "in", speed=2)
    with pytest.raises(InputError, match=r"states its own fleet.*capacity"):
        read(tmp_path / "in", capacity=4)


def test_all_48_instances_are_read_and_eight_have_a_stray_number(public_data):
    with pytest.warns(InputWarning) as caught:
        problems = {path.stem: read(path) for path in sorted((public_data / "belhaiza").glob("*.txt"))}
    assert [len(problem.visits) for problem in problems.values()] == [100] * 48
    assert ["rm20" in str(warning.message) for warning in caught if warning.category is InputWarning] == [
        True
    ] * 8
    assert problems["rm201"].visits[-1].windows == ((7, 40),)


def test_solomons_instances(public_data):
    problem = read(public_data / "solomon" / "C101.txt")
    assert (len(problem.visits), len(problem.vehicles), problem.visits[0].windows) == (100, 25, ((912, 967),))
