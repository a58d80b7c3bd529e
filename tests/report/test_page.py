"""plan.html, as text and in headless Chromium."""

import dataclasses
import re
from pathlib import Path

import pytest

from vrpmtw.bridge.schedule import make_plan
from vrpmtw.files import read
from vrpmtw.formats import sheet
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit
from vrpmtw.report import html
from vrpmtw.solving.solve import solve

ROOT = Path(__file__).parents[2]
HOSTILE = "<script>document.title='ran'</script><img src=x onerror=alert(1)>\"'&amp;"


@pytest.fixture(scope="module")
def small():
    """Five stops on a straight road, where a kilometre takes two minutes."""
    problem = sheet.parse(
        b"name,type,x,y,demand,service,windows\nYard,depot,0,0\nBakery,,5,0,4,10,08:00-08:30; 14:00-15:00\n"
        b"Deli,,10,0,2,5,09:00-10:00\nHotel,,0,5,3,15,\nShop,,0,8,1,5,10-12\nMill,,0,9,99,5,8-9\n",
        "stops.csv",
        vehicles=2,
        capacity=10,
        shift="07:00-17:00",
    )
    visits = [dataclasses.replace(v, name=HOSTILE, extra={HOSTILE: HOSTILE}) for v in problem.visits[3:4]]
    problem = dataclasses.replace(
        problem,
        visits=[*problem.visits[:3], *visits, problem.visits[4]],
        vehicles=[problem.vehicles[0], dataclasses.replace(problem.vehicles[1], name=HOSTILE)],
        name=HOSTILE,
    )
    plan = make_plan(problem, "duration", {1: [1, 2], 2: [3, 4]})
    return dataclasses.replace(plan, history=((0, 0), (0.1, 9000), (0.5, plan.cost)), seconds=1, iterations=7)


@pytest.fixture(scope="module")
def large():
    visits = [Visit(n + 1, windows=[(28800, 43200), (50400, 61200)], service=300) for n in range(1000)]
    points = [(5, 52), *((5 + n // 25 * 0.003, 52 + n % 25 * 0.003) for n in range(1000))]
    problem = Problem(visits, [Vehicle()] * 40, coordinates=points, geographic=True, clock=True)
    return make_plan(problem, "distance", {k + 1: range(25 * k + 1, 25 * k + 26) for k in range(40)})


def words(plan):
    return " ".join(
        re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", html.dumps(plan), flags=re.DOTALL).split()
    )


def test_cost_is_time_until_prices_are_set(small):
    # 65 minutes to the deli and back, and 52 to the shop, of which 10 are spent waiting.
    assert "Working time 1 h 57 min Driving 1 h 12 min Service 35 min Waiting 10 min" in words(small)
    assert "working time went from 2 h 30 min to 1 h 57 min" in words(small)
    priced = dataclasses.replace(small.problem, vehicles=[Vehicle(per_hour=60, fixed_cost=1000)] * 2)
    assert "Cost 2,117.00" in words(make_plan(priced, "duration", {1: [1, 2], 2: [3, 4]}))


def test_no_coordinates_no_map_and_no_routes_no_fault():
    problem = Problem(
        [Visit(1, windows=[(5, 9)])], [Vehicle(start=None, end=None)], matrices=[[0, 1], [1, 0]]
    )
    assert 'id="map"' not in html.dumps(make_plan(problem, "distance", {1: [1]}))
    assert "Stops served 0 of 1 Unassigned 1" in words(make_plan(problem, "distance", {}))


@pytest.mark.parametrize(
    ("midnight", "booked"), [(0, "08:00\u201309:00"), (1772582400, "2026-03-04 08:00\u201309:00")]
)
def test_seconds_on_the_globe_are_shown_as_clock_times(midnight, booked):
    visit = Visit(0, windows=[(midnight + 28800, midnight + 32400)])
    problem = Problem([visit], [Vehicle()], coordinates=[(5, 52)], geographic=True)
    assert f"Visit 1 {booked} 08:00" in words(make_plan(problem, "distance", {1: [1]}))


@pytest.mark.parametrize("path", ["vrpmtw/cli/example.txt", "data/day.json", "data/stops.csv"])
def test_every_input_format_has_a_page(path):
    plan = solve(read(ROOT / path), iterations=20)
    page = html.dumps(plan)
    assert page.count("<details") == len(plan.routes)
    assert page.count('class="badge"') == len(plan.problem.visits) - len(plan.unassigned)
    assert not re.search(r"\b(nan|inf)\b", page)


def test_names_are_text(show, small):
    page = show(small)
    assert page.title() == f"Plan for {HOSTILE}"
    assert page.locator("#route-2 h3").text_content() == HOSTILE
    assert page.locator("#bookings .name b").all_text_contents() == [HOSTILE, "Bakery", "Deli", "Hotel"]
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


def test_the_timeline_is_to_scale(show, small):
    page = show(small)
    bakery, deli = (page.locator("#route-1 tbody tr").nth(row) for row in (1, 2))

    def minutes(row, kind):
        """From 08:00, on an axis that runs to 15:00."""
        box = row.locator(f".{kind}").evaluate("path => [path.getBBox().x, path.getBBox().width]")
        return [round(value * 420 / 1000) for value in box]

    drawn = [minutes(bakery, kind) for kind in ("booked", "window", "drive", "service")]
    assert drawn == [[0, 30], [360, 60], [20, 10], [30, 10]]
    assert minutes(deli, "wait") == [50, 10]


def test_pointing_at_a_route_marks_it_everywhere(show, small):
    page = show(small)
    for target, route in (("#fleet a >> nth=1", "1"), ("#map .stop >> nth=0", "0")):
        page.hover(target)
        marked = page.locator(".marked").evaluate_all("all => all.map(e => e.tagName + e.dataset.route)")
        assert set(marked) == {name + route for name in ("g", "A", "DETAILS", "TR")}
    page.hover("h1")
    assert page.locator(".marked").count() == 0


def test_zooming_and_finding(show, small):
    page = show(small)
    page.get_by_label("Zoom in").click()
    assert page.locator("#map > svg").get_attribute("viewBox") == "160 130 320 260"
    page.fill("#find", "DÉLI")
    assert page.locator("#bookings .name b:visible").all_text_contents() == ["Deli"]


def test_it_prints_the_overview_a_sheet_for_each_driver_and_the_booking_list(show, small):
    assert len(re.findall(rb"/Type /Page\b", show(small).pdf(format="A4"))) == 1 + 2 + 1


def test_a_phone_needs_no_scrolling_sideways(show, small):
    assert show(small, 360).evaluate("document.documentElement.scrollWidth") == 360


def test_a_thousand_stops_start_folded_and_open_from_the_overview(show, large):
    page = show(large, 360)
    assert page.locator("details[open]").count() == 0
    page.click("#fleet a >> nth=39")
    assert page.locator("#route-40 .badge:visible").count() == 25
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details[open]").count() == 40


def test_a_cost_that_never_fell_has_no_chart(small):
    assert "Cost over search time" in html.dumps(small)
    assert "Cost over search time" not in html.dumps(dataclasses.replace(small, history=small.history[-1:]))
