"""Sheets as people word them and lay them out, each against its clean twin."""

import datetime
import functools
import io
import logging
import warnings
from pathlib import Path

import openpyxl
import pytest

import vrpmtw
from tests.formats.sheet.test_files import meaning, parse
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.cli import main
from vrpmtw.formats import sheet

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

CASES = Path(__file__).parents[2] / "cases" / "sheets"
H, DAY = 3600, 86_400
HEADER = "name,type,lat,lon,demand,service,windows"
ROWS = """
Depot,depot,52.38,4.87,,,
Bakery,,52.375,4.882,12,10,09:00-12:00; 13:00-17:00
Florist,,52.36,4.9,7,25,14:00-15:00
"""
CLEAN = HEADER + ROWS
# The cases that could mean two things, and so get a warning.
WARNED = {"row-for-each-window": "Bakery", "amount-is-money": "Amount"}


def essence(problem):
    """All that decides a plan."""
    points = problem.coordinates.tolist()
    visits = [
        (v.name, points[v.location], sum(v.delivery), sum(v.pickup), v.service, v.windows, v.priority)
        for v in problem.visits
    ]
    return visits, [(points[v.start], v.capacity, v.shift) for v in problem.vehicles]


def heard(read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(), "\n".join(str(warning.message) for warning in caught)


def book(merged=(), **sheets):
    """The first sheet gets the merged cells."""
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, text in sheets.items():
        page = made.create_sheet(title)
        for line in text.strip().splitlines():
            page.append([cell or None for cell in line.split(",")])
    for cells in merged:
        made.worksheets[0].merge_cells(cells)
    made.save(out := io.BytesIO())
    return out.getvalue()


def with_column(title, *cells, text=CLEAN):
    lines = text.strip().splitlines()
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, (title, "", *cells), strict=True)) + "\n"


@pytest.mark.parametrize("name", sorted(p.name for p in CASES.iterdir() if ".clean" not in p.name))
def test_each_case_reads_like_its_twin(name):
    stem, flags = Path(name).stem, {"vehicles": 2, "capacity": 20, "shift": "00:00-24:00"}
    problem, said = heard(lambda: vrpmtw.read(CASES / name, **flags))
    assert essence(problem) == essence(vrpmtw.read(CASES / f"{stem}.clean.csv", **flags))
    assert WARNED[stem] in said if stem in WARNED else "no demand" in said or not said


