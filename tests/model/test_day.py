"""Contradictions in shipments, breaks, reloads and prices are named when they are stated."""

import pytest

from vrpmtw import Break, InputError, Problem, Reload, Shipment, Vehicle, Visit

LUNCH = Break(windows=[(50, 60)], service=30, name="lunch")


def problem(visits=(), vehicle=None, **rest):
    return Problem(visits, [vehicle or Vehicle()], coordinates=[(0, 0), (1, 1)], **rest)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Vehicle(shift=(0, 79), breaks=[LUNCH]), r"break 1 \('lunch'\) does not fit into the shift"),
        (lambda: Vehicle(shift=(61, 999), breaks=[LUNCH]), "does not fit into the shift"),
        (lambda: Vehicle(breaks=[LUNCH, LUNCH]), "break 2 .* after the breaks before it"),
        (lambda: Vehicle(max_duration=29, breaks=[LUNCH]), "max_duration"),
        (
            lambda: Vehicle(max_duration=99, breaks=[LUNCH, Break(windows=[(160, 170)])]),
            "break 2 .*max_duration",
        ),
        (lambda: Vehicle(reloads=[Reload(0), Reload(0, service=5)]), "two reloads at location 0"),
        (lambda: Visit(1, windows=[(0, 1)], window_costs=[1, 2]), "a price for each of its 1 windows"),
        (lambda: Visit(1, promised=True, prize=1), "promised"),
        (lambda: Shipment(Visit(1, id=4, prize=0), Visit(1)), "pickup 4: .* no prize"),
        (lambda: problem(vehicle=Vehicle(reloads=[Reload(2)])), "reload at location 2 is outside"),
        (lambda: problem([Visit(1, vehicles=[7])]), "tied to vehicle 7"),
        (lambda: problem(shipments=[Shipment(Visit(1), Visit(5))]), "delivery 1: its location 5"),
        (lambda: problem(shipments=[Shipment(Visit(1, id=3), Visit(1))] * 2), "two pickups"),
        (
            lambda: problem([], Vehicle(capacity=1), shipments=[Shipment(Visit(1), Visit(1), amount=[1, 1])]),
            "2 units",
        ),
    ],
)
def test_a_contradiction_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_breaks_are_kept_in_the_order_of_their_first_windows():
    vehicle = Vehicle(breaks=[LUNCH, Break(windows=[(200, 210), (10, 20)])], shift=(0, 80))
    assert [rest.id for rest in vehicle.breaks] == [2, 1]
