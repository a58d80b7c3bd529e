"""Single cells: windows, numbers, degrees and lengths of time."""

import collections
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.formats.sheet import dates, inert, languages, quantities, windows
from vrpmtw.formats.sheet.breaks import read_breaks

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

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
        ("after 9 before 12", [(9, 12)]),
        ("not after 12:00, not before 9:00", [(9, 12)]),
        ("before 10:00 or after 14:00", [(0, 10), (14, 24)]),
        ("(9:00-12:00)", [(9, 12)]),
        ("900-1200", [(9, 12)]),
        ("10:30 sharp", [(10.5, 10.5)]),
        ("12am-12pm", [(0, 12)]),
        ("12-2pm", [(12, 14)]),
        ("10am-noon", [(10, 12)]),
        ("before 10:30; after 15:00", [(0, 10.5), (15, 24)]),
        ("22:00-00:00", [(22, 24)]),
        ("22:00-24:00", [(22, 24)]),
        ("22:00-02:00+1", [(22, 26)]),
        ("02:00-04:00", [(2, 4)]),
        ("09:00-09:00", [(9, 9)]),
        *((cell, [(0, 24)]) for cell in ("00:00-00:00", "12am-12am", "midnight to midnight")),
        *((cell, [(9, 12)]) for cell in ("9:00~12:00", "9:00 ~ 12:00")),
        ("L-V 9:00-14:00", [(9, 14)] * 5),
        *((cell, []) for cell in ("n/a", "N.A.", "24/7", "24h", "ganztags", "toute la journ\xe9e", "n.v.t.")),
        *((cell, [(9, 17)]) for cell in ("9-5", "9 to 5", "9:00-5:00", "9am-5", "09:00-5:00", "9.00 - 5.00")),
        *((cell, [(9, 12), (13, 17)]) for cell in ("9:00-12:00, 1:00-5:00", "9-12 & 1-5", "9am-12pm; 1-5")),
        ("9-12, 2-5, 7-9", [(9, 12), (14, 17), (19, 21)]),
        ("8:30-12:30 / 1:30-5:30", [(8.5, 12.5), (13.5, 17.5)]),
        ("11-2", [(11, 14)]),
        ("12-1", [(12, 13)]),
        ("1pm-5", [(13, 17)]),
        ("14:00-16:00; 7:00-9:00", [(14, 16), (7, 9)]),
        ("10:00-12:00; 7:00-9:00", [(10, 12), (7, 9)]),
        ("5:00-14:00", [(5, 14)]),
        ("10pm-2am", [(22, 26)]),
        ("11:30 PM - 1:00 AM", [(23.5, 25)]),
        ("10pm-midnight", [(22, 24)]),
        ("08:00+1-10:00+1", [(32, 34)]),
        ("08:00-10:00 + 14:00-16:00", [(8, 10), (14, 16)]),
        ("8-10 +14-16", [(8, 10), (14, 16)]),
        *(
            (cell, [(9, 12)])
            for cell in (
                *("9h \xe0 12h", "de 9h00 \xe0 12h00", "entre 9h et 12h", "9 h 00 - 12 h 00", "9h-midi"),
                *("von 9 bis 12 Uhr", "zwischen 9 und 12 Uhr", "9.00 Uhr bis 12.00 Uhr", "between 9 and 12"),
                *(
                    "de 9 a 12",
                    "9:00 a 12:00 h",
                    "de las 9 a las 12",
                    "entre las 9 y las 12",
                    "9 a.m. to noon",
                ),
                *("van 9 tot 12 uur", "tussen 9u en 12u", "9.00 t/m 12.00", "dalle 9 alle 12", "09:00/12:00"),
            )
        ),
        *(
            (cell, [(14, 24)])
            for cell in (
                *(
                    "ab 14 Uhr",
                    "nach 14:00",
                    "apr\xe8s 14h",
                    "\xe0 partir de 14h",
                    "desde las 14:00",
                    ">14:00",
                ),
                *("vanaf 14u", "\u2265 14:00", "14:00+", "2pm onwards", "not before 2 pm"),
            )
        ),
        *(
            (cell, [(0, 10)])
            for cell in (
                *(
                    "<10:00",
                    "<= 10",
                    "bis 10 Uhr",
                    "avant 10h",
                    "jusqu'\xe0 10h",
                    "antes de las 10",
                    "v\xf3\xf3r 10 uur",
                ),
                "no later than 10am",
            )
        ),
        *(
            (cell, [(10.5, 10.5)])
            for cell in ("10:30", "10:30:00", "at 10.30", "um 10:30 Uhr", "10h30", "0.4375")
        ),
        ("10:30 or 14:00", [(10.5, 10.5), (14, 14)]),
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


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-04T09:00/2026-03-04T12:00",
        "2026-03-04T09:00:00+01:00/2026-03-04T12:00:00+01:00",
        "2026-03-04T09:00-05:00/2026-03-04T12:00-05:00",
        "2026-03-04T09:00+02:00-2026-03-04T12:00+02:00",
        "2026-03-04T09:00-12:00",
        "2026-03-04T09:00/12:00",
        "2026-03-04T09:00/PT3H",
        "Mittwoch, 4. M\xe4rz 2026 9-12 Uhr",
        "mercredi 4 mars 2026 de 9h \xe0 12h",
        "4 de marzo de 2026 9:00-12:00",
    ],
)
def test_dated_windows(cell):
    assert windows.spans(cell) == [(MARCH_4, 9 * 3600, 12 * 3600)]