SPLIT = """
Depot,depot,52.38,4.87,,,,,,
Bakery,,52.375,4.882,12,10,9:00,12:00,13:00,17:00
Florist,,52.36,4.9,7,25,14:00,15:00,,
"""
TWINS = {
    **{
        header: header + ROWS
        for header in (
            "Kundenname,Art,Breite,L\xe4nge,Gewicht in kg,Entladezeit (Min.),\xd6ffnungszeiten",
            "FIRMA,TYP,BREITENGRAD,LAENGENGRAD,Anzahl Paletten,Standzeit,Lieferzeitfenster",
            "Nom du client,Type,Latitude,Longitude,Quantit\xe9,Temps d'arr\xeat (mn),Plages horaires",
            "Soci\xe9t\xe9,Type,Lat.,Long.,Nb colis,Dur\xe9e,Cr\xe9neau de livraison",
            "Cliente,Tipo,Latitud,Longitud,Cantidad,Tiempo de servicio,Ventana horaria",
            "Nombre,Tipo,Latitud,Longitud,Bultos,Duraci\xf3n (minutos),Horario de entrega",
            "Klant,Soort,Breedtegraad,Lengtegraad,Aantal,Lostijd,Tijdvenster",
            "Nome,Tipo,Latitudine,Longitudine,Quantit\xe0,Durata,Fascia oraria",
            "Recipient,Job type,Delivery lat,Delivery lng,Pallets,Dwell time,Delivery hours",
            "Store,Type,Lat,Lng,Total weight,Time at stop,Preferred delivery time",
            "Store,Type,Lat,Lng,No. of boxes,Visit length,Availability",
            "Store,Type,Lat,Lng,kg,Service mins,When",
        )
    },
    **{
        header: f"name,type,lat,lon,demand,service,{header}{SPLIT}"
        for header in (
            "von,bis,von,bis",
            "from,to,from,to",
            "Zeitfenster von,Zeitfenster bis,Zeitfenster 2 von,Zeitfenster 2 bis",
            "D\xe9but cr\xe9neau 1,Fin cr\xe9neau 1,D\xe9but cr\xe9neau 2,Fin cr\xe9neau 2",
            "Desde,Hasta,Desde 2,Hasta 2",
            "Van,Tot,Van 2,Tot 2",
            "AM open,AM close,PM open,PM close",
            "Deliver after,Deliver before,Alt start,Alt end",
        )
    },
    "two rows with groups": "Customer,,Position,,Order,,Window 1,,Window 2,\n"
    "name,type,lat,lon,demand,service,from,to,from,to" + SPLIT,
    "a sparse second row": "name,type,lat,lon,demand,service,Window 1,,Window 2,\n,,,,,,from,to,from,to"
    + SPLIT,
    "a row of units": HEADER
    + "\n,-,deg,deg,kg,(s),hh:mm"
    + ROWS.replace(",10,", ",600,").replace(",25,", ",1500,"),
    "a merged header": book(
        ["A1:A2", "B1:B2", "C1:D1", "E1:E2", "F1:F2", "G1:G2"],
        Stops="name,type,GPS,,demand,service,windows\n,,lat,lon" + ROWS,
    ),
    "a banner": book(["A3:G3"], Stops=CLEAN.replace("\nBakery", "\nNorth\nBakery")),
    "units in cells": CLEAN.replace(",12,10,", ",12 Kg,10 min,").replace(",7,25,", ",7000g,25 mins,"),
    "a unit that no list has": CLEAN.replace(",12,", ",12 kegs,").replace(",7,", ",7 kegs,"),
    "a second row for a window": CLEAN.replace("; 13:00-17:00", "\n,,,,,,13:00-17:00"),
    "a second row with the name": CLEAN.replace("; 13:00-17:00", "\nBakery,,,,,,13:00-17:00"),
    "a period": CLEAN.replace(",12,10,", ",12,PT10M,"),
    "a depot in more words": CLEAN.replace("Depot,depot", "Acme,Warehouse (main)"),
    "a sum sign": CLEAN + "\u03a3,,,,19,35,\n",
    "nothing said": CLEAN.replace("4.87,,,", "4.87,n/a,-,N/A"),
    "hours of every day": CLEAN.replace("14:00-15:00", "Mo-Su 14:00-15:00"),
    "twelve hours": CLEAN.replace("09:00-12:00; 13:00-17:00", "9-12; 1-5").replace("14:00-15:00", "2-3"),
    **{f"type {word}": CLEAN.replace("depot", word) for word in ("DC", "Lager", "Entrep\xf4t", "almac\xe9n")},
    **{
        f"named {name}": CLEAN.replace("Depot,depot", f"{name},")
        for name in ("WAREHOUSE", "Main depot", "Zentrallager Nord", "Magazijn")
    },
    "no type column": CLEAN.replace("type,", "").replace("depot,", "").replace(",,52", ",52"),
    "a depot column": CLEAN.replace("type", "Depot?").replace("Depot,depot", "Smith,x"),
    "a sheet for the depot": book(
        Stops=CLEAN.replace("Depot,depot,52.38,4.87,,,\n", ""), Depot="name,lat,lon\nA,52.38,4.87"
    ),
    **{
        f"total {row}": CLEAN + row
        for row in (
            "Summe,,,,19,35,",
            ",,,Total:,19,,",
            "2 stops,,,,19,35,",
            "TOTAAL (2),,,,19 kg,,",
            ",,,,19,,",
        )
    },
    "subtotals": CLEAN.replace("\nFlorist", "\nSubtotal,,,,12,10,\nFlorist")
    + "Subtotal,,,,7,25,\n,,,,19,35,\n",
}
for title, form in {
    "GPS": "{lat} {lon}",
    "Koordinaten": "{lat};{lon}",
    "Lat/Long": "({lat}, {lon})",
    "lon,lat": "{lon},{lat}",
    "geometry": "POINT({lon} {lat})",
    "Position": "{lat}\xb0 N, {lon}\xb0 E",
    "Coords": "https://www.google.com/maps/@{lat},{lon},17z",
}.items():
    TWINS[f"coordinates as {form}"] = "\n".join(
        ",".join(
            [*cells[:2], '"' + (form.format(lat=cells[2], lon=cells[3]) if at else title) + '"', *cells[4:]]
        )
        for at, cells in enumerate(line.split(",") for line in CLEAN.splitlines())
    )


