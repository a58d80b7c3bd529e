from tests.check.small import tens
from vrpmtw.check import broken_bookings
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.visit import Visit

MORNING, EVENING = (0, 35), (100, 135)
EITHER = [Visit(place, windows=[MORNING, EVENING]) for place in (1, 2, 3, 4)]
BOOKED = {1: MORNING, 2: MORNING, 3: EVENING, 4: EVENING}


def test_another_order_may_keep_every_booking():
    assert broken_bookings(tens(EITHER), {1: [2, 1, 4, 3]}, BOOKED) == {}


def test_the_stop_that_was_moved_is_named_and_not_those_behind_it():
    assert broken_bookings(tens(EITHER), {1: [4, 1, 2, 3]}, BOOKED) == {
        4: "visit 4 is booked from 100 to 135. In this order, to spare the other stops of vehicle 1, "
        "it would start at 10."
    }


def test_each_late_stop_is_named_where_the_route_is_infeasible():
    visits = [Visit(place, windows=[(0, 25)]) for place in (1, 2, 3, 4)]
    broken = broken_bookings(tens(visits), {1: [1, 2, 3, 4]}, dict.fromkeys((1, 2, 3, 4), (0, 25)))
    assert list(broken) == [3, 4]
    assert broken[4].endswith("at 40, which none of its windows allows.")


def test_the_cap_on_the_duration_can_break_a_booking():
    assert (
        len(broken_bookings(tens(EITHER, Vehicle(max_duration=60)), {1: [1, 3]}, {1: MORNING, 3: EVENING}))
        == 1
    )


def test_the_margin_and_unlisted_breaks_count():
    route, booked = {1: [1, 2]}, {2: MORNING}
    assert not broken_bookings(tens(EITHER, margin=15), route, booked)
    assert list(broken_bookings(tens(EITHER, margin=16), route, booked)) == [2]
    resting = tens(EITHER, Vehicle(breaks=[Break(windows=[(5, 5)], service=16)]))
    assert list(broken_bookings(resting, route, booked, place_breaks=True)) == [2]


def test_a_booked_stop_on_no_route():
    assert "is on no route" in broken_bookings(tens(EITHER), {1: [1, 2, 3]}, BOOKED)[4]
