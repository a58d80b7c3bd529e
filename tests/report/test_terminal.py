import dataclasses

from vrpmtw import read, solve
from vrpmtw.model.earlier import EarlierPlan
from vrpmtw.report import changes, terminal

H = 3600


def squeezed(plan):
    undated = dataclasses.replace(plan, problem=dataclasses.replace(plan.problem, first_day=None))
    return [" ".join(line.split()) for line in terminal.dumps(undated).splitlines()]


def test_every_kind_of_step_and_price_is_listed(day):
    lines = squeezed(day)
    assert lines[0] == "Wednesday: 4 visits, 1 shipment, objective distance"
    # Three hours of driving at 60, ten minutes of overtime at 60, and 5 for the hotel's window.
    assert lines[2] == "Vehicle 1 Ann: departure 07:30, end 13:40, 4 visits, overtime 10 min, cost 195.000"
    starts = [
        "1 Bakery",
        "(Reload, 15 min)",
        "pickup 1 Mill",
        "delivery 1 Deli",
        "(Break: lunch, 30 min)",
        "2",
    ]
    assert [line[: len(start)] for line, start in zip(lines[4:10], starts, strict=True)] == starts
    assert lines[9].endswith("13:00-13:00, costs 5")
    assert any(line.startswith("3 Kiosk (not_worth_it, prize 12.5): ") for line in lines)
    assert "2 routes, 5 visits served, 1 unassigned" in lines
    assert lines[-4].endswith("breaks 30 min, reloading 15 min, overtime 10 min, distance 80.0 km")
    assert lines[-3] == "Window costs 5, prizes forgone 12.5"
    assert lines[-1] == "Cost 267.500"


def test_large_waiting_is_named_with_its_remedy(day):
    # Between the deli at 09:55 and the hotel at 13:00 there are 30 minutes of driving and 30 of lunch.
    assert squeezed(day)[-2].startswith("Drivers wait 2 h 05 min, 29% of their working time.")
    assert "--objective duration" in squeezed(day)[-2]
    assert "Drivers wait" not in terminal.dumps(dataclasses.replace(day, objective="duration"))
    assert "Drivers wait" not in terminal.dumps(dataclasses.replace(day, routes=day.routes[1:]))


def test_a_large_plan_gets_a_line_for_each_route(day, monkeypatch):
    monkeypatch.setattr(terminal, "MOST_TABULATED", 3)
    monkeypatch.setattr(terminal, "MOST_LINES", 1)
    lines = squeezed(dataclasses.replace(day, unassigned=day.unassigned * 3))
    assert lines[2].startswith("Vehicle 1 Ann") and lines[3] == "... and 1 more"
    assert "... and 2 more: 2 not_worth_it" in lines


def test_changes_name_the_stop_the_slot_and_the_driver(day):
    plan = dataclasses.replace(day, problem=dataclasses.replace(day.problem, first_day=None))
    earlier = EarlierPlan({1: [("pickup", 1), ("delivery", 1), 4], 2: [2, 3]})
    earlier.booked = {2: (6 * H, 7 * H), 4: (9 * H, 10 * H)}
    assert changes.lines(earlier, plan)[:5] == [
        "Changed since the initial plan: 4 stops",
        "  Kiosk: now unassigned, was on Bo",
        "  Visit 2: slot 06:00-07:00 -> 13:00-13:00, Bo -> Ann",
        "  School: Ann -> Bo",
        "  Bakery: new on Ann, slot 08:00-08:00",
    ]
    assert changes.lines(EarlierPlan(plan.orders()), plan) == [
        "No stop changed its driver since the initial plan."
    ]


def test_a_route_names_its_day_once_and_any_other_day_each_time(tmp_path):
    rows = "name,type,x,y,windows\nYard,depot,0,0\nBar,,6,0,after 23:50\nInn,,12,0,00:30+1-01:00+1\n"
    (tmp_path / "stops.csv").write_text(rows)
    problem = read(tmp_path / "stops.csv", date="2026-03-25", vehicles=1, shift="20:00-04:00+1")
    text = " ".join(terminal.dumps(solve(problem, iterations=10)).split())
    assert "Inn 2026-03-26 00:12 18 min 2026-03-26 00:30 2026-03-26 00:30-01:00" in text
    assert "departure 2026-03-25 23:48" in text and " 23:50-24:00 " in text
    assert "2026-03-25 23:50" not in text