@pytest.mark.parametrize("content", TWINS.values(), ids=TWINS)
def test_other_words_and_layouts(content):
    assert sheet.looks_like_sheet(content if isinstance(content, bytes) else content.encode())
    assert essence(parse(content)) == essence(parse(CLEAN))


GUESSED = {
    "'Okno' is read as windows": CLEAN.replace("windows", "Okno"),
    "'Czas [min]' is read as service": CLEAN.replace("service", "Czas [min]"),
    "'Minutes' is read as service": CLEAN.replace("service", "Minutes"),
    "'Door time' is read as service": CLEAN.replace("service", "Door time"),
    "'Spot' is read as coordinates": TWINS["coordinates as {lat} {lon}"].replace("GPS", "Spot"),
    "'Lunch closure' seems to say when": with_column("Lunch closure", "12:00-13:00", "12:00-12:30"),
    "'Business hours' is only carried": with_column("Business hours", "06:00-18:00", "06:00-18:00"),
    "'Closed on' is only carried": with_column("Closed on", "Monday", "Sunday"),
    "'Amount' seems to hold money": with_column("Amount", "$20", "$15").replace("demand", "Qty"),
    "'Boxes' is only carried": with_column("Boxes", "1", "2").replace("demand", "Menge"),
    "lines 3, 4 differ only in their windows": CLEAN.replace("; ", "\nBakery,,52.375,4.882,12,10,"),
    "rows 3, 4 differ only in their windows": book(
        [f"{column}3:{column}4" for column in "ACDEF"], Stops=CLEAN.replace("; ", "\n,,,,,,")
    ),
    "the hours of Monday to Friday are used": CLEAN.replace(
        "14:00-15:00", "Mo-Fr 14:00-15:00; Sa 08:00-09:00"
    ),
}


@pytest.mark.parametrize("warning", GUESSED)
def test_a_reading_that_is_not_certain_says_so(warning):
    problem, said = heard(lambda: parse(GUESSED[warning]))
    assert essence(problem) == essence(parse(CLEAN))
    assert warning in said


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Prize", ("gold", "silver")),
        ("Release", ("v2", "v3")),
        ("Driver", ("Ann", "Bob")),
        ("Shipment", ("S-1", "S-2")),
        ("Day", ("1", "2")),
        ("Window cost", ("high", "1; 2; 3")),
        ("Importance", ("A", "B")),
        ("Slot name", ("A", "B")),
        ("Drive time (min)", ("5", "9")),
        ("Last visit", ("10:32", "11:05")),
        ("Depot", ("East", "West")),
    ],
)
def test_a_column_that_only_looks_like_a_rule_is_carried(title, cells):
    content = with_column(title, *cells)
    problem, _ = heard(lambda: parse(content))
    assert essence(problem) == essence(parse(CLEAN))
    assert [(v.extra, v.prize, v.vehicles) for v in problem.visits] == [
        ({title: c}, None, set()) for c in cells
    ]


