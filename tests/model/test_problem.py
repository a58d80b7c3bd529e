import math
import pickle

import numpy as np
import pytest

import vrpmtw
from vrpmtw import InputError, Matrices, Problem, Vehicle, Visit

SQUARE = [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (
            lambda: Visit(1, windows=[(14, 12)], id=3, name="Bakery"),
            r"visit 3 \('Bakery'\).*\[14, 12\] closes before",
        ),
        (lambda: Visit(1, windows=(8, 12)), "the window must be a list"),
        (lambda: Visit(1, windows=[(0, 1)] * 1001), "the limit is 1,000"),
        (lambda: Visit(1, service=math.nan), "service is NaN"),
        (lambda: Visit(1, service="5"), "service must be a number"),
        (lambda: Visit(1, priority=101), "from 0 to 100"),
        (lambda: Visit(-1), "location must be from 0"),
        (lambda: Vehicle(speed_factor=0), "speed_factor"),
        (lambda: Matrices([[0, 1], [1]]), "row 1 has 1 entries"),
        (lambda: Matrices([[0, -1], [1, 0]]), "row 0, column 1 is negative"),
        (lambda: Matrices([[0, None], [1, 0]]), "row 0, column 1 is None"),
        (lambda: Matrices(SQUARE, [[0]]), "distances matrix has 1 rows"),
        (lambda: Problem([Visit(2)], [Vehicle()], matrices=SQUARE), "visit 1: its location 2 is outside"),
        (
            lambda: Problem([Visit(1, id=2), Visit(1)], [Vehicle()], matrices=SQUARE),
            "two visits have this id",
        ),
        (lambda: Problem([Visit(1, pickup=[1, 2])], [Vehicle(capacity=3)], matrices=SQUARE), "2 units"),
        (lambda: Problem([], [Vehicle(per_km=1)], matrices=SQUARE), "need a distances matrix"),
        (lambda: Problem([], [Vehicle(profile="bike")], matrices={"car": SQUARE}), "'bike' has no matrices"),
        (lambda: Problem([], [Vehicle()], coordinates=[(0, 91)], geographic=True), "latitude is 91"),
        (lambda: Problem([], [Vehicle()], coordinates=[(0, math.nan)]), "the y is nan"),
        (lambda: Problem([], [Vehicle()]), "needs matrices or coordinates"),
        (lambda: Problem([], [], matrices=SQUARE), "no vehicle"),
        (lambda: Problem([Visit(1)] * 200_001, [Vehicle()], matrices=SQUARE), "the limit is 200,000"),
    ],
)
def test_bad_values_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_numpy_input_is_copied_and_survives_pickling():
    matrix = np.array([[0, 7], [9, 0]], dtype=np.int32).T
    visit = Visit(np.int64(1), windows=np.array([[20, 30]]), delivery=np.array([2]))
    problem = Problem([visit], [Vehicle(capacity=np.float32(2))], matrices=matrix)
    matrix[:] = 0
    route = vrpmtw.solve(pickle.loads(pickle.dumps(problem)), iterations=0).routes[0]
    assert (route.departure, route.end, route.cost) == (11, 27, 16)


def test_longitude_and_latitude_give_an_estimate_at_the_stated_speed():
    # A degree of latitude is 111.195 km, which takes 6,671.7 s at 60 km/h.
    problem = Problem(
        [Visit(1)], [Vehicle(end=None)], coordinates=[(7, 50), (7, 51)], geographic=True, speed=60
    )
    route = vrpmtw.solve(problem, iterations=0).routes[0]
    assert (route.distance, route.cost) == pytest.approx((111_195, 6671.7), rel=1e-5)


def test_every_public_name_can_be_imported():
    assert all(getattr(vrpmtw, name).__name__ == name for name in vrpmtw.__all__)
