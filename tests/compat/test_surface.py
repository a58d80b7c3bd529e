"""Programs and scripts written against the last release keep working."""

import json

import pytest

from tests.compat.cases import RELEASE
from tests.compat.surface import surface

OLD = json.loads((RELEASE / "surface.json").read_text(encoding="utf-8"))
NEW = surface()


def assert_extends(old, new):
    """Additions come last, and have defaults."""
    assert new[: len(old)] == old
    assert [added for added in new[len(old) :] if "=" not in added] == []


@pytest.mark.parametrize("name", OLD["names"])
def test_calls_bind_as_before(name):
    old, new = OLD["names"][name], NEW["names"][name]
    assert_extends(old["positional"], new["positional"])
    # Keywords have no order, and one that is added must come before a `**options`.
    assert set(old["keywords"]) <= set(new["keywords"])
    assert [added for added in new["keywords"] if added not in old["keywords"] and "=" not in added] == []


@pytest.mark.parametrize("name", [name for name, old in OLD["names"].items() if "bases" in old])
def test_classes_keep_their_properties_and_bases(name):
    old, new = OLD["names"][name], NEW["names"][name]
    assert set(old["properties"]) <= set(new["properties"])
    assert set(old["bases"]) <= set(new["bases"])


@pytest.mark.parametrize("name", [name for name, old in OLD["names"].items() if old.get("fields")])
def test_fields_keep_their_order_and_defaults(name):
    assert_extends(OLD["names"][name]["fields"], NEW["names"][name]["fields"])


@pytest.mark.parametrize("command", OLD["commands"])
def test_commands_keep_their_arguments(command):
    old, new = OLD["commands"][command], NEW["commands"][command]
    for spelling, was in old.items():
        now = new[spelling]
        assert now | {"choices": None} == was | {"choices": None}, spelling
        if now["choices"] is not None:
            assert was["choices"] is not None, spelling
            assert set(was["choices"]) <= set(now["choices"]), spelling
    assert [spelling for spelling in new if spelling not in old and new[spelling]["required"]] == []


def test_exit_codes_keep_their_numbers():
    assert OLD["exit_codes"].items() <= NEW["exit_codes"].items()
