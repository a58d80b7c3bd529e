from types import SimpleNamespace

import pytest

from tests.search.test_first_plan import scattered
from vrpmtw.bridge.arrays import to_arrays
from vrpmtw.search.budget import Budget
from vrpmtw.search.default import DefaultSearch
from vrpmtw.search.params import DefaultParams
from vrpmtw.search.state import Search


@pytest.mark.parametrize("size", range(3, 51, 4))
def test_the_first_base_is_drawn_from_exactly_the_members(size):
    """Rounding must not offer one more, whatever the progress is when breeding begins."""
    search = Search(to_arrays(scattered(10), "distance"), 1, Budget(None, 1000), None)
    default, bounds = DefaultSearch(search, DefaultParams(), 1), []

    def randrange(bound):
        bounds.append(bound)
        raise StopIteration

    default.rng = SimpleNamespace(randrange=randrange)
    for search.budget.done in range(400, 700):
        with pytest.raises(StopIteration):
            default.breed([(search.best_rank, {})] * size)
    assert set(bounds) == {size}
