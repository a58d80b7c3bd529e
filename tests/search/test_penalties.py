from types import SimpleNamespace

import numpy as np
import pytest

from vrpmtw.bridge.settings import Settings
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.penalties import AdaptivePenalties


def fake_search(visits, temperature, prices):
    return SimpleNamespace(
        annealer=SimpleNamespace(served_iterations=0),
        arrays=SimpleNamespace(prize=np.zeros(visits)),
        settings=Settings(temperature=temperature),
        solution=SimpleNamespace(
            model=SimpleNamespace(tasks=visits), relax_penalties=lambda floor, _: prices.append(floor)
        ),
    )


@pytest.mark.parametrize(
    ("visits", "temperature", "price"), [(1000, 30, 20), (1000, 1, 200), (1000, 0.01, 1000), (100, 1, 20)]
)
def test_the_price_rises_as_a_large_plan_cools(visits, temperature, price):
    prices = []
    search = fake_search(visits, temperature, prices)
    penalties = AdaptivePenalties(search, 10, DefaultParams(), 1)
    search.annealer.served_iterations = 100_000
    penalties.update(100_000)
    assert prices[-1] == pytest.approx(price)


def test_a_search_that_sees_no_complete_plan_for_long_is_squeezed_until_it_does():
    search = fake_search(100, 1, [])
    penalties, growths = AdaptivePenalties(search, 10, DefaultParams(penalty_growth=0.005), 2), []
    for served in (0, 0, 0, 1, 1):
        search.annealer.served_iterations = served
        penalties.update(9_000)
        growths.append(search.settings.penalty_growth)
    assert growths == pytest.approx([0.1, 0.1, 50, 0.1, 0.1])