def test_a_bad_cell_in_a_guessed_column_costs_only_that_cell():
    content = CLEAN.replace("windows", "Cr\xe9neaux").replace("14:00-15:00", "15:00-14:00")
    with pytest.warns(InputWarning, match=r"line 4 \(Florist\): .* closes before it opens. So the column"):
        assert [len(visit.windows) for visit in parse(content).visits] == [2, 0]
    with pytest.raises(InputError, match="closes before it opens"):
        parse(content, columns={"cr\xe9neaux": "windows"})
    with pytest.raises(InputError, match="closes before it opens"):
        parse(content.replace("lat,lon", "Breite,L\xe4nge"))


def test_rows_of_one_customer_with_order_numbers_are_stops_of_their_own():
    rows = CLEAN.replace("; ", "\nBakery,,52.375,4.882,12,10,")
    assert len(parse(with_column("Order no", "1", "2", "3", text=rows)).visits) == 3
    with pytest.warns(InputWarning, match="stops of their own, because 'Door' differs"):
        assert len(parse(with_column("Door", "front", "back", "", text=rows)).visits) == 3


def test_a_stop_without_coordinates_is_no_total():
    for row in ("Grocer,,,,19,35,", ",,,,5,5,"):
        with pytest.raises(InputError, match=r"line 5.*'lat' and 'lon' are empty"):
            parse(CLEAN + row)


def test_units_that_do_not_go_together():
    with pytest.raises(InputError, match="'7 pallets' is not in kg"):
        parse(CLEAN.replace(",12,", ",12 kg,").replace(",7,", ",7 pallets,"))
    with pytest.raises(InputError, match="'12k' is not a number"):
        parse(CLEAN.replace(",12,", ",12k,"))


@pytest.mark.parametrize(
    "cells", [("High", "low"), ("hoch", "niedrig"), ("Haute", "Basse"), ("1 - High", "3 - Low")]
)
def test_priorities_in_words(cells):
    assert [visit.priority for visit in parse(with_column("priority", *cells)).visits] == [90, 10]


@pytest.mark.parametrize(
    ("title", "word"),
    [("type", "Collection"), ("type", "Abholung"), ("Action", "pick-up"), ("Was", "ophalen")],
)
def test_the_load_of_a_pickup_is_collected(title, word):
    content = (
        CLEAN.replace("Bakery,", f"Bakery,{word}")
        if title == "type"
        else with_column(title, word, "delivery")
    )
    problem, _ = heard(lambda: parse(content))
    assert [(sum(v.delivery), sum(v.pickup)) for v in problem.visits] == [(0, 12), (7, 0)]


def test_any_header_can_be_mapped():
    content = "Kto\tCo\tA\tB\tIle\tCzas\tKiedy\tWeight" + ROWS.replace(",", "\t")
    assert sheet.looks_like_sheet(content.encode())
    meanings = ("name", "type", "latitude", "lon", "demand", "service (min)", "window", "carry")
    columns = dict(zip(content.split(), meanings, strict=False))
    assert essence(parse(content, columns=columns)) == essence(parse(CLEAN))
    with pytest.raises(InputError, match="no column is named 'Gdzie'; there are 'Kto'"):
        parse(content, columns=columns | {"Gdzie": "skills"})
    with pytest.raises(InputError, match="after the = comes a meaning"):
        parse(content, columns={"windows": "Kiedy"})


def test_a_mapping_overrules_the_names():
    problem = parse(with_column("Amount", "1.25", "2.50"), columns={"Amount": "demand", "windows": "carry"})
    assert [(v.delivery, v.windows, v.extra["demand"]) for v in problem.visits] == [
        ((1.25,), (), "12"),
        ((2.5,), (), "7"),
    ]


@pytest.mark.parametrize("depot", ["smith & co", "52.38,4.87", (52.38, 4.87)])
def test_the_depot_can_be_named_or_placed(depot):
    content = CLEAN.replace("Depot,depot", "Smith & Co,")
    assert essence(parse(content, depot=depot)) == essence(parse(CLEAN))
    if depot != "smith & co":
        assert essence(parse(CLEAN.replace("Depot,depot,52.38,4.87,,,\n", ""), depot=depot)) == essence(
            parse(CLEAN)
        )


