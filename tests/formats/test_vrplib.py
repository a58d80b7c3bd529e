import math

import numpy as np
import pytest

from vrpmtw.base import memory
from vrpmtw.base.errors import InputError
from vrpmtw.check import Infeasible, check
from vrpmtw.formats.problems import parse
from vrpmtw.model.vehicle import Reload

# The depots are nodes 2 and 4.
DEPOTS = """\
NAME: rich
TYPE: MTVRPTWR
DIMENSION: 5
VEHICLES: 3
VEHICLES_MAX_RELOADS: 2
SERVICE_TIME: 1
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 3
2 0 0
3 4 0
4 4 3
5 8 3
LINEHAUL_SECTION
1 5 1
2 0 0
3 6 2
4 0 0
5 7 3
TIME_WINDOW_SECTION
1 0 50
2 0 100
3 0 60
4 5 90
5 0 70
RELEASE_TIME_SECTION
1 0
2 0
3 4
4 0
5 0
PRIZE_SECTION
1 0
2 0
3 0
4 0
5 2.5
CAPACITY_SECTION
1 7 3
2 8 3
3 9 3
VEHICLES_DEPOT_SECTION
1 2
2 4
3 4
VEHICLES_RELOAD_DEPOT_SECTION
1 2 4
2
3 4
VEHICLES_ALLOWED_CLIENTS_SECTION
1 1 3
2 1
3 1 3
DEPOT_SECTION
2
4
-1
EOF
"""
PAIRS = """\
TYPE: PDPTW
DIMENSION: 3
CAPACITY: 9
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
PICKUP_AND_DELIVERY_SECTION
1 0 0 100 0 0 0
2 -4 30 40 1 3 0
3 4 10 20 2 0 2
"""
BACKHAULS = """\
TYPE: VRPB
DIMENSION: 4
CAPACITY: 18
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 0 3
3 4 3
4 4 0.2
DEMAND_SECTION
1 0
2 9
3 0
4 0
BACKHAUL_SECTION
1 0
2 0
3 9
4 0
"""


def parsed(text):
    return parse(text.encode(), "in.vrp")


def tour(kind, *lines, size=2):
    return parsed("\n".join(["TYPE: TSP", f"DIMENSION: {size}", f"EDGE_WEIGHT_TYPE: {kind}", *lines]))


def test_clients_are_the_nodes_that_are_no_depots():
    visits = parsed(DEPOTS).visits
    assert [(v.id, v.location, v.delivery, v.service, v.release_time, v.prize) for v in visits] == [
        (0, 0, (5, 1), 1, 0, None),
        (2, 2, (6, 2), 1, 4, None),
        (4, 4, (7, 3), 1, 0, 2.5),
    ]
    # Every vehicle may serve the first, and none the last.
    assert [(v.vehicles, bool(v.skills)) for v in visits] == [(set(), False), ({1, 3}, False), (set(), True)]


def test_a_vehicle_has_its_depots_and_their_windows():
    fleet = parsed(DEPOTS).vehicles
    assert [(v.start, v.end, v.shift, v.capacity) for v in fleet] == [
        (1, 1, (0, 100), (7, 3)),
        (3, 3, (5, 90), (8, 3)),
        (3, 3, (5, 90), (9, 3)),
    ]
    assert fleet[0].reloads == (Reload(1, windows=[(0, 100)]), Reload(3, windows=[(5, 90)]))
    assert (fleet[0].max_reloads, fleet[1].reloads) == (2, ())


def test_pickups_and_deliveries_are_shipments():
    problem = parsed(PAIRS)
    (shipment,) = problem.shipments
    ends = [(v.id, v.location, v.windows, v.service) for v in (shipment.pickup, shipment.delivery)]
    assert ends == [(2, 2, ((10, 20),), 2), (1, 1, ((30, 40),), 1)]
    assert (shipment.amount, problem.visits, problem.vehicles[0].shift) == ((4,), (), (0, 100))


