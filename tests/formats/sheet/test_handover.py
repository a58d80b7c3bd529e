"""Plans with every kind of step, plan.xlsx, the flags that a plan records, and the template."""

import datetime
import io
import shlex

import openpyxl
import pytest

import vrpmtw
from tests.formats.sheet.test_plan_csv import STOPS, rows_of, saved
from vrpmtw import Problem, Reload, Shipment, Vehicle, Visit
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.cli import main
from vrpmtw.formats import sheet
from vrpmtw.formats.sheet import xlsx
from vrpmtw.formats.sheet.plan import workbook

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

H = 3600
# At 30 km/h a kilometre takes two minutes.
EVERY_STEP = """\
name,type,x,y,demand,service,windows,shipment
Yard,depot,0,0
Deli,,5,0,8,10,08:00-08:00
Mill,pickup,10,0,3,5,,A
Inn,delivery,15,0,3,5,11:00-12:00,A
Hotel,,0,5,8,10,14:00-14:00
"""
FLAGS = {"vehicles": 2, "capacity": 10, "shift": "07:00-17:00", "breaks": "30 min at 09:00", "reload": 20}
ROUTE = [1, ("pickup", 2), ("break", 1), ("delivery", 3), ("reload", 0), 4]


def parse(lines, **flags):
    return sheet.parse((lines if isinstance(lines, str) else "\n".join(lines)).encode(), "stops.csv", **flags)


@pytest.fixture
def day():
    return make_plan(parse(EVERY_STEP, **FLAGS), "duration", {1: ROUTE})


def test_breaks_reloads_and_shipments_have_their_rows(day):
    header, *rows = rows_of(day.problem, {1: ROUTE})
    wanted = [
        header.index(title) for title in ("stop", "visit", "name", "step", "shipment", "demand", "pickup")
    ]
    assert sorted(",".join(row[at] for at in wanted) for row in rows) == [
        ",,Break,break,,,",
        ",,Reload,reload,,,",
        "1,1,Deli,job,,8,",
        "2,2,Mill,pickup,2,,3",
        "3,3,Inn,delivery,2,3,",
        "4,4,Hotel,job,,8,",
    ]


@pytest.mark.parametrize("dumps", [lambda plan: sheet.dumps(plan).encode(), workbook.dumps])
def test_they_come_back(day, dumps):
    content, problem = dumps(day), day.problem
    booked = {1: (8 * H, 8 * H), ("delivery", 3): (11 * H, 12 * H), 4: (14 * H, 14 * H)}
    stated = sheet.parse_stated(content, "plan", problem)
    assert (stated.routes, stated.booked, stated.place_breaks) == (day.orders(), booked, False)
    assert sheet.promised_windows(content, "plan", problem) == booked
    times = sheet.stated_times(content, "plan", problem)[1]
    assert (times.departure, times.end) == (7 * H + 3000, 14 * H + 1200)
    assert times.starts == [step.start for step in day.routes[0].steps]


def test_a_moved_row_leaves_its_route_without_times(day):
    header, first, second, *rest = rows_of(day.problem, {1: ROUTE})
    assert sheet.stated_times(saved([header, second, first, *rest]), "plan.csv", day.problem) == {}


def test_a_warm_start_drops_the_steps_that_the_fleet_has_lost(day):
    plain = parse(EVERY_STEP, vehicles=2, capacity=10, shift="07:00-17:00")
    with pytest.warns(InputWarning, match='planned with --break "30 min between 09:00-09:00" --reload 20'):
        routes = sheet.parse_routes(sheet.dumps(day).encode(), "plan.csv", plain, skip_missing=True)
    assert routes == {1: [1, ("pickup", 2), ("delivery", 3), 4]}


def test_steps_that_share_a_number_and_reloads_with_no_coordinates():
    problem = Problem(
        [Visit(1, delivery=1), Visit(1, delivery=1)],
        [Vehicle(capacity=1, reloads=[Reload(0), Reload(2)])],
        shipments=[Shipment(Visit(1), Visit(2))],
        matrices=[[0, 1, 1], [1, 0, 1], [1, 1, 0]],
    )
    routes = {1: [1, ("reload", 2), ("pickup", 1), 2, ("delivery", 1)]}
    assert sheet.parse_routes(saved(rows_of(problem, routes)), "plan.csv", problem) == routes


