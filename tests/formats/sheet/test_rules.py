"""The columns and flags for shipments, breaks, reloads, release times, prizes, prices of time and ties."""

import math

import pytest

import vrpmtw
from tests.formats.sheet.test_files import DATA, parse
from tests.formats.sheet.test_wording import book
from vrpmtw import Break, Reload
from vrpmtw.base.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::vrpmtw.base.errors.InputWarning")

H, DAY = 3600, 86_400
STOPS = "name,type,x,y,demand,windows\nYard,depot,0,0,,06:00-18:00\nDeli,,1,0,4,08:00-10:00; 14:00-15:00\n"
PRICED = "name,capacity,cost per hour\nVan,10,30\n"


def with_fleet(stops, fleet, **options):
    return parse(book(Stops=stops, Vehicles=fleet), **options)


def plus(titles, cells):
    header, depot, stop = STOPS.splitlines()
    return f"{header},{titles}\n{depot}\n{stop},{cells}\n"


@pytest.mark.parametrize(
    "content",
    [
        "name,type,x,y,demand,shipment\nYard,depot,0,0\nInn,delivery,2,0,3,A\nDeli,,5,0,1\nMill,pickup,1,0,3,a\n",
        "name,type,x,y,demand,shipment\nYard,depot,0,0\nInn,,2,0,3,A\nDeli,,5,0,1\nMill,pickup,1,0,,A\n",
        "name,type,x,y,demand,pickup,shipment\nYard,depot,0,0\nInn,,2,0,,,7\nDeli,,5,0,1\nMill,,1,0,,3,7\n",
    ],
)
def test_two_rows_are_a_shipment(content):
    problem = parse(content)
    (shipment,), (job,) = problem.shipments, problem.visits
    assert (shipment.pickup.name, shipment.delivery.name, shipment.amount) == ("Mill", "Inn", (3,))
    assert (shipment.delivery.id, job.id, shipment.pickup.id, job.delivery) == (1, 2, 3, (1,))


def test_one_row_with_two_places_is_a_shipment():
    problem = parse(
        "name,type,lat,lon,demand,service,windows,pickup lat,pickup lon,pickup window,sender\n"
        "Yard,depot,52,4\nInn,,52.1,4.1,3,5,12-14,52.2,4.2,8-9,Mill\nDeli,,52.1,4.2,1\n"
    )
    (shipment,) = problem.shipments
    assert problem.coordinates[shipment.pickup.location].tolist() == [4.2, 52.2]
    assert (shipment.pickup.name, shipment.pickup.windows, shipment.amount) == (
        "Mill",
        ((8 * H, 9 * H),),
        (3,),
    )
    assert (shipment.delivery.windows, len(problem.visits)) == (((12 * H, 14 * H),), 1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            "Mill,pickup,1,0,3,A\n",
            "needs one row of the type pickup and one of the type delivery, and has 1 and 0",
        ),
        ("Mill,pickup,1,0,3,A\nInn,delivery,2,0,4,A\n", "must deliver the amount that it picks up"),
    ],
)
def test_shipments_that_are_wrong(rows, cause):
    content = f"name,type,x,y,demand,shipment\nYard,depot,0,0\n{rows}"
    with pytest.warns(InputWarning, match=rf"line 3 \(Mill\): the shipment 'a' {cause}"):
        assert not parse(content).shipments
    with pytest.raises(InputError, match=cause):
        parse(content, columns={"shipment": "shipment"})


def test_an_order_with_a_pickup_and_a_delivery_may_be_a_shipment():
    content = "name,type,x,y,demand,order\nYard,depot,0,0\nMill,pickup,1,0,3,A\nInn,delivery,2,0,3,A\n"
    with pytest.warns(InputWarning, match='add --column "order=shipment"'):
        assert not parse(content).shipments
    assert len(parse(content, columns={"order": "shipment"}).shipments) == 1


def test_release_time_prize_and_window_costs():
    (visit,) = with_fleet(plus("release time,prize,window costs", "9:30,€40,0; 5"), PRICED).visits
    assert (visit.release_time, visit.prize, visit.window_costs) == (9.5 * H, 40, (0, 5))


def test_a_cost_for_each_column_of_windows():
    (visit,) = with_fleet(plus("window 2,window 2 cost", "16-17,7.5"), PRICED).visits
    assert (len(visit.windows), visit.window_costs) == (3, (0, 0, 7.5))


def test_without_prices_cost_is_time():
    assert parse(plus("prize", "15 min")).visits[0].prize == 900
    with pytest.warns(InputWarning, match="count as seconds of driving"):
        assert parse(plus("prize", "40")).visits[0].prize == 40


def test_breaks_and_reloads_from_flags():
    breaks = ["30 min between 11:30-13:30", "15 min 09:00-09:30 or 10:00-10:30, max load 2"]
    (vehicle,) = parse(STOPS, capacity=10, breaks=breaks, reload=20).vehicles
    assert vehicle.breaks == (
        Break(windows=[(9 * H, 9.5 * H), (10 * H, 10.5 * H)], service=900, max_load=[2], id=2),
        Break(windows=[(11.5 * H, 13.5 * H)], service=1800, id=1),
    )
    assert vehicle.reloads == (Reload(0, windows=[(6 * H, 18 * H)], service=1200),)


