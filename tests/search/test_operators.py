from types import SimpleNamespace

import pytest

from tests.search.test_first_plan import scattered
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.bridge.core import Removal
from vrpmtw.search.budget import Budget
from vrpmtw.search.operators import PERIOD, Mix
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search


def test_operators_are_drawn_by_what_their_work_gains_within_bounds():
    search = Search(to_arrays(scattered(50), "distance"), 1, Budget(None, 1), None)
    mix = Mix(search, DefaultParams(tail_swaps=1, block_moves=1))
    tallies = {Removal.STRINGS: (100, 10.0), Removal.TAILS: (50, 10.0), Removal.BLOCK: (100, 0.0)}
    mix.annealer = SimpleNamespace(iterations=PERIOD, take_tally=tallies.get)
    mix.adapt()
    assert [mix.draws.count(removal) for removal in tallies] == pytest.approx([100, 200, 10], abs=1)
