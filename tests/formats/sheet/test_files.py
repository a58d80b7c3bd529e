"""Whole files of stops and fleets, as people save them."""

import csv
import datetime
import io
import math
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.formats import sheet
from vrpmtw.formats.sheet import grid

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

DATA = Path(__file__).parents[3] / "data"
H = 3600
CLEAN = """\
name,type,lat,lon,demand,service,windows
Market,depot,52.38,4.86,,,06:30-18:00
Café Noord,,52.39,4.93,4.5,10,08:00-10:00; 14:00-16:30
Deli,,52.33,4.87,12,5,09:00-11:00
"""
MEANING = [
    ("Café Noord", [4.93, 52.39], (4.5,), 600, ((8 * H, 10 * H), (14 * H, 16.5 * H))),
    ("Deli", [4.87, 52.33], (12,), 300, ((9 * H, 11 * H),)),
]


def parse(content, **options):
    return sheet.parse(content.encode() if isinstance(content, str) else content, "stops.csv", **options)


def meaning(problem):
    points = problem.coordinates.tolist()
    return [(v.name, points[v.location], v.delivery, v.service, v.windows) for v in problem.visits]


def rewritten(delimiter, change=str):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(map(change, row) for row in csv.reader(CLEAN.splitlines()))
    return out.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


@pytest.fixture
def fleet(tmp_path):
    def write(content):
        (tmp_path / "fleet.csv").write_text(content, "utf-8")
        return tmp_path / "fleet.csv"

    return write


SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": rewritten("\t").encode("utf-16"),
    "decimal commas": rewritten(";", lambda cell: cell.replace(".", ",")),
    "sep line": "sep=;\n" + rewritten(";"),
    "each line in one cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": "Deliveries, week 12\n\nType,Weekly\n,,,,,,\n" + CLEAN.replace("\nDeli", "\n,,,\n\nDeli"),
    "padded": CLEAN.replace(",", " , ").replace("\n", " ,,\n"),
    "header twice": CLEAN.replace("\nDeli", "\n" + CLEAN.splitlines()[0] + "\nDeli"),
    "remarks": f"```csv\n{CLEAN}# checked\nTotal,,,,16.5,15,\n```\n",
    "summed coordinates": f"{CLEAN}Total,,157.1,14.66,16.5,15,\n",
    "spellings": "Customer,TYPE,Latitude,lng,Qty,Service time (min),TimeWindows\n"
    + CLEAN.partition("\n")[2].replace("depot", "Depot."),
    "numbered": "name,type,lat,lon,demand,service_seconds,Window 1,Window 2\nM,depot,52.38,4.86\n"
    "Café Noord,,52.39,4.93,4.5,600,8-10,2pm-4.30pm\nDeli,,52.33,4.87,12,300,,9-11\n",
    "pairs": "name,type,lat,lon,demand,service,tw1_start,tw1_end,tw2_start,tw2_end\nM,depot,52.38,4.86\n"
    "Café Noord,,52.39,4.93,4.5,10,8:00,10:00,14:00,0.6875\nDeli,,52.33,4.87,12,5,9am,11am,,\n",
}
TIME_CELLS = [
    ["Monday's deliveries"],
    [],
    ["Name", "Type", "Lat", "Lon", "Demand", "Service", "From 1", "To 1", "From 2", "To 2"],
    ["Market", "depot", 52.38, 4.86],
    ["Café Noord", None, 52.39, "4,93", 4.5, datetime.time(0, 10), datetime.time(8), 10, 14 / 24, "16:30"],
    ["Deli", None, 52.33, 4.87, 12, 5, datetime.timedelta(hours=9), datetime.time(11)],
]
SAVED["time cells"] = workbook([["Notes"], ["Ask for the key"]], TIME_CELLS)


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_it_was_saved_reads_like_the_clean_one(content):
    assert sheet.looks_like_sheet(content.encode() if isinstance(content, str) else content)
    assert meaning(parse(content)) == MEANING


def test_a_windows_code_page():
    with pytest.warns(InputWarning, match="not UTF-8"):
        assert meaning(parse(CLEAN.encode("cp1252"))) == MEANING


