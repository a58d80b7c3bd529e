"""No field can reach a fast path, the checker or the exact model without being declared."""

import dataclasses

import pytest

import vrpmtw
from vrpmtw import Break, InputError, Problem, Reload, Shipment, Vehicle, Visit
from vrpmtw.bridge.fast_paths import CORE, FastPaths, fast_paths
from vrpmtw.check import check
from vrpmtw.model import rules
from vrpmtw.search.operators import OPERATORS

POINTS = [(0, 0), (3, 4)]


@dataclasses.dataclass(frozen=True)
class ColdVisit(Visit):
    max_temperature: float | None = None


@dataclasses.dataclass(frozen=True)
class ElectricVehicle(Vehicle):
    battery: float = 0.0


def test_every_field_is_declared_once():
    classes = Visit, Shipment, Vehicle, Break, Reload, Problem
    fields = [f"{kind.__name__}.{entry.name}" for kind in classes for entry in dataclasses.fields(kind)]
    assert sorted(fields) == sorted(
        [*rules.CARRIED, *(name for names in rules.RULES.values() for name in names)]
    )
    assert rules.RULES.keys() == CORE


@pytest.fixture(params=["Visit.max_temperature", "Vehicle.battery"])
def made_up(request):
    visit = ColdVisit(1, max_temperature=0) if "Visit" in request.param else Visit(1)
    vehicle = ElectricVehicle(battery=60) if "Vehicle" in request.param else Vehicle()
    return request.param, Problem([Visit(1), visit], [Vehicle(), vehicle], coordinates=POINTS)


def test_a_made_up_field_closes_every_fast_path_and_operator(made_up):
    assert all(fast_paths(Problem([ColdVisit(1)], [ElectricVehicle()], coordinates=POINTS), False))
    assert fast_paths(made_up[1], False) == FastPaths(False, False, False, False)
    assert not any(operator.supports(made_up[1]) for operator in OPERATORS)


@pytest.mark.parametrize(
    "use",
    [
        lambda problem: vrpmtw.solve(problem, iterations=1),
        lambda problem: vrpmtw.solve(problem, iterations=1, preset="paper"),
        lambda problem: check(problem, {1: [1, 2]}),
        vrpmtw.solve_exact,
    ],
    ids=["search", "paper", "checker", "exact"],
)
def test_a_made_up_field_is_refused_by_name(made_up, use):
    with pytest.raises(InputError, match=rf"(visit|vehicle) 2: .* does not support {made_up[0]}"):
        use(made_up[1])


def test_a_new_order_with_a_made_up_field_is_refused():
    problem = Problem([], [Vehicle()], coordinates=POINTS)
    with pytest.raises(InputError, match="max_temperature"):
        vrpmtw.offer(problem, vrpmtw.solve(problem, iterations=0), ColdVisit(1, max_temperature=4))


def test_the_papers_search_names_the_rule_that_it_lacks():
    problem = Problem([Visit(1)], [Vehicle(breaks=[Break(service=5)])], coordinates=POINTS)
    with pytest.raises(InputError, match="vehicle 1: the paper's search does not support breaks"):
        vrpmtw.solve(problem, preset="paper")