@pytest.mark.parametrize(
    ("cell", "expected", "doubt"),
    [
        ("1:00-5:00", [(1, 5)], "For the afternoon write 13:00"),
        ("after 2:30", [(2.5, 24)], "For the afternoon write 14:30"),
        ("10:00-12:00; 6:00-8:00", [(10, 12), (6, 8)], "For the afternoon write 18:00"),
        ("morning", [(0, 12)], "read as before 12:00"),
        ("PM", [(12, 24)], "read as after 12:00"),
        ("2026-03-04T09:00Z/2026-03-04T12:00Z", [(9, 12)], "in UTC"),
    ],
)
def test_windows_that_could_be_meant_otherwise(cell, expected, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert hours(cell) == expected


def week(cell):
    days = [[] for _ in range(7)]
    for day, opens, closes in windows.spans(cell):
        days[day.weekday()].append(f"{opens / 3600:g}-{closes / 3600:g}")
    return " ".join(",".join(day) or "." for day in days)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Mo-Fr 09:00-12:00,13:00-17:00; Sa 10:00-14:00; PH off", "9-12,13-17 " * 5 + "10-14 ."),
        ("Mo-Sa 09:00-17:00; We off; Th 09:00-20:00", "9-17 9-17 . 9-20 9-17 9-17 ."),
        ("Fr,Sa 22:00-02:00", ". . . . 22-26 22-26 ."),
        ("24/7; Su off", "0-24 " * 6 + "."),
        ("Mo-Fr 9:00-5:00", "9-17 " * 5 + ". ."),
        ("Mon-Fri 9am-5pm, Sat 10-2, Sun closed", "9-17 " * 5 + "10-14 ."),
        ("Mon-Fri 9-17, Wed 9-12", "9-17 9-17 9-12 9-17 9-17 . ."),
        ("Mo.-Fr.: 8-12 und 14-18 Uhr", "8-12,14-18 " * 5 + ". ."),
        ("du lundi au vendredi de 9h \xe0 12h", "9-12 " * 5 + ". ."),
        ("de lunes a viernes de 9 a 12", "9-12 " * 5 + ". ."),
        ("ma t/m vr 9-12", "9-12 " * 5 + ". ."),
        ("9-17 Mon-Fri", "9-17 " * 5 + ". ."),
        ("9-12 Mon, 14-16 Tue", "9-12 14-16 . . . . ."),
        ("9-17, closed Sun", "9-17 " * 6 + "."),
        ("Mon, Wed & Fri 8-10", "8-10 . 8-10 . 8-10 . ."),
        ("Mo 08:00-10:00; Mo 14:00-16:00", "8-10,14-16 . . . . . ."),
        ("daily 8-10", "8-10 " * 6 + "8-10"),
        ("Tuesday", ". 0-24 . . . . ."),
    ],
)
def test_hours_by_weekday(cell, expected):
    assert week(cell) == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("30 min between 11:30-13:30", [(30, [(11.5, 13.5)], ())]),
        ("lunch 45 minutes between 12:00 and 14:00", [(45, [(12, 14)], ())]),
        ("1h 12-14", [(60, [(12, 14)], ())]),
        ("1 hour from 12pm to 2pm", [(60, [(12, 14)], ())]),
        ("30min 11:30-12:00; 13:00-13:30", [(30, [(11.5, 12), (13, 13.5)], ())]),
        ("30 min between 11:30-12:00 or 13:00-13:30", [(30, [(11.5, 12), (13, 13.5)], ())]),
        ("11:30-13:30 (30 min)", [(30, [(11.5, 13.5)], ())]),
        ("15 min at 10:00; 30 min 12h-13h", [(15, [(10, 10)], ()), (30, [(12, 13)], ())]),
        ("30 Minuten zwischen 12 und 13 Uhr", [(30, [(12, 13)], ())]),
        ("12:00-12:30", [(30, [(12, 12)], ())]),
        ("30", [(30, [], ())]),
        ("30 min 12-13, max load 5 / 0.5", [(30, [(12, 13)], (5, 0.5))]),
        ("30 min 12-13 when empty", [(30, [(12, 13)], (0,))]),
        ("none", []),
    ],
)
def test_breaks(cell, expected):
    assert [
        (rest.length / 60, [(s.opens / 3600, s.closes / 3600) for s in rest.spans], rest.max_load)
        for rest in read_breaks(cell)
    ] == expected


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("11:30-13:30", "needs a length"),
        ("between 12:00-13:00", "needs a length"),
        ("45 min after 4.5h", "by the clock"),
        ("30 min at lunchtime", "cannot be read"),
        ("30 min between 13:30-11:30", "closes before it opens"),
    ],
)
def test_breaks_that_are_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_breaks(cell)