def test_a_carried_column_called_step_is_not_the_plans():
    content = "name,type,x,y,step\nYard,depot,0,0\nDeli,,1,0,break\n"
    for flags in ({}, {"breaks": "30 min at 12:00"}):
        problem = parse(content, **flags)
        assert 1 in sheet.parse_routes(saved(rows_of(problem, {1: [1]})), "plan.csv", problem)[1]


def opened(plan):
    return openpyxl.load_workbook(io.BytesIO(workbook.dumps(plan)))


def test_the_workbook_has_a_summary_the_bookings_and_each_driver():
    problem = parse(STOPS, vehicles=2, capacity=10, shift="07:00-17:00")
    book = opened(make_plan(problem, "duration", {1: [1, 2], 2: [3]}))
    assert book.sheetnames == ["Summary", "Bookings", "Vehicle 1", "Vehicle 2"]
    time, minutes = datetime.time, lambda count: datetime.timedelta(minutes=count)
    assert list(book["Summary"].values)[-3][:8] == (
        *("Vehicle 1", 2, time(8, 20), time(9, 25)),
        *(minutes(65), minutes(40), minutes(10), 20),
    )
    assert list(book["Vehicle 1"].values)[-2] == (
        *(1, "Bakery", time(8, 30), time(8, 30), time(8, 40), "08:00-08:30", time(8, 30)),
        *(4, "Back door", "5, 0"),
    )
    assert [row[3] for row in book["Bookings"].values] == ["name", "Bakery", "Deli", "Hotel", "Mill"]
    assert all("estimate" in str(list(page.values)) for page in book)


@pytest.mark.parametrize(
    ("days", "cell"),
    [
        (("2027-03-01", "2027-03-04"), datetime.datetime(2027, 3, 4, 9)),
        (("Mon", "Thu"), datetime.datetime(1900, 1, 3, 9)),
    ],
)
def test_times_on_later_days(days, cell):
    problem = parse(f"type,x,y,windows\ndepot,0,0\n,1,0,{days[0]} 9:00\n,1,0,{days[1]} 9:00\n", vehicles=1)
    plan = make_plan(problem, "distance", {1: [1], 2: [2]})
    assert opened(plan)["Bookings"]["G3"].value == cell
    assert sheet.stated_times(workbook.dumps(plan), "plan.xlsx", problem)[2].starts == [81 * H]


def test_text_stays_text():
    names = ["=1+1", "#N/A", "007", "@x\x01", "'+1"]
    vehicles = ["=A1", "a/b:c*" * 9, "A/B:C*" * 9 + "x", "History", "'Bookings'"]
    problem = Problem(
        [Visit(1, name=name, extra={"=note": name}) for name in names],
        [Vehicle(name=name) for name in vehicles],
        matrices=[[0, 1], [1, 0]],
    )
    plan = make_plan(problem, "distance", {number: [number] for number in range(1, 6)})
    book = opened(plan)
    assert {cell.data_type for page in book for row in page.rows for cell in row} == {"s", "n"}
    assert [cell.value for cell in book["Bookings"]["D"]][1:4] == names[:3]
    assert len({title.casefold() for title in book.sheetnames if len(title) <= 31} - {"history"}) == 7
    assert sheet.parse_routes(workbook.dumps(plan), "plan.xlsx", problem) == plan.orders()


def test_an_edit_on_a_drivers_sheet_is_not_lost_in_silence(day):
    book = opened(day)
    book["Vehicle 1"].delete_rows(5)
    book.save(out := io.BytesIO())
    with pytest.warns(InputWarning, match="'Vehicle 1' was edited, and only the sheet 'Bookings' is read"):
        assert sheet.parse_routes(out.getvalue(), "plan.xlsx", day.problem) == day.orders()
    with pytest.raises(InputError, match="this is a plan"):
        sheet.parse(out.getvalue(), "plan.xlsx")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text("\n".join([*STOPS[:2], "Inn,,1,1,1,5,9-12", *STOPS[2:]]))
    (tmp_path / "fleet.csv").write_text("name,capacity,shift\nVan,10,07:00-17:00\n")

    def run(line):
        return main(shlex.split(line)), capsys.readouterr().err

    return run


