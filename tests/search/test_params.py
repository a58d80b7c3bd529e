import dataclasses
import json

import pytest

from vrpmtw import InputError, InputWarning
from vrpmtw.search.params import PRESETS, resolve


def test_the_papers_three_sets():
    sets = [PRESETS["paper"]["distance"], PRESETS["paper"]["duration"], PRESETS["paper-original"]["duration"]]
    assert [dataclasses.astuple(params)[:7] for params in sets] == [
        (5000, 300, 2.33, 4, 15, 17, 0.75),
        (1600, 26, 5.5, 2, 8, 16, 0.83),
        (1000, 10, 3, 2, 4, 10, 0.9),
    ]


def test_a_file_names_its_preset_and_an_objective_overrides_the_rest(tmp_path):
    content = {"format": 1, "preset": "paper", "params": {"decay": 0.5}, "duration": {"decay": 0.6}}
    path = tmp_path / "tuned.json"
    path.write_text(json.dumps(content), encoding="utf-16")
    assert [resolve("default", objective, path).decay for objective in ("distance", "duration")] == [0.5, 0.6]
    assert resolve("paper", "distance", path).worsening_start == 300
    with pytest.raises(InputError, match="for the preset paper, not paper-original"):
        resolve("paper-original", "distance", path)


@pytest.mark.parametrize("preset", PRESETS)
def test_every_parameter_can_be_set(preset):
    params = PRESETS[preset]["duration"]
    assert resolve(preset, "distance", json.loads(json.dumps(dataclasses.asdict(params)))) == params


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"decai": 0.5}, "Did you mean decay"),
        ({"decay": 1.5}, "decay must be from 0 to 1, not 1.5"),
        ({"min_removed": 50}, "above max_removed"),
        ({"tuning_iterations": 1.5}, "whole number"),
        ({"removals": []}, "at least one"),
        ({"removals": ["worst"]}, "unknown operator 'worst'"),
        ({"implicit_windows": 0}, "true or false"),
        ({"format": 2}, '"format" must be 1'),
        ({"format": 1, "duration": {"decay": -1}}, "negative"),
        ("no such file.json", "cannot be read"),
    ],
)
def test_a_wrong_name_or_range_is_an_error(params, words):
    with pytest.raises(InputError, match=words):
        resolve("paper", "distance", params)


def test_a_retired_parameter_is_accepted_with_a_warning():
    with pytest.warns(InputWarning, match="blink no longer has an effect"):
        assert resolve("default", "distance", {"blink": 0.1, "reach": 9}).reach == 9
