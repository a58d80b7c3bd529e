"""plan.csv out, and back in after people and programs have changed it or the stops."""

import csv
import io
import math
import warnings
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.cli import main
from vrpmtw.files import read, read_windows, write
from vrpmtw.formats import sheet
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

ROOT = Path(__file__).parents[3]
H = 3600
# At 30 km/h a kilometre takes two minutes.
STOPS = [
    "name,type,x,y,demand,service,windows,note",
    "Yard,depot,0,0",
    "Bakery,,5,0,4,10,08:00-08:30; 14:00-15:00,Back door",
    "Deli,,10,0,2,5,09:00-10:00",
    "Hotel,,0,5,3,15,",
    "Mill,,0,9,99,5,08:00-09:00",
]


def problem_of(lines):
    return sheet.parse("\n".join(lines).encode(), "stops.csv", vehicles=2, capacity=10, shift="07:00-17:00")


def rows_of(problem, routes):
    return list(csv.reader(io.StringIO(sheet.dumps(make_plan(problem, "duration", routes)), newline="")))


def saved(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue().encode()


@pytest.fixture
def problem():
    return problem_of(STOPS)


@pytest.fixture
def rows(problem):
    return rows_of(problem, {1: [1, 2], 2: [3]})


def routes(rows, problem, **options):
    return sheet.parse_routes(saved(rows), "plan.csv", problem, **options)


def test_a_plan_worked_by_hand(rows):
    # The bakery is served as late as can be, 08:30 to 08:40, and the van still waits 10 minutes at the deli.
    assert [",".join(row) for row in rows[:3]] == [
        "vehicle,stop,visit,name,arrival,waiting,start,end,window,latest,route_start,route_end,demand,x,y,note,"
        "travel_estimate,planned_with,reason,explanation",
        "1,1,1,Bakery,08:30,0,08:30,08:40,08:00-08:30,08:30,08:20,09:25,4,5,0,Back door,estimate at 30 km/h,"
        "vehicles 2; capacity 10; shift 07:00-17:00,,",
        "1,2,2,Deli,08:50,10,09:00,09:05,09:00-10:00,10:00,08:20,09:25,2,10,0,,estimate at 30 km/h,,,",
    ]
    # 15 minutes of service and 10 of driving must end by 17:00.
    assert rows[3][8:10] == ["", "16:35"]
    assert (rows[4][0], rows[4][3], rows[4][-2]) == ("", "Mill", "capacity")


def test_rounding_stays_in_the_window_and_never_promises_later():
    visits = [Visit(1, windows=[(28810, 28850)]), Visit(1, windows=[(28900, 29039)])]
    problem = Problem(visits, [Vehicle()], matrices=[[0, 60], [60, 0]], clock=True)
    _, first, second = rows_of(problem, {1: [1, 2]})
    assert (first[6], first[8], first[9]) == ("08:00:50", "08:00:10-08:00:50", "08:00:50")
    assert (second[6], second[8], second[9]) == ("08:02", "08:01:40-08:03:59", "08:03")


def test_moved_rows(rows, problem):
    header, bakery, deli, hotel, mill = rows
    assert routes(rows, problem) == {1: [1, 2], 2: [3]}
    assert routes([header, deli, bakery, [], hotel, mill], problem) == {1: [2, 1], 2: [3]}
    assert routes([header, ["", *bakery[1:]], hotel, ["2", *deli[1:]]], problem) == {2: [3, 2]}
    assert routes([["Name", "Vehicle"], ["deli", "Vehicle 2"]], problem) == {2: [2]}
    assert sheet.parse_stated(saved(rows), "plan.csv", problem).unassigned == [4]


def test_edits_that_could_mean_two_things_get_a_warning(rows, problem):
    header, bakery, deli, hotel, _ = rows
    with pytest.warns(InputWarning, match="rows of vehicle '1' are not together"):
        assert routes([header, bakery, hotel, deli], problem) == {1: [1, 2], 2: [3]}
    bakery[1], deli[1] = "2", "1"
    with pytest.warns(InputWarning, match="stop numbers of vehicle '1'"):
        assert routes(rows, problem)[1] == [1, 2]


def test_faults_are_listed_together(rows, problem):
    header, bakery, deli, hotel, _ = rows
    with pytest.raises(InputError) as caught:
        routes([header, bakery, bakery, ["7", *deli[1:]], [*hotel[:3], "Inn"]], problem)
    assert str(caught.value).split("\n  ")[1:] == [
        "line 3 (Bakery): this stop is on line 2 too.",
        "line 4 (Deli): the fleet has no vehicle '7'; it has '1', '2'.",
        "line 5 (Inn): the problem has no such stop.",
    ]


def test_saved_again_by_a_spreadsheet_program():
    problem = problem_of([*STOPS[:2], "007,,5.5,0,1,5,8-9", "1/2,,6.5,0,1,5,9-10"])
    rows = rows_of(problem, {2: [1, 2]})
    rows[1][3], rows[2][3] = "7", "02-Jan"
    book, workbook = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save(workbook)
    for content in (
        saved([[cell.replace(".", ",") for cell in row] for row in rows], ";"),
        workbook.getvalue(),
    ):
        assert sheet.parse_routes(content, "plan", problem) == {2: [1, 2]}
        assert sheet.promised_windows(content, "plan", problem) == {1: (8 * H, 9 * H), 2: (9 * H, 10 * H)}


def test_promises_follow_their_stops_when_rows_come_and_go(rows):
    later = problem_of([*STOPS[:2], "Bar,,5,0,1,5,08:00-08:30,Side door", "Inn,,1,1", "Pub,,2,2", STOPS[3]])
    with pytest.warns(InputWarning, match=r"no longer has them: line 2 \(Bakery\)"):
        assert sheet.promised_windows(saved(rows), "plan.csv", later) == {4: (9 * H, 10 * H)}


def test_a_stop_that_was_renamed_keeps_its_place(rows):
    later = problem_of([line.replace("Bakery", "Old Bakery") for line in STOPS])
    with pytest.warns(InputWarning, match=r"name differs: line 2 \(Bakery\) as 'Old Bakery'"):
        assert routes(rows, later) == {1: [1, 2], 2: [3]}


def test_a_branch_that_was_left_out_does_not_take_the_promise_of_one_that_has_gone():
    branches = ["Deli,,1,0,1,5,8-9", "Deli,,2,0,1,5,8-9;14-15"]
    rows = rows_of(problem_of([*STOPS[:2], *branches]), {1: [1]})
    with pytest.warns(InputWarning, match="no longer has them: line 2"):
        assert sheet.promised_windows(saved(rows), "plan.csv", problem_of([*STOPS[:2], branches[1]])) == {}


def test_branches_of_one_name_are_told_apart_by_place_and_order_number():
    branches = ["Deli,,1,0,1,5,8-9;14-15,A", "Deli,,2,0,1,5,9-10;14-15,B", "Deli,,2,0,1,5,10-11;14-15,C"]
    rows = rows_of(problem_of([*STOPS[:2], *branches]), {1: [1, 2, 3]})
    for row, window in zip(rows[1:], ("08:00-09:00", "9am-10am", "10:00-11:00"), strict=True):
        row[8] = window
    later = problem_of([*STOPS[:2], branches[2], branches[0]])
    with pytest.warns(InputWarning, match="no longer has them: line 3"):
        assert sheet.promised_windows(saved(rows), "plan.csv", later) == {
            1: (10 * H, 11 * H),
            2: (8 * H, 9 * H),
        }


def test_a_promise_outlasts_a_change_of_the_first_day():
    stop = "Deli,,1,0,1,5,2026-03-05 08:00-09:00"
    rows = rows_of(problem_of([*STOPS[:2], stop]), {1: [1]})
    later = problem_of([*STOPS[:2], "Bar,,2,0,1,5,2026-03-04 08:00-09:00", stop])
    assert sheet.promised_windows(saved(rows), "plan.csv", later) == {2: (32 * H, 33 * H)}
    # Vehicles 1 and 2 work on the 4th, so the same van on the 5th is now vehicle 3.
    assert routes(rows, later) == {3: [2]}


def test_a_promised_window_that_the_stop_no_longer_has(rows):
    later = problem_of([line.replace("09:00-10:00", "13:00-14:00") for line in STOPS])
    with pytest.raises(InputError, match=r"line 3 \(Deli\): it was promised '09:00-10:00'.* now 13:00-14:00"):
        sheet.promised_windows(saved(rows), "plan.csv", later)


def test_formulas_are_inert_and_a_carried_column_takes_no_title_of_the_plan():
    with pytest.warns(InputWarning, match="no vehicle '@old'"):
        problem = problem_of(
            ["name,type,x,y,demand,Vehicle,=A1", "Yard,depot,0,0", "=1+1,,-1,0,1,@old,+31 20"]
        )
    header, row = rows_of(problem, {1: [1]})
    cells = dict(zip(header, row, strict=True))
    assert (cells["name"], cells["input Vehicle"], cells["'=A1"], cells["x"]) == (
        "'=1+1",
        "'@old",
        "'+31 20",
        "-1",
    )
    assert routes([["vehicle", "name"], ["1", cells["name"]]], problem) == {1: [1]}


NAMES = st.text(max_size=6) | st.text("=+-'\",;\t\n 01#", max_size=4)


@given(st.lists(NAMES, min_size=3, max_size=3), st.lists(NAMES, min_size=2, max_size=2), st.booleans())
@example(["A\0", "\ud800", "\u200b"], ["0\0", "'"], True)
def test_any_names_come_back(visits, vehicles, placed):
    problem = Problem(
        [Visit(1, name=name, windows=[(0.125, math.inf)]) for name in visits],
        [Vehicle(name=name) for name in vehicles],
        matrices=[[0, 1], [1, 0]],
        coordinates=[[0, 0], [1, 1]] if placed else None,
    )
    content = sheet.dumps(make_plan(problem, "distance", {1: [3, 1], 2: [2]})).encode()
    assert sheet.parse_routes(content, "plan.csv", problem) == {1: [3, 1], 2: [2]}
    assert sheet.promised_windows(content, "plan.csv", problem) == dict.fromkeys((1, 2, 3), (0.125, math.inf))


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 17), NAMES), min_size=1, max_size=4))
def test_any_edit_gives_known_stops_or_one_error(edits):
    warnings.simplefilter("ignore", InputWarning)  # pytest restores the filters
    problem = problem_of(STOPS)
    rows = rows_of(problem, {1: [1, 2], 2: [3]})
    for row, column, cell in edits:
        rows[row][column] = cell.replace("\0", "")
    try:
        visits = [visit for route in routes(rows, problem).values() for visit in route]
        promised = sheet.promised_windows(saved(rows), "plan.csv", problem)
    except InputError as error:
        assert str(error).startswith("plan.csv")
    else:
        assert len(set(visits)) == len(visits)
        assert all(window in problem.visits[visit - 1].windows for visit, window in promised.items())


@pytest.mark.parametrize("path", ["vrpmtw/cli/example.txt", "data/day.json", "data/stops.csv"])
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_every_input_format_goes_round(path, name, tmp_path, capsys):
    source, plan = str(ROOT / path), tmp_path / name
    assert main(["run", source, "--iterations", "50", "--output", str(plan)]) == 0
    cost = capsys.readouterr().out.splitlines()[-1]
    assert main(["check", source, str(plan)]) == 0
    assert capsys.readouterr().out.splitlines()[0] == cost
    assert sheet.promised_windows(plan.read_bytes(), "plan.csv", read(source))


def test_a_slot_at_midnight_stays_one_and_two_empty_times_are_the_whole_day(tmp_path):
    rows = "name,type,x,y,windows,from,to\nYard,depot,0,0\nBar,,0,0,midnight\nDeli,,1,0,,00:00,00:00\n"
    (tmp_path / "stops.csv").write_text(rows)
    problem = read(tmp_path / "stops.csv")
    write(make_plan(problem, "distance", {1: [1, 2]}), tmp_path / "plan.csv")
    assert read_windows(tmp_path / "plan.csv", problem) == {1: (0, 0), 2: (0, 86_400)}