def test_flags_make_the_fleet_and_the_depot_cuts_the_shift():
    problem = parse(CLEAN, vehicles=3, capacity=120, shift="6am-5pm")
    assert [(v.start, v.end, v.capacity, v.shift) for v in problem.vehicles] == [
        (0, 0, (120,), (6.5 * H, 17 * H))
    ] * 3
    assert (problem.clock, problem.geographic, problem.first_day) == (True, True, None)


def test_other_columns_are_carried_and_an_id_column_numbers_the_stops():
    problem = parse(
        "ID,type,x,y,skills,priority,Weight,demand\n,depot,0,0\n71,shop,3,4,Lift; chilled,5,heavy,2\n"
    )
    (visit,) = problem.visits
    assert (visit.id, visit.skills, visit.priority, visit.delivery) == (71, {"lift", "chilled"}, 5, (2,))
    assert visit.extra == {"ID": "71", "type": "shop", "Weight": "heavy"}
    # x and y are km, and 5 km at 30 km/h take 10 minutes.
    assert math.dist(*problem.coordinates) / problem.speed == pytest.approx(600)


def test_a_shop_named_total_is_a_stop():
    assert parse(f"{CLEAN}Total,,52.35,4.9,1,5,\n").visits[-1].name == "Total"


def test_vehicles_work_each_day_that_has_a_window():
    content = "type,lat,lon,date,windows\ndepot,52,4,25/03/2026,6-18\n"
    content += ",52,4.1,25/03/2026,8-10\n,52,4.2,02/04/2026,\n"
    problem = parse(content, vehicles=1, shift="07:00-17:00")
    assert problem.first_day == datetime.date(2026, 3, 25)
    later = 8 * 24 * H
    assert [v.windows for v in problem.visits] == [((8 * H, 10 * H),), ((later, later + 24 * H),)]
    assert [(v.name, v.shift) for v in problem.vehicles] == [
        ("Vehicle 1 on 2026-03-25", (7 * H, 17 * H)),
        ("Vehicle 1 on 2026-04-02", (later + 7 * H, later + 17 * H)),
    ]


def test_all_bad_rows_are_reported_at_once():
    content = CLEAN + "Bakery,,52.3,4.9,-1,ten,14:00-12:00\n\nHotel,,152.3,4.9\nBar,,52,3,4,9,1,5,8-10\n"
    with pytest.raises(InputError) as caught:
        parse(content)
    assert sorted(str(caught.value).split("\n  ")) == [
        "line 5 (Bakery): demand is negative (-1).",
        "line 5 (Bakery): service 'ten' is not a number.",
        "line 5 (Bakery): the window '14:00-12:00' closes before it opens.",
        "line 7 (Hotel): the latitude '152.3' is not from -90 to 90. Are lat and lon swapped?",
        "line 8 (Bar): it has more cells than the header's 7. Name every column, and put a value that "
        "holds ',' in \"quotes\".",
        "stops.csv has 5 faults:",
    ]


def test_one_fault_in_many_rows_is_one_line():
    with pytest.raises(InputError, match=r"^stops.csv, lines 5-34: 'lat' and 'lon' are empty.$"):
        parse(CLEAN + "Shop\n" * 30)


def with_cell(value):
    return workbook([["type", "lat", "lon", "demand", "from", "to"], ["depot", 1, 1], [None, 1, 1, *value]])


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