def test_each_day_has_its_break_and_its_release():
    content = "type,x,y,date,release\ndepot,0,0\n,1,0,2027-03-01\n,1,1,2027-03-02,10:00\n"
    problem = parse(content, vehicles=1, breaks="30 min at 12:00")
    assert [v.breaks[0].windows for v in problem.vehicles] == [((12 * H,) * 2,), ((36 * H,) * 2,)]
    assert [visit.release_time for visit in problem.visits] == [0, 34 * H]


def test_a_break_on_a_night_shift_is_after_midnight():
    (vehicle,) = parse("type,x,y\ndepot,0,0\n,1,0\n", shift="10pm-6am", breaks="30 min 02:00-03:00").vehicles
    assert vehicle.breaks[0].windows == ((26 * H, 27 * H),)


def test_a_break_that_no_shift_can_hold():
    with pytest.raises(
        InputError, match="the break '30 min at 19:00' does not fit into the shift 07:00-17:00"
    ):
        parse(STOPS, shift="7-17", breaks="30 min at 19:00")
    with pytest.raises(InputError, match="needs a max load for each unit of capacity"):
        parse(STOPS, breaks="30 min, max load 2")


def test_the_rules_of_a_fleet():
    stops = STOPS + "Dock,depot,9,9,,10:00-12:00\n"
    fleet = """
name,depot,capacity,break,break max load,reload,reload at,max reloads,overtime after,per hour,overtime rate
Van,Yard,10,30 min 12-13; 15 min 15-16,0,20,Yard; Dock,2,7:30,30,15
Bike,Yard,2,,,,,,,20,
"""
    van, bike = with_fleet(stops, fleet, breaks="10 min at 10:00").vehicles
    assert [(rest.service, rest.max_load) for rest in van.breaks] == [(1800, (0,)), (900, (0,))]
    assert van.reloads[1] == Reload(2, windows=[(10 * H, 12 * H)], service=1200)
    assert (van.max_reloads, van.overtime_after, van.per_overtime_hour) == (2, 7.5 * H, 15)
    assert (bike.breaks[0].service, bike.reloads, bike.overtime_after) == (600, (), math.inf)


def test_a_fleet_in_german_with_a_break_in_columns_and_its_capacity_in_tonnes():
    fleet = "Fahrzeug,Anzahl,Nutzlast (t),Arbeitsbeginn,Arbeitsende,Pause,Pause von,Pause bis\n"
    fleet += "Sprinter,2,1.2,7:00,15:30,30,11:30,13:00\n"
    first, second = with_fleet(STOPS.replace(",4,", ",400 kg,"), fleet).vehicles
    assert (second.name, first.capacity, first.shift) == ("Sprinter 2", (1200,), (7 * H, 15.5 * H))
    assert first.breaks == (Break(windows=[(11.5 * H, 13 * H)], service=1800, id=1),)


def test_the_fleet_tells_which_loads_are_meant():
    stops = "type,x,y,Weight,Volume,Pallets\ndepot,0,0\n,1,0,300,1.5,2\n"
    problem = with_fleet(stops, "name,Max weight,Pallets\nVan,900,4\n")
    assert (problem.visits[0].delivery, problem.vehicles[0].capacity) == ((300, 2), (900, 4))


def test_flags_overrule_the_sheet_of_vehicles():
    with pytest.warns(InputWarning, match="sheet 'Vehicles' is not used"):
        assert len(with_fleet(STOPS, PRICED, vehicles=3).vehicles) == 3


@pytest.mark.parametrize(
    ("cell", "ids"), [("van 2", {2}), ("Van", {1, 2}), ("Van 1; Bike", {1, 3}), ("ann", {3}), ("any", set())]
)
def test_a_stop_is_tied_by_name_kind_or_driver(cell, ids):
    problem = with_fleet(plus("Driver", cell), "name,count,driver\nVan,2,\nBike,1,Ann\n")
    assert problem.visits[0].vehicles == ids


def test_a_tie_by_number_holds_on_every_day():
    content = "type,x,y,day,vehicle\ndepot,0,0\n,1,0,Mon,2\n,1,1,Tue,Truck 1\n"
    assert [visit.vehicles for visit in parse(content, vehicles=2).visits] == [{2, 4}, {1, 3}]
    with pytest.warns(InputWarning, match="line 3: the fleet has no vehicle '2'; it has '1'"):
        parse(content, vehicles=1)


def test_the_margin_is_minutes_where_times_are_seconds():
    example = DATA.parent / "vrpmtw" / "cli" / "example.txt"
    margins = [
        vrpmtw.read(path, margin=5).margin for path in (DATA / "stops.csv", DATA / "day.json", example)
    ]
    assert margins == [300, 300, 5]