def test_a_customer_called_depot_is_not_one():
    with pytest.raises(InputError, match=r"no row is the depot.*--depot"):
        parse(CLEAN.replace("Depot,depot", "Smith,").replace("Bakery", "Home Depot"))
    assert len(parse(CLEAN.replace("Bakery,", "Bakery,warehouse")).visits) == 2
    with pytest.raises(InputError, match="no row is named 'Yard'"):
        parse(CLEAN, depot="Yard")


ONE_EACH = [CLEAN.replace(f"\n{ROWS.splitlines()[row]}", "") for row in (3, 2)]
TWO_DAYS = {
    "a column": with_column("Wochentag", "Mo", "Di"),
    "in French": with_column("Jour", "lundi", "mardi"),
    "in the windows": CLEAN.replace("09:00", "Mon 09:00").replace("14:00-", "Tue 14:00-"),
    "headings": CLEAN.replace("\nBakery", "\nMonday\nBakery").replace("\nFlorist", "\nTuesday:\nFlorist"),
    "sheets": book(Monday=ONE_EACH[0], Tuesday=ONE_EACH[1], Notes="Ask for the key"),
    "one depot row": book(Mon=ONE_EACH[0], Tue=ONE_EACH[1].replace("Depot,depot,52.38,4.87,,,\n", "")),
    "dated sheets": book(**{"Stops 01.03.2027": ONE_EACH[0], "Tue 2 March 2027": ONE_EACH[1]}),
}


@pytest.mark.parametrize("content", TWO_DAYS.values(), ids=TWO_DAYS)
def test_stops_on_two_days(content):
    dated = parse(with_column("date", "2027-03-01", "2027-03-02"), vehicles=1)
    assert essence(parse(content, vehicles=1)) == essence(dated)


def test_weekdays_name_the_vehicles_and_a_date_makes_them_dates():
    assert [v.name for v in parse(TWO_DAYS["a column"], vehicles=1).vehicles] == [
        "Vehicle 1 on Monday",
        "Vehicle 1 on Tuesday",
    ]
    problem = parse(TWO_DAYS["a column"], vehicles=1, date=datetime.date(2027, 2, 28))
    assert [v.name[-10:] for v in problem.vehicles] == ["2027-03-01", "2027-03-02"]
    assert essence(parse(with_column("day", "Friday", "Friday"))) == essence(parse(CLEAN))


def test_one_of_several_sheets():
    content = book(North=ONE_EACH[0], South=ONE_EACH[1])
    with pytest.raises(InputError, match=r"could both be meant\. Choose one with --sheet"):
        parse(content)
    assert [name for name, *_ in meaning(parse(content, sheet="south"))] == ["Florist"]


HOURS = "name,type,x,y,opening_hours\nYard,depot,0,0,Mo-Sa 06:00-18:00\n"
HOURS += "Deli,,1,0,Mo-Fr 09:00-17:00; We 09:00-12:00; Dec 24 08:00-10:00\n"
BY_COLUMN = "name,type,x,y,Mon,Tue,Wed,Sat\nYard,depot,0,0\nDeli,,1,0,9-17,9-17,9-12,closed\n"


@pytest.mark.parametrize("content", [HOURS.replace("; Dec 24 08:00-10:00", ""), BY_COLUMN])
def test_opening_hours_need_the_day_if_they_differ(content):
    # Columns by weekday are a guess, so their faults are warnings.
    told = (
        functools.partial(pytest.warns, InputWarning)
        if content is BY_COLUMN
        else functools.partial(pytest.raises, InputError)
    )
    with told(match=r"line 3 \(Deli\): its hours differ by weekday.*--date"):
        parse(content)
    assert parse(content, date="Wednesday").visits[0].windows == ((9 * H, 12 * H),)
    assert parse(content, date="2027-03-02").visits[0].windows == ((9 * H, 17 * H),)
    assert parse(content, date="Tue-Wed").visits[0].windows == ((33 * H, 41 * H), (57 * H, 60 * H))
    with told(match="it is closed on Saturday 2027-03-06"):
        parse(content, date="2027-03-06")


