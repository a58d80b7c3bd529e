from types import SimpleNamespace

import numpy as np
import pytest

from vrpmtw.bridge.settings import Settings
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.penalties import AdaptivePenalties


@pytest.mark.parametrize(
    ("visits", "temperature", "price"), [(1000, 30, 20), (1000, 1, 200), (1000, 0.01, 1000), (100, 1, 20)]
)
def test_the_price_rises_as_a_large_plan_cools(visits, temperature, price):
    prices = []
    annealer = SimpleNamespace(served_iterations=0)
    search = SimpleNamespace(
        annealer=annealer,
        arrays=SimpleNamespace(prize=np.zeros(visits)),
        settings=Settings(temperature=temperature),
        solution=SimpleNamespace(
            model=SimpleNamespace(tasks=visits), relax_penalties=lambda floor, _: prices.append(floor)
        ),
    )
    penalties = AdaptivePenalties(search, 10, DefaultParams())
    annealer.served_iterations = 100_000
    penalties.update(100_000)
    assert prices[-1] == pytest.approx(price)
