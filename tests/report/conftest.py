import dataclasses
import datetime
import os

import pytest

from vrpmtw import Break, Matrices, Problem, Reload, Shipment, Vehicle, Visit
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.report import html

H = 3600


@pytest.fixture(scope="session")
def day():
    """A plan with every kind of step. Any two places are 30 minutes and 10 km apart.

    Ann leaves at 07:30 for the bakery, reloads at 08:40, takes the mill's flour to the deli, has lunch at
    12:00, and is back from the hotel at 13:40.
    """
    notes = {
        "Street": "Dam 1",
        "PLZ": "1012 JS",
        "Téléphone": "020 555 0100",
        "note": "Ring twice",
        "PO": "7",
    }
    visits = [
        Visit(1, windows=[(8 * H, 8 * H)], service=600, delivery=8, name="Bakery", extra=notes),
        Visit(2, windows=[(6 * H, 7 * H), (13 * H, 13 * H)], window_costs=[0, 5], service=600, delivery=6),
        Visit(2, prize=12.5, delivery=1, name="Kiosk"),
        Visit(3, windows=[(9 * H, 10 * H)], name="School", extra={"note": "Call +31 6 5550 1234 first"}),
    ]
    flour = Shipment(Visit(3, name="Mill"), Visit(4, name="Deli", windows=[(0, 11 * H)]), amount=3)
    ann = Vehicle(
        name="Ann",
        capacity=10,
        shift=(7 * H, 17 * H),
        per_hour=60,
        breaks=[Break(windows=[(12 * H, 12 * H)], service=1800, name="lunch")],
        reloads=[Reload(0, service=900)],
        overtime_after=6 * H,
        per_overtime_hour=60,
    )
    apart = [[float(a != b) for b in range(5)] for a in range(5)]
    problem = Problem(
        visits,
        [ann, dataclasses.replace(ann, name="Bo", breaks=())],
        shipments=[flour],
        matrices=Matrices(*([[unit * each for each in row] for row in apart] for unit in (1800, 10_000))),
        coordinates=[(4.87, 52.38), (4.893, 52.373), (4.9, 52.355), (4.85, 52.36), (4.93, 52.365)],
        geographic=True,
        clock=True,
        first_day=datetime.date(2026, 3, 4),
        name="Wednesday",
    )
    return make_plan(problem, "distance", {1: [1, ("reload", 0), ("pickup", 1), ("delivery", 1), 2], 2: [4]})


@pytest.fixture(scope="module")
def browser():
    if not os.environ.get("VRPMTW_CHROMIUM"):
        pytest.skip("needs Chromium and Playwright: `source .ci/services` installs them")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ["VRPMTW_CHROMIUM"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's page or a page's text, and fails the test on any error, dialog or request.

    No request leaves the browser. A test that expects some answers them with `page.route`.
    """
    context, events = browser.new_context(offline=True), []
    context.route("http*://**/*", lambda route: (events.append(route.request), route.abort()))

    def open_page(plan, width=1280):
        (tmp_path / "plan.html").write_text(plan if isinstance(plan, str) else html.dumps(plan), "utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happened: events.append(happened))
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield open_page
    context.close()
    assert events == []