def test_opening_hours_on_a_special_date():
    problem = parse(HOURS, date="2027-12-24")
    assert (problem.visits[0].windows, problem.vehicles[0].shift) == (((8 * H, 10 * H),), (6 * H, 18 * H))


def test_a_run_says_how_it_read_the_columns(tmp_path, capsys):
    path = tmp_path / "stops.csv"
    path.write_text(
        with_column("Phone", "1", "2").replace("name", "Kunde").replace("windows", "Okno"), "utf-8"
    )
    command = ["run", str(path), "--iterations", "5", "--column", "Okno=windows"]
    assert main(command) == 0
    assert capsys.readouterr().err == (
        f"vrpmtw: {path}: read 'Kunde' as name, type, lat, lon, demand, service, 'Okno' as windows; "
        "only carried 'Phone'.\n"
    )
    assert main([*command, "--quiet"]) == 0
    assert capsys.readouterr().err == ""


def test_a_program_can_log_that_account(caplog):
    with caplog.at_level(logging.INFO, "vrpmtw.read"):
        parse(CLEAN.replace("Depot,depot", "Depot,") + "Total,,,,19,35,\n")
    assert caplog.messages[0].endswith("passed over line 5 (Total); the depot is line 2 (Depot).")


@pytest.mark.parametrize(
    ("bakery", "florist", "collected", "warned"),
    [
        ("Customer pickup", "", 12, False),
        ("P", "D", 12, False),
        ("P", "B", 0, False),  # private and business
        ("pickup & delivery", "", 0, True),
        ("Collection point", "", 0, True),
    ],
)
def test_a_type_that_speaks_of_a_pickup_is_never_delivered_in_silence(bakery, florist, collected, warned):
    text = CLEAN.replace("Bakery,,", f"Bakery,{bakery},").replace("Florist,,", f"Florist,{florist},")
    problem, said = heard(lambda: parse(text))
    assert [sum(visit.pickup) for visit in problem.visits] == [collected, 0]
    assert (f"the type {bakery!r} is read as a delivery" in said) == warned


def test_a_title_that_begins_with_time_may_be_the_service():
    problem, said = heard(lambda: parse(CLEAN.replace("service", "Time at door")))
    assert [visit.service for visit in problem.visits] == [600, 1500] and "'Time at door' is read as" in said


def test_days_by_their_initials_are_not_passed_over_in_silence():
    assert "'Jour' is only carried" in heard(lambda: parse(with_column("Jour", "L", "M")))[1]


@pytest.mark.parametrize(
    ("title", "cell"), [("Lunch start", "12:00"), ("Closed", "12-13"), ("Mittagspause", "12:00-13:00")]
)
def test_hours_when_a_stop_is_closed_are_not_passed_over_in_silence(title, cell):
    problem, said = heard(lambda: parse(with_column(title, cell, "")))
    assert essence(problem) == essence(parse(CLEAN))
    assert f"{title!r} seems to say when a stop is closed" in said


def test_mixed_units_say_what_the_capacity_counts_in(caplog):
    mixed = CLEAN.replace(",12,", ",500 g,").replace(",7,", ",1.5 kg,")
    with caplog.at_level(logging.INFO, "vrpmtw.read"):
        parse(mixed)
        titled = parse(mixed.replace("demand", "demand (kg)"))
    assert "'demand' counts in g" in caplog.messages[0] and "counts in" not in caplog.messages[1]
    assert [visit.delivery for visit in titled.visits] == [(0.5,), (1.5,)]


def test_priorities_from_1_are_told_which_way_they_count(caplog):
    with caplog.at_level(logging.INFO, "vrpmtw.read"):
        parse(with_column("priority", "1", "3"))
    assert "priority 1 is low" in caplog.messages[0]
