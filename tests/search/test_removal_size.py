from types import SimpleNamespace

import pytest

from vrpmtw.bridge.settings import Settings
from vrpmtw.search.removal_size import RemovalSize


def sizes(tasks, routes, accepted_shares):
    """`mean_removed` after each segment, from a usual 10."""
    search = SimpleNamespace(
        annealer=SimpleNamespace(strings=500, strings_accepted=0),
        settings=Settings(mean_removed=10, longest_string=5),
        solution=SimpleNamespace(model=SimpleNamespace(tasks=tasks), served_count=tasks, route_count=routes),
    )
    size, found = RemovalSize(search), []
    for share in accepted_shares:
        search.annealer.strings += 10_000
        search.annealer.strings_accepted += share * 10_000
        size.update()
        assert search.settings.longest_string == pytest.approx(search.settings.mean_removed / 2)
        found.append(search.settings.mean_removed)
    return found


def test_a_small_plan_loses_less_while_few_removals_are_accepted():
    assert sizes(100, 10, [0.55, 0.1, 0.1, 0.9]) == pytest.approx([8.5, 5.5, 5.5, 8.5])


@pytest.mark.parametrize(("routes", "size"), [(100, 10), (40, 15), (2, 20)])
def test_a_large_plan_loses_more_from_longer_routes_whatever_is_accepted(routes, size):
    assert sizes(1080, routes, [0.1, 0.9]) == pytest.approx([size, size])


def test_a_tiny_plan_keeps_the_usual_size():
    assert sizes(5, 1, [0.1]) == pytest.approx([10])