PLANNED = [
    *("--vehicles 2", "--capacity 10", "--shift 07:00-17:00", '--break "30 min between 11:30-13:30"'),
    *("--reload 15", "--speed 40", "--margin 5", "--finish-in-window", "--fixed-cost 100"),
]


@pytest.mark.parametrize("forgotten", PLANNED)
def test_check_and_offer_name_a_flag_that_was_forgotten(command, forgotten):
    command(f"run stops.csv --iterations 5 -o plan.csv {' '.join(PLANNED)}")
    assert command(f"check stops.csv plan.csv {' '.join(PLANNED)}") == (0, "")
    others = " ".join(flag for flag in PLANNED if flag != forgotten)
    for line in ("check stops.csv plan.csv", "offer stops.csv plan.csv --x 1 --y 2 --windows 9-12"):
        code, said = command(f"{line} {others}")
        assert (code, f"was planned with {forgotten}. Give" in said) == (2, True)
    code, said = command(f"run stops.csv --iterations 5 --initial plan.csv --pin plan.csv {others}")
    assert (code, f"warning: plan.csv was planned with {forgotten}," in said) == (0, True)


def test_another_fleet_on_purpose_and_a_forgotten_fleet_file(command):
    command("run stops.csv --iterations 5 -o plan.xlsx --capacity 10")
    code, said = command("check stops.csv plan.xlsx --capacity 12")
    assert (code, "planned with --capacity 10, and is now read with --capacity 12." in said) == (0, True)
    command("run stops.csv --iterations 5 -o plan.csv --fleet fleet.csv")
    assert command("check stops.csv plan.csv --fleet fleet.csv") == (0, "")
    assert "planned with --fleet FILE" in command("check stops.csv plan.csv")[1]


def test_a_forgotten_fleet_file_is_not_asked_for_as_the_flags_that_it_holds(command, tmp_path):
    (tmp_path / "fleet.csv").write_text("name,break,reload\nVan,30 min between 11:30-13:30,15\n")
    command("run stops.csv --iterations 5 -o plan.csv --fleet fleet.csv")
    assert "planned with --fleet FILE. Give" in command("check stops.csv plan.csv")[1]


def test_a_fleet_with_no_limit_may_grow_with_the_stops(command, tmp_path):
    command("run stops.csv --iterations 5 -o plan.csv")
    with (tmp_path / "stops.csv").open("a") as file:
        file.write("\nBar,,2,2")
    assert command("offer stops.csv plan.csv --x 1 --y 2 --windows 9-12") == (0, "")


def test_the_template_is_planned_with_no_flags(command, tmp_path):
    assert command("template") == (0, "")
    assert command("run stops.xlsx --iterations 5 -q -o plan.xlsx") == (0, "")
    assert command("check stops.xlsx plan.xlsx") == (0, "")
    problem = vrpmtw.read("stops.xlsx")
    assert [vehicle.name for vehicle in problem.vehicles] == ["Van 1", "Van 2"]
    assert [set(visit.extra) for visit in problem.visits] == [{"type", "address", "note"}] * 3
    before = (tmp_path / "stops.xlsx").read_bytes()
    assert "exists already" in command("template -o stops.xlsx")[1]
    assert (tmp_path / "stops.xlsx").read_bytes() == before


def test_a_fault_in_the_sheet_of_vehicles_is_an_error(command):
    command("template")
    book = openpyxl.load_workbook("stops.xlsx")
    book["Vehicles"]["F2"] = "30 min at 20:00"
    book.save("stops.xlsx")
    code, said = command("run stops.xlsx")
    assert (code, "sheet 'Vehicles', row 2 (Van): the break '30 min at 20:00' does not fit" in said) == (
        2,
        True,
    )


def test_a_workbook_keeps_markup_and_escapes_as_text_in_any_column():
    texts = ["<b>&amp;</b>", " padded ", "two\r\nlines", "_x000A_", *map(str, range(26))]
    book = xlsx.Workbook()
    book.add('Ann\'s <van> & "co"', [f"column {at}" for at in range(len(texts))], [texts])
    (page,) = openpyxl.load_workbook(io.BytesIO(book.saved())).worksheets
    assert page.title == 'Ann\'s <van> & "co"'
    assert [cell.value for cell in page[2]] == texts and page["AD2"].value == "25"
