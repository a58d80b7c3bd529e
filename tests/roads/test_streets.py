import pytest

from tests.town import corner
from vrpmtw import InputError, Problem, Vehicle, Visit, solve
from vrpmtw.roads.streets import with_streets


def plan_through(points, **vehicle):
    visits = [Visit(at, windows=[(1000 * at, 1000 * at)]) for at in range(1, len(points))]
    return solve(Problem(visits, [Vehicle(**vehicle)], coordinates=points, geographic=True), iterations=5)


def test_the_way_back_goes_round_a_one_way_street(cars):
    (route,) = with_streets(plan_through([corner(0, 2), corner(0, 3)]), cars).routes
    assert route.streets == (corner(0, 2), corner(0, 3), corner(1, 3), corner(1, 2), corner(0, 2))


def test_a_route_too_long_for_one_request_is_joined_from_several(routed):
    points = [corner(3, north) for north in range(8)]
    with routed("--max-viaroute-size", "3") as url:
        assert with_streets(plan_through(points, end=None), url).routes[0].streets == tuple(points)


def test_a_route_that_goes_nowhere_is_still_a_line(cars):
    plan = plan_through([corner(1, 1), corner(2, 2)], start=None, end=None)
    assert with_streets(plan, cars).routes[0].streets == (corner(2, 2),) * 2


def test_an_answer_without_geometry(mock):
    mock.answers = [(200, {"code": "Ok", "routes": []})]
    with pytest.raises(InputError, match="without a route's geometry"):
        with_streets(plan_through([corner(1, 1), corner(2, 2)]), mock.url)
