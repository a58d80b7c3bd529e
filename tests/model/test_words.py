import datetime
import math

import pytest

from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.words import length, moment, safe, window


def problem(**options):
    return Problem([], [Vehicle()], coordinates=[(0, 0)], **options)


NUMBERS, CLOCK = problem(), problem(clock=True)
DATED = problem(clock=True, first_day=datetime.date(2025, 2, 28))


@pytest.mark.parametrize(
    ("timed", "time", "within", "shown"),
    [
        (NUMBERS, 12.499, None, "12.5"),
        (NUMBERS, 12.4961, (0, 12.4962), "12.496"),
        (NUMBERS, math.inf, None, ""),
        (CLOCK, 30_635, None, "08:31"),
        (CLOCK, 30_635, (0, 30_640), "08:30"),
        (CLOCK, 30_635, (30_610, 30_640), "08:30:35"),
        (CLOCK, 86_400 + 3_600, None, "01:00+1"),
        (DATED, 86_400 + 3_600, None, "2025-03-01 01:00"),
    ],
)
def test_a_time_is_rounded_but_never_out_of_its_window(timed, time, within, shown):
    assert moment(timed, time, within) == shown


def test_windows_and_lengths():
    assert window(DATED, (28_800, 37_800)) == "2025-02-28 08:00-10:30"
    assert [length(CLOCK, 2_700), length(CLOCK, 7_500), length(NUMBERS, 2_700)] == [
        "45 min",
        "2 h 05 min",
        "2700",
    ]


def test_text_is_inert_in_a_terminal():
    assert safe("Café\x1b]0;x\x07\n\u202e") == "Café\\x1b]0;x\\x07\\n\\u202e"
