"""A driver's sheet, as text and in headless Chromium."""

import dataclasses
import math
import re

import pytest

from tests.report.test_page import words
from vrpmtw import InputWarning, Problem, Vehicle, Visit, read, solve
from vrpmtw.report import html
from vrpmtw.report.html import contact, page


def test_every_kind_of_step_has_its_row(day):
    text = words(day)
    assert "Ann Wed 4 Mar 2026 07:30\u201313:40" in text
    for row in (
        "1 Bakery Dam 1, 1012 JS 020 555 0100 Ring twice PO: 7 Navigate Call 8 08:00",
        "Reload 15 min, leave with 6 Navigate any time 08:40",
        "2 Mill (pickup) for stop 3 Navigate collect 3",
        "3 Deli (delivery) from stop 2 Navigate 3 ",
        "Break: lunch 30 min 12:00",
        "4 Visit 2 Navigate 6 13:00\u201313:00 costs 5",
        "Kiosk Not worth it prize 12.50",
        "Window costs 5.00 Prizes forgone 12.50",
        "Breaks 30 min Reloading 15 min Overtime 10 min",
    ):
        assert row in text


def test_a_dated_sheet_names_its_day_once(tmp_path):
    (tmp_path / "stops.csv").write_text("name,type,x,y,windows\nYard,depot,0,0\nDeli,,6,0,after 14:00\n")
    plan = solve(read(tmp_path / "stops.csv", date="2026-03-25"), iterations=0)
    assert "Vehicle 1 Wed 25 Mar 2026 13:48" in words(plan) and "Deli 14:00\u201324:00" in words(plan)


@pytest.mark.parametrize(
    ("title", "cell", "dialled"),
    [
        ("Phone", "(020) 555-0100", ["0205550100"]),
        ("Telefonnummer", "+49 (0)30 / 555 010", ["+4930555010"]),
        ("Tel.", "0205550100 / 0655501234", ["0205550100", "0655501234"]),
        ("móvil", "655 501 234 (Ana), 915 550 100", ["655501234", "915550100"]),
        ("note", "call +31 6 5550 1234", ["+31655501234"]),
        ("order", "2026030417", []),
        ("hotel", "2026030417", []),
        ("phone", "javascript:alert(1)", []),
    ],
)
def test_what_is_a_number_to_call(title, cell, dialled):
    problem = Problem([Visit(0, extra={title: cell})], [Vehicle()], matrices=[[0]])
    assert re.findall('href="tel:(.*?)"', contact.links(problem, 0, problem.visits[0]) or "") == dialled


def test_without_coordinates_the_way_is_to_the_address():
    visit = Visit(0, extra={"Adresse": "Rue A & B #1", "E-mail address": "a@example.org"})
    links = contact.links(Problem([visit], [Vehicle()], matrices=[[0]]), 0, visit)
    assert re.findall('destination=(.*?)"', links) == ["Rue%20A%20%26%20B%20%231"]


def test_a_drivers_own_page_has_no_other_route_and_no_price(day):
    (ann, first), (bo, second) = html.driver_pages(day)
    assert (ann, bo) == ("Ann", "Bo")
    assert "Bakery" in first and "Bakery" not in second and "School" not in first
    assert 'price"' not in first.partition("<body")[2].partition("<script")[0]


def test_streets_replace_straight_lines(day):
    route = dataclasses.replace(day.routes[1], streets=((4.87, 52.38), (4.87, 52.36), (4.85, 52.36)))
    way = re.search(r'class="legs" d="M(.*?)"', html.dumps(dataclasses.replace(day, routes=(route,))))[1]
    depot, corner, school = (point.split() for point in way.split("L"))
    assert depot[0] == corner[0] != school[0] and depot[1] != corner[1] == school[1]


def test_a_very_large_plan_has_its_stops_as_text(day, monkeypatch):
    monkeypatch.setattr(page, "IN_FULL", 3)
    assert re.search(r"<pre>[^<]*Bakery[^<]*Reload[^<]*pickup 1 Mill", html.dumps(day))
    assert "<table" not in html.dumps(day).partition('id="routes"')[2]