REFUSED = {
    "no row is the depot": CLEAN.replace("depot", ""),
    "both depots": CLEAN + "Annex,depot,52.3,4.9\n",
    "a depot and no stops": "type,x,y\ndepot,0,0\n",
    "this is a plan": "vehicle,visit,name,route_start,lat,lon\n1,1,Deli,08:00,52,4\n",
    "no rows under the header": "type,x,y\n",
    "needs lat and lon": "name,address,windows\nDeli,1 High Street,8-10\n",
    "'Qty' and 'Load' could both be 'demand'": "type,x,y,Load,Qty\ndepot,0,0\n",
    "'from' has no partner": "type,x,y,from\ndepot,0,0\n,1,1,Utrecht\n",
    "line 3: demand '1.250' could be 1250": "type;x;y;demand\ndepot;0;0\n;1;1;1.250\n",
    "taken for thousands": CLEAN.replace("52.33", "52.330.512"),
    "line 4: a quotation mark": CLEAN.replace("Deli", '"Deli') + "Bar,,52,4\n",
    "line 5: its window needs a date": "type,x,y,windows\ndepot,0,0\n"
    ",1,1,2026-03-04 8-9\n,1,1,2026-03-05 8-9\n,1,1,8-9",
    "half a year": "type,x,y,date\ndepot,0,0\n,1,1,2026-03-04\n,1,1,2026-03-04\n,1,1,2062-03-04\n",
    "row 3: 'demand' holds '#N/A'": with_cell(["#N/A"]),
    "a formula with no saved result": with_cell(["=1+1"]),
    "the number 8.3 where a time belongs": with_cell([1, 8.3, 10]),
    "could both be meant": workbook(TIME_CELLS, TIME_CELLS),
    "damaged": workbook(TIME_CELLS)[:-200],
    "is no workbook": zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "has a password": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "XML entities": zipped({"xl/sharedStrings.xml": '<!DOCTYPE s [<!ENTITY a "aa">]><s/>'.encode("utf-16")}),
    "more than 1,000 windows": "type,x,y,windows\ndepot,0,0\n,1,1," + "8-9;" * 1001,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause):
    with pytest.raises(InputError, match=cause):
        parse(REFUSED[cause])


def test_more_stops_than_the_limit(monkeypatch):
    monkeypatch.setattr("vrpmtw.formats.sheet.problem.reader.MAX_VISITS", 1_000)
    with pytest.raises(InputError, match="the limit is 1,000"):
        parse("type,x,y\n" + ",1,1\n" * 1_002)


def test_a_workbook_that_unpacks_beyond_the_limit(monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        parse(zipped({"xl/worksheets/sheet1.xml": " " * 2**21}))


def test_other_cells_tell_what_the_point_in_1_250_means():
    assert parse("type;x;y;demand\ndepot;0,5;0\n;1;1;1.250\n").visits[0].delivery == (1250,)
    assert parse("type,x,y,demand\ndepot,0,0\n,1,1,1.250\n").visits[0].delivery == (1.25,)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN + "Bar,,4.9,52.3\n", r"line 5 \(Bar\): it is 6,8\d\d km .* latitude swapped"),
        (CLEAN + "Bar,,52.3,-4.9\n", "other sign on its longitude"),
        (CLEAN + "Bar,,0,0\n", "Check its coordinates"),
        (CLEAN.replace("demand", "demnad"), "Did you mean 'demand'"),
        (CLEAN.replace("windows", "Okno"), "'Okno' is read as windows, going by what it holds"),
        (CLEAN.replace("4.86,,", "4.86,,20"), "a depot's demand and service have no effect"),
        ("type,x,y\ndepot,4.86,52.38\n,4.93,52.39\n", "If they are degrees"),
        ("type,x,y\ndepot,121000,487000\n,125000,489000\n", "If they are metres"),
    ],
)
def test_warnings(content, warning):
    with pytest.warns(InputWarning, match=warning):
        parse(content)


def test_the_examples():
    problem = parse((DATA / "stops.csv").read_bytes(), fleet=DATA / "vehicles.csv")
    assert len(problem.visits) == 60
    assert [v.name for v in problem.vehicles] == [
        "Van 1",
        "Van 2",
        "Box truck",
        "Cargo bike 1",
        "Cargo bike 2",
    ]
    truck = problem.vehicles[2]
    assert (truck.capacity, truck.shift, truck.max_duration) == ((200,), (7 * H, 15.5 * H), 8 * H)
    assert (truck.fixed_cost, truck.per_hour, truck.per_km) == (80, 36, 0.45)


TWO_DEPOTS = "name,type,x,y,demand (kg),demand (pallets)\nEast,depot,9,0\nWest,depot,0,0\nShop,,1,1,300,2\n"