def test_no_delivery_follows_a_pickup():
    problem = parsed(BACKHAULS)
    assert check(problem, {1: [1, 3, 2]}).cost == 3 + 5 + 3 + 5
    assert problem.rounding == "nearest"
    for route in ([2, 1], [2, 3, 1]):
        with pytest.raises(Infeasible, match="no way"):
            check(problem, {1: route})
    mixed = parsed(BACKHAULS.replace("VRPB", "VRPSPD"))
    assert check(mixed, {1: [2, 1]}).cost == 5 + 4 + 3


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "1 1", 1414),
        ("MAN_2D", "0 0", "1.3 -2.3", 4),
        ("MAX_2D", "0 0", "1.3 -2.5", 3),
        ("EUC_3D", "0 0 0", "2 3 6.1", 7),
        ("MAN_3D", "0 0 0", "2 3 -6", 11),
        ("MAX_3D", "0 0 0", "2 3 -6", 6),
        ("XRAY1", "350 0 0", "10 3 6", 2000),
        ("XRAY2", "350 0 0", "10 3 6", 1600),
        # The first two nodes of TSPLIB's att48 and burma14, and of ulysses16.
        ("ATT", "6734 1453", "2233 10", 1495),
        ("GEO", "16.47 96.10", "16.47 94.44", 153),
        ("GEO", "38.24 20.42", "39.57 26.15", 509),
        # One degree of the equator is 111.3 km, to which TSPLIB adds 1.
        ("GEO", "0 -0.30", "0 0.30", 112),
    ],
)
def test_weight_types(kind, first, second, distance):
    problem = tour(kind, "NODE_COORD_SECTION", f"1 {first}", f"2 {second}")
    assert problem.matrices["car"].durations.tolist() == [[0, distance], [distance, 0]]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5\n0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrix_layouts(layout, weights):
    problem = tour("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}", "EDGE_WEIGHT_SECTION", weights, size=4)
    matrices = problem.matrices["car"]
    assert matrices.durations.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert matrices.distances is matrices.durations


def test_a_tour_has_one_vehicle_and_straight_lines_no_matrix():
    problem = tour("EUC_2D", "NODE_COORD_SECTION", "1 0 0", "2 1 1", "3 2e0 -2", size=3)
    assert (len(problem.vehicles), problem.matrices) == (1, {})
    assert check(problem, {1: [1]}).cost == pytest.approx(2 * math.sqrt(2))


def test_a_matrix_is_computed_in_blocks():
    rows = [f"{k + 1} {k} 0" for k in range(700)]
    matrix = tour("CEIL_2D", "NODE_COORD_SECTION", *rows, size=700).matrices["car"].durations
    assert np.array_equal(matrix, abs(np.arange(700)[:, None] - np.arange(700)))


def test_a_matrix_too_large_is_refused_before_its_numbers_are_read(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 4e9)
    with pytest.raises(InputError, match=r"line 2: the matrix would not fit.*20,000 by 20,000.*3\.2 GB"):
        tour("EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION", size=20_000)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (DEPOTS, "PRIZE", "MUTUALLY_EXCLUSIVE_GROUP", "line 32: client groups .* are not supported"),
        (DEPOTS, "3 4 0\n", "3 nan 0\n", "line 11: a coordinate is NaN"),
        (DEPOTS, "3 6 2", "3 6", "line 17: a row of LINEHAUL_SECTION needs 3 numbers, and this has 2"),
        (DEPOTS, "3 6 2", "3 6,5 2", "line 17: '6,5' is not a number"),
        (DEPOTS, "5 2.5", "5 -2.5", "line 37: the prize is negative"),
        (DEPOTS, "4 0\n5 2.5", "4 1\n5 2.5", "line 36: the prize of a depot must be 0"),
        (DEPOTS, "2 4\n3 4", "2 3\n3 4", "line 44: 3 is not a depot"),
        (DEPOTS, "2 4\n3 4", "2\n3 4", "line 44: a row of VEHICLES_DEPOT_SECTION needs 2 numbers"),
        (DEPOTS, "3 1 3", "3 1 6", "line 53: 6 is not a node"),
        (DEPOTS, "3 1 3\n", "", "line 52: VEHICLES_ALLOWED_CLIENTS_SECTION has 2 rows, and VEHICLES is 3"),
        (DEPOTS, "2\n4\n-1", "-1", "line 55: DEPOT_SECTION names no depot"),
        (DEPOTS, "DEPOT_SECTION\n2\n4\n-1", "", "DEPOT_SECTION is missing"),
        (DEPOTS, "RELOADS: 2", "RELOADS: 2.5", "max_reloads must be a whole number"),
        (PAIRS, "2 -4", "2 -5", "line 12: it picks up 4, so the demand on line 11 must be -4"),
        (PAIRS, "1 3 0", "1 7 0", "line 11: its pickup 7 is no task"),
        (PAIRS, "30 40", "50 40", "line 11: the time window .* closes before it opens"),
        (PAIRS, "CAPACITY", "SERVICE_TIME", "line 3: SERVICE_TIME cannot stand beside PICKUP_AND"),
        (BACKHAULS, "BACKHAUL_", "PRIZE_", "BACKHAUL_SECTION is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=f"^in.vrp.*{message}"):
        parsed(text.replace(old, new))
