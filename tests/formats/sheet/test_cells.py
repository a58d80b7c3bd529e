"""Single cells: windows, numbers, degrees and lengths of time."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import quantities, windows
from vrpmtw.formats.sheet.plan import inert

MARCH_4 = datetime.date(2026, 3, 4)


def hours(cell, day_first=None):
    return [(s.opens / 3600, s.closes / 3600) for s in windows.spans(cell, day_first=day_first)]


@pytest.mark.parametrize(
    "cell",
    [
        "08:00-10:00; 14:00-16:30",
        "8:00 - 10:00, 14:00 - 16:30;",
        "08.00\u201310.00 / 14.00\u201416.30",
        "8am-10am and 2pm-4:30pm",
        "8-10 a.m. & 2-4.30 P.M.",
        "08:00:00\u221210:00:00\n14:00:00\u201116:30:00",
        "0800-1000 1400-1630",
        "8h-10h | 14h00-16h30",
        "8 to 10 or from 14:00 until 16:30",
        "8:00\u202fAM\xa0-\xa010:00\u202fAM; 2:00 PM - 4:30 PM",
        "8-10 Uhr; 14-16.30 Uhr",
        "\uff10\uff18\uff1a\uff10\uff10\uff5e\uff11\uff10\uff1a\uff10\uff10;14:00--16:30",
    ],
)
def test_spellings_of_two_windows(cell):
    assert hours(cell) == [(8, 10), (14, 16.5)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("", []),
        ("any time", []),
        ("11-1pm", [(11, 13)]),
        ("9-5pm", [(9, 17)]),
        ("12am-12pm", [(0, 12)]),
        ("12-2pm", [(12, 14)]),
        ("10am-noon", [(10, 12)]),
        ("before 10:30; after 15:00", [(0, 10.5), (15, 24)]),
        ("22:00-00:00", [(22, 24)]),
        ("22:00-24:00", [(22, 24)]),
        ("22:00-02:00+1", [(22, 26)]),
        ("02:00-04:00", [(2, 4)]),
        ("09:00-09:00", [(9, 9)]),
        ("08.10-09.11", [(8 + 10 / 60, 9 + 11 / 60)]),
    ],
)
def test_windows(cell, expected):
    assert hours(cell) == [pytest.approx(window) for window in expected]


@pytest.mark.parametrize(
    "date",
    [
        "2026-03-04 ",
        "2026-03-04T",
        "2026/3/4 ",
        "04.03.2026 ",
        "Wed 4 March 2026, ",
        "Mar 4, 2026 ",
        "04-Mar-26 ",
    ],
)
def test_a_date_holds_for_the_windows_after_it(date):
    assert windows.spans(f"{date}08:00-10:00; 14:00-15:00") == [
        (MARCH_4, 28800, 36000),
        (MARCH_4, 50400, 54000),
    ]


def test_a_window_may_close_on_a_later_date():
    assert windows.spans("2026-03-04 22:00-2026-03-06 02:00") == [(MARCH_4, 22 * 3600, 50 * 3600)]


def test_another_date_proves_the_order_of_day_and_month():
    assert windows.date("04/03/2026", windows.day_comes_first(["25/03/2026"])) == MARCH_4
    assert windows.date("03/04/2026", windows.day_comes_first(["3/25/26 08:00-10:00"])) == MARCH_4
    assert windows.day_comes_first(["25/03/2026", "03/25/2026"]) is None


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("14:00-12:00", "closes before it opens"),
        ("9-5", "closes before it opens"),
        ("22:00-02:00", r"put \+1"),
        ("2-4", "at night or in the afternoon"),
        ("2:00-4:00; 08:00", "needs an opening and a close"),
        ("8:75-10:00", "no time of day"),
        ("30-45", "no time of day"),
        ("8.5-10", "cannot be read"),
        ("480-600", "cannot be read"),
        ("morning", "cannot be read"),
        ("Mon 08:00-10:00", "cannot be read"),
        ("2026-03-04T08:00+02:00-2026-03-04T10:00+02:00", "cannot be read"),
        ("03/04/2026 08:00-10:00", "the day or the month first"),
        ("2026-02-30 08:00-10:00", "there is no date"),
        ("2026-08-10", "turns 8-10 into a date"),
    ],
)
def test_windows_that_are_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        windows.spans(cell)


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("4,5", "", 4.5),
        ("1,250", ",", 1.25),
        ("1,250", ".", 1250),
        ("0,250", "", 0.25),
        ("1.250,5", "", 1250.5),
        ("1\xa0250", "", 1250),
        ("1'250.5", "", 1250.5),
        ("\u22123", "", -3),
        ("1,2E+03", "", 1200),
    ],
)
def test_numbers(cell, mark, value):
    assert quantities.number(cell, "demand", mark) == value


@pytest.mark.parametrize("cell", ["1.250", "nan", "inf", "1_000", "1,2,3", "12 34"])
def test_numbers_that_are_refused(cell):
    with pytest.raises(InputError, match="demand"):
        quantities.number(cell, "demand", "")


@pytest.mark.parametrize(
    "cell", ["-52.375", "-52,375", "52.375 S", "S 52.375\xb0", "52\xb022'30\"S", "52\xb0 22\u2032 30\u2033 s"]
)
def test_degrees(cell):
    assert quantities.degrees(cell, "the latitude", "ns") == pytest.approx(-52.375)


@pytest.mark.parametrize("cell", ["90", "90 min", "1.5h", "1h30", "1 h 30 min", "1:30:00", "5400s"])
def test_lengths_of_time(cell):
    assert quantities.seconds(cell, "service", "min") == 5400


def test_five_colon_zero_could_be_hours_or_minutes():
    assert quantities.seconds("0:05", "service", "min") == 300
    with pytest.raises(InputError, match="hours and minutes, or minutes and seconds"):
        quantities.seconds("5:00", "service", "min")


@given(st.text("=+-@';\t\r\n\" 1a"))
def test_escaped_text_starts_no_formula_and_comes_back(text):
    escaped = inert.escape(text)
    assert inert.unescape(escaped) == text
    for cell in escaped.replace("\t", ";").replace("\r", ";").replace("\n", ";").split(";"):
        assert not cell.lstrip('" ').startswith(("=", "+", "-", "@")) or float(escaped) < 0