def test_a_fleet_with_two_depots_and_two_units(fleet):
    path = fleet(
        "Vehicle;Capacity pallets;Capacity kg;Start depot;End depot;Start;End;"
        "Max stops;Max distance;Max hours\n"
        "Van;3;800,5;west;;7;15;20;150;7:30\nCourier;1;50;East;none;;;;;\n"
    )
    van, courier = parse(TWO_DEPOTS, fleet=path).vehicles
    assert (van.capacity, van.start, van.end, van.shift) == ((800.5, 3), 1, 1, (7 * H, 15 * H))
    assert (van.max_tasks, van.max_distance, van.max_duration, van.per_hour) == (20, 150_000, 7.5 * H, 3600)
    assert (courier.start, courier.end, courier.shift, courier.max_tasks) == (0, None, (0, math.inf), None)


@pytest.mark.parametrize(
    ("stops", "content", "cause"),
    [
        (TWO_DEPOTS, "name,capacity\nVan,3\n", r"needs a column 'capacity \(kg\)'"),
        (
            TWO_DEPOTS,
            "name,depot\nVan,\nBike,North\n",
            "(?s)line 2.* 2 depots.*line 3.* named 'North'",
        ),
        (CLEAN, "name,capacity,shift\nVan,,7-17\n", "'capacity' is empty"),
        (CLEAN, "name,fixed cost\nVan,50\n", "needs a cost per hour or a cost per km"),
        (CLEAN, "name,shift\nVan,7-11; 13-17\n", "two shifts in a day"),
        (CLEAN, "name,count\nVan,1.5\n", "count must be a whole number"),
        (CLEAN, "name,count\nVan,0\n", "lists no vehicle"),
        (CLEAN, "name,count\nVan,200000\nBike,1\n", "the limit is 200,000"),
        (CLEAN, "name,speed factor\nVan,0\n", r"line 2 \(Van\): speed_factor must be"),
    ],
)
def test_fleets_that_are_refused(fleet, stops, content, cause):
    with pytest.raises(InputError, match=cause):
        parse(stops, fleet=fleet(content))


def test_a_fleet_column_with_no_effect_is_named(fleet):
    with pytest.warns(InputWarning, match="no effect on the plan: 'colour'"):
        parse(CLEAN, fleet=fleet("name,capacity,colour\nVan,9,red\n"))


PIECES = st.sampled_from(
    [
        *',;\t"\n -:./+()',
        *(
            "depot",
            "8",
            "08:00",
            "12",
            "pm",
            "2026-03-04",
            "31/12/99",
            "1e999",
            "9" * 30,
            "1.250",
            "\xb2",
            "\u0663",
        ),
        *("date", "from", "to", "demand (kg)", "service (x)", "id", "Total", "before", "+999", "\xb0", "mar"),
    ]
)


@st.composite
def edited(draw, text):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + "".join(draw(st.lists(PIECES, max_size=4))) + text[at + draw(st.integers(0, 12)) :]
    return text.encode()


@st.composite
def edited_workbook(draw):
    with zipfile.ZipFile(io.BytesIO(SAVED["time cells"])) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = draw(st.sampled_from(["xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/styles.xml"]))
    return zipped(members | {name: draw(edited(members[name].decode()))})


def gives_a_problem_or_one_error(content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            return bool(parse(content, **options).visits)
        except InputError as error:
            return str(error).replace("\n", "").isprintable()


@settings(max_examples=300)
@given(st.binary() | edited(CLEAN) | edited(SAVED["pairs"]) | edited(REFUSED["half a year"]))
def test_any_text_gives_a_problem_or_one_error(content):
    assert gives_a_problem_or_one_error(content)


@settings(max_examples=40)
@given(edited_workbook())
def test_any_workbook_gives_a_problem_or_one_error(content):
    assert gives_a_problem_or_one_error(content)


@given(edited((DATA / "vehicles.csv").read_text("utf-8")))
def test_any_fleet_gives_a_problem_or_one_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed-fleet.csv"
    path.write_bytes(content)
    assert gives_a_problem_or_one_error(CLEAN, fleet=path)
