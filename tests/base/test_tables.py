import numpy as np
import pytest

from vrpmtw.base import memory, values
from vrpmtw.base.errors import InputError


def test_a_table_is_copied_unless_nobody_can_change_it():
    given = np.ones((2, 2))
    clean = values.table(given, "it")
    given[0, 0] = 5
    assert clean.tolist() == [[1, 1], [1, 1]] and not clean.flags.writeable
    assert values.table(clean, "it") is clean
    view = given.view()
    view.flags.writeable = False
    assert not np.shares_memory(values.table(view, "it"), given)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(1, 2), (3,)], "row 1 has 1 entries, and needs 2"),
        (np.ones((2, 3)), "row 0 has 3 entries, and needs 2"),
        ([(1, 2), "12"], "row 1 must be a list of numbers"),
        ([(1, 2), (3, True)], "row 1, column 1 is True, not a number"),
        ([np.ones(2), ("3", 4)], "row 1, column 0 is '3', not a number"),
        ([(1, np.inf), (3, 10**400)], "row 1 has an entry above the limit"),
    ],
)
def test_a_fault_is_named_with_its_row(rows, cause):
    with pytest.raises(InputError, match=cause):
        values.table(rows, "it", 2)


def test_a_matrix_that_would_not_fit_is_refused_before_its_entries_are_read(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1e9)
    for huge in ([[None] * 10_000] * 10_000, np.broadcast_to(1, (10_000, 10_000))):
        with pytest.raises(InputError, match=r"^it would not fit in memory: 10,000 by 10,000 .* 0\.8 GB"):
            values.matrix(huge, "it")


def test_no_machine_holds_a_matrix_of_petabytes():
    with pytest.raises(InputError, match="would not fit"):
        memory.empty_matrix(10**8, "it")
