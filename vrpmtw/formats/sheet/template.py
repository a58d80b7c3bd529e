"""A workbook to start from: a few stops, a fleet, and what each column takes."""

from __future__ import annotations

from vrpmtw.formats.sheet.xlsx import Cell, Workbook

_STOP_COLUMNS = {
    "name": "Shown in every output.",
    "type": "depot for the depot. pickup if the demand is collected there. Otherwise empty.",
    "lat": "Degrees, as in 52.375. Addresses are not looked up.",
    "lon": "Degrees, as in 4.882.",
    "demand": "In the unit of the vehicles' capacity.",
    "service": "Minutes at the stop.",
    "windows": "When service may start, as in 08:00-10:00; 14:00-16:00. Empty means any time.",
    "date": "The day of the row, as in 2026-03-25 or Monday. Leave it empty for a plan of one day.",
    "priority": "low, medium or high. It decides when not all stops fit.",
    "skills": "What its vehicle must have, between semicolons.",
    "vehicle": "The only vehicle or kind of vehicle that may serve it.",
    "shipment": "The same text on a pickup and on a delivery: one vehicle takes the load between them.",
    "release time": "When its goods are ready at the depot, as in 10:30.",
    "prize": "Makes the stop optional: what it costs to leave it unassigned.",
    "window costs": "A price for each window, as in 0; 15 for a first and a second choice.",
    "address": "This and any other column go to the plan and the drivers' sheets.",
    "note": "",
}
_VEHICLE_COLUMNS = {
    "name": "Van with a count of 2 gives Van 1 and Van 2.",
    "count": "1 if empty.",
    "capacity": "In the unit of the demand.",
    "shift": "When it may be out, as in 07:00-17:00.",
    "skills": "What it has, between semicolons.",
    "break": "As in 30 min between 11:30-13:30, which is when it may start. Several go between semicolons.",
    "reload": "Minutes to load again at the depot. Empty means one trip a day.",
    "max reloads": "Empty means as often as it pays.",
    "max duration": "Hours from departure to return.",
    "fixed cost": "Money for a day on which it is used.",
    "cost per hour": "Money. If any price is given, each row needs this or a cost per km.",
    "cost per km": "Money.",
    "overtime after": "Hours from departure to return.",
    "cost per overtime hour": "Money, on top of the cost per hour.",
}
# The first cells of each row.
_STOPS: list[list[Cell]] = [
    ["Warehouse", "depot", 52.3812, 4.8665, "", "", "06:30-18:00"],
    ["Bakery", "", 52.375, 4.882, 12, 10, "08:00-10:00; 14:00-16:00"],
    ["Florist", "", 52.36, 4.9, 7, 15, "09:00-12:00", "", "high", "chilled"],
    ["Hotel", "pickup", 52.3554, 4.8985, 9, 5],
]
_VEHICLES: list[list[Cell]] = [["Van", 2, 120, "07:00-17:00", "chilled", "", "", "", "", 45, 32, 0.25]]
# A spreadsheet program would turn 8-10 into a date.
_TYPED = ("windows", "window costs", "shift", "break")


def workbook() -> bytes:
    book = Workbook()
    helps: list[list[Cell]] = []
    for title, columns, rows in (("Stops", _STOP_COLUMNS, _STOPS), ("Vehicles", _VEHICLE_COLUMNS, _VEHICLES)):
        book.add(title, list(columns), rows, text_columns=_TYPED)
        helps += [[f"{title}: {name}", text] for name, text in columns.items() if text]
    above = ["Replace the examples with your own, and then run: vrpmtw run FILE --output plan.xlsx"]
    book.add("Help", ["column", "what it takes"], helps, above=above)
    return book.saved()