def test_no_word_has_two_meanings_in_its_group():
    shared = {
        (name, word)
        for name, group in languages._groups().items()
        for word, count in collections.Counter(word for words in group.values() for word in words).items()
        if count > 1 and name != "time"  # There the place in the text decides.
    }
    assert not shared


def test_a_window_may_close_on_a_later_date():
    assert windows.spans("2026-03-04 22:00-2026-03-06 02:00") == [(MARCH_4, 22 * 3600, 50 * 3600)]


def test_another_date_proves_the_order_of_day_and_month():
    assert dates.days("04/03/2026", dates.day_comes_first(["25/03/2026"])) == (MARCH_4,)
    assert dates.days("03/04/2026", dates.day_comes_first(["3/25/26 08:00-10:00"])) == (MARCH_4,)
    assert dates.day_comes_first(["25/03/2026", "03/25/2026"]) is None


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("14:00-12:00", "closes before it opens"),
        ("11:00-10:00", "closes before it opens"),
        ("09:00-05:00", "closes before it opens"),
        ("22:00-02:00", r"put \+1"),
        ("2-4", "at night or in the afternoon"),
        ("08:00-09:00; 10", "needs an opening and a close"),
        ("8:75-10:00", "no time of day"),
        ("30-45", "no time of day"),
        ("8.5-10", "cannot be read"),
        ("480-600", "cannot be read"),
        ("08:00 10:00", "cannot be read"),
        ("08:00, 10:00", "cannot be read"),
        ("9-12 (not Mondays)", "cannot be read"),
        ("not 12:00-13:00", "cannot be read"),
        ("between 9", "cannot be read"),
        ("evening", "cannot be read"),
        ("closed", "says that it is closed"),
        ("closed 12:00-13:00", "says when it is closed"),
        ("Mon-Fri 9-17, closed 12-13", "says when it is closed"),
        ("Apr-Oct Mo-Fr 08:00-12:00", "depend on the date"),
        ("sunrise-sunset", "cannot be read"),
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
        ("~12", "", 12),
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


@pytest.mark.parametrize(
    "cell",
    [
        "90",
        "90 min",
        "1.5h",
        "1h30",
        "1 h 30 min",
        "1:30:00",
        "5400s",
        "90 Minuten",
        "1,5 Std",
        "90'",
        "~90 min",
        "1 uur 30",
    ],
)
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