def test_the_timeline_shows_breaks_reloads_and_overtime(show, day):
    strip = show(day).locator("#fleet .strip").first
    boxes = {
        kind: strip.locator(f".{kind}").evaluate("path => [path.getBBox().x, path.getBBox().width]")
        for kind in ("reload", "break", "overtime")
    }
    # In minutes from 07:00, on an axis that runs to 14:00.
    minutes = {kind: [round(value * 420 / 1000) for value in box] for kind, box in boxes.items()}
    assert minutes == {"reload": [100, 15], "break": [300, 30], "overtime": [390, 10]}


def test_a_saved_sheet_works_alone_on_a_phone(show, day):
    whole = show(day)
    with whole.expect_download() as download:
        whole.locator("#route-1").get_by_text("Save it to send").click()
    saved = download.value.path().read_text("utf-8")
    assert download.value.suggested_filename == "Ann.html"
    assert "School" not in saved and "costs 5" not in saved
    phone = show(saved, 360)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    navigate, call = phone.locator("tr", has_text="Bakery").locator("a").all()
    assert navigate.get_attribute("href") == contact.DIRECTIONS + "52.373000,4.893000"
    assert call.get_attribute("href") == "tel:0205550100"
    assert min(call.bounding_box()[side] for side in ("width", "height")) >= 40
    phone.get_by_label("Zoom in").click()
    assert phone.locator(".map > svg").get_attribute("viewBox") == "160 85 320 170"


def test_one_sheet_prints_alone_with_the_date_that_was_typed(show, day):
    undated = show(dataclasses.replace(day, problem=dataclasses.replace(day.problem, first_day=None)))
    undated.evaluate("window.print = () => {}; null")
    undated.fill("#date", "2026-03-05")
    undated.locator("#route-2").get_by_text("Print this sheet").click()
    assert len(re.findall(rb"/Type /Page\b", undated.pdf(format="A4"))) == 1
    undated.emulate_media(media="print")
    printed = undated.inner_text("body")
    assert "Thu 5 Mar 2026" in printed and "School" in printed and "Bakery" not in printed


def test_tiles_load_only_on_request_and_lie_under_their_places(show, day, monkeypatch):
    monkeypatch.setenv("VRPMTW_TILES", "https://tiles.invalid/{z}/{x}/{y}.png")
    opened, asked = show(day), []
    tile = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(body=tile, content_type="image/svg+xml")

    opened.route("https://tiles.invalid/**", answer)
    assert opened.locator("image").count() == 0 and not opened.is_visible(".credit")
    with opened.expect_response("https://tiles.invalid/**"):
        opened.get_by_text("Street map", exact=True).click()
    assert opened.is_visible(".credit") and 0 < len(asked) <= opened.locator("image").count() <= 30
    # The bakery is where the usual numbering of tiles puts its coordinates.
    image = opened.locator("image").first
    zoom, column, row = map(int, re.findall(r"\d+", image.get_attribute("href")))
    left, top, side = (float(image.get_attribute(name)) for name in ("x", "y", "width"))
    east = (4.893 + 180) / 360 * 2**zoom
    south = (1 - math.log(math.tan(math.pi / 4 + math.radians(52.373) / 2)) / math.pi) / 2 * 2**zoom
    drawn = opened.locator("#map .stop").first.evaluate("stop => stop.parentNode.getAttribute('transform')")
    expected = [left + (east - column) * side, top + (south - row) * side]
    assert list(map(float, re.findall(r"[\d.]+", drawn))) == pytest.approx(expected, abs=0.05)
    opened.route("https://tiles.invalid/**", lambda route: route.fulfill(body="no image"))
    opened.get_by_label("Zoom in").click()
    opened.get_by_text("The street map could not be loaded.").wait_for()


def test_a_tile_address_that_is_none_is_not_used(day, monkeypatch):
    monkeypatch.setenv("VRPMTW_TILES", "https://tiles.invalid; script-src *")
    with pytest.warns(InputWarning, match="VRPMTW_TILES is not used"):
        assert "tiles.invalid" not in html.dumps(day)


def test_an_end_of_a_shipment_says_once_which_it_is(tmp_path):
    rows = "name,type,x,y,shipment\nYard,depot,0,0\nMill,Pickup,1,0,A\nDeli,delivery,2,0,A\n"
    (tmp_path / "stops.csv").write_text(rows)
    text = words(solve(read(tmp_path / "stops.csv"), iterations=0))
    assert "Mill (pickup)" in text and "type:" not in text
