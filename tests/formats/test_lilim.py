import pytest

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.formats.problems import parse

LILIM = """\
2\t50\t1
0\t0\t0\t0\t0\t200\t0\t0\t0
1\t3\t4\t-5\t50\t60\t10\t3\t0
2\t6\t8\t7\t0\t90\t0\t0\t4
3\t0\t5\t5\t10\t20\t2.5\t0\t1
4\t6\t0\t-7\t0\t90\t0\t2\t0
"""


def parsed(text):
    return parse(text.encode(), "in.txt")


@pytest.mark.parametrize("text", [LILIM, LILIM.replace("\t", "  ").replace("\n", " \r\n\r\n")])
def test_rows_pair_up_into_shipments(text):
    problem = parsed(text)
    assert [(s.pickup.id, s.delivery.id, s.amount) for s in problem.shipments] == [(2, 4, (7,)), (3, 1, (5,))]
    pickup = problem.shipments[1].pickup
    assert (pickup.location, pickup.windows, pickup.service) == (3, ((10, 20),), 2.5)
    assert [(v.capacity, v.shift, v.fixed_cost) for v in problem.vehicles] == [((50,), (0, 200), 10_000)] * 2


def test_a_vehicle_costs_more_than_any_plan_drives():
    # To each task and back is a little over 120,000.
    assert parsed(LILIM.replace("4\t6\t0", "4\t60000\t0")).vehicles[0].fixed_cost == 1_000_000


def test_a_speed_is_not_passed_over_in_silence():
    with pytest.warns(InputWarning, match="line 1: the speed of 2 is not used"):
        parsed(LILIM.replace("50\t1", "50\t2"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4\t6\t0\t-7\t0\t90\t0\t2\t0\n", "", "line 4: its delivery 4 is no task of the file. Is it cut off"),
        ("\t2\t0\n", "\t2\n", "line 6: a row needs 9 numbers"),
        ("10\t3\t0", "10\t2\t0", "line 3: its pickup 2, on line 4, does not name it"),
        ("10\t3\t0", "10\t0\t0", "line 3: a task must name either its pickup or its delivery"),
        ("-7", "7", "line 4: it picks up 7, so the demand on line 6 must be -7, not 7"),
        ("\n3\t0", "\n5\t0", "line 5: the row of task 3 is numbered 5"),
        ("50\t60", "70\t60", "line 3: visit 1: the window .* closes before it opens"),
        ("200\t0", "200\t9", "line 2: the first row is the depot"),
        ("2\t50", "0\t50", "line 1: the number of vehicles is 0"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    assert old in LILIM
    with pytest.raises(InputError, match=f"^in.txt, {message}"):
        parsed(LILIM.replace(old, new))
