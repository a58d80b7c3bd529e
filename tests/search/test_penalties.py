from types import SimpleNamespace

import numpy as np
import pytest

from vrpmtw.bridge.settings import Settings
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.penalties import AdaptivePenalties


@pytest.mark.parametrize(
    ("visits", "iterations", "temperature", "price"),
    [
        (1000, 1e7, 30, 20),
        (1000, 1e7, 1, 200),
        (1000, 1e7, 0.01, 1000),
        (1000, 1e5, 1, 20),
        (100, 1e7, 1, 20),
    ],
)
def test_the_price_rises_as_a_large_plan_cools_in_ample_time(visits, iterations, temperature, price):
    prices = []
    annealer = SimpleNamespace(served_iterations=0)
    search = SimpleNamespace(
        annealer=annealer,
        arrays=SimpleNamespace(prize=np.zeros(visits)),
        settings=Settings(temperature=temperature),
        solution=SimpleNamespace(
            model=SimpleNamespace(tasks=visits), relax_penalties=lambda floor, _: prices.append(floor)
        ),
        budget=SimpleNamespace(iterations_left=lambda: iterations),
    )
    penalties = AdaptivePenalties(search, 10, DefaultParams())
    annealer.served_iterations = 100_000
    penalties.update(100_000)
    assert prices[-1] == pytest.approx(price)
