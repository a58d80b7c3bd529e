"""The parameters of both searches, the presets, and parameter files."""

from __future__ import annotations

import dataclasses
import difflib
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.text import decode
from vrpmtw.base.values import shown
from vrpmtw.model.problem import OBJECTIVES

FORMAT = 1
REMOVALS = ("random", "cluster1", "cluster2", "cluster4", "geometric", "time", "history")
INSERTIONS = ("regret", "noisy_regret")
RETIRED = ("blink",)  # of the default search, and still accepted


def _within(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"low": low, "high": high})


@dataclass(frozen=True)
class PaperParams:
    """The defaults are the paper's original values. docs/search.md has its symbols."""

    tuning_iterations: int = _within(1000, 0, 1_000_000)
    worsening_start: float = _within(10.0, 0, 1e9)
    worsening_end: float = _within(3.0, 0, 1e9)
    score_accepted: float = _within(2.0, 1, 1000)
    score_improved: float = _within(4.0, 1, 1000)
    score_best: float = _within(10.0, 1, 1000)
    decay: float = _within(0.9, 0, 1)
    min_removed: int = _within(10, 1, 200)
    max_removed: int = _within(40, 1, 200)
    removals: tuple[str, ...] = REMOVALS
    insertions: tuple[str, ...] = INSERTIONS
    reference_cost: float = _within(0.0, 0, 1e13)
    implicit_windows: bool = True

    def __post_init__(self) -> None:
        if self.min_removed > self.max_removed:
            raise InputError(f"min_removed ({self.min_removed}) is above max_removed ({self.max_removed}).")


@dataclass(frozen=True)
class DefaultParams:
    """Temperatures and penalties are in mean legs: the plan's cost of driving, divided by its legs."""

    temperature_start: float = _within(4.0, 0.01, 30)
    temperature_end: float = _within(0.1, 0.001, 3)
    mean_removed: float = _within(7.0, 2, 40)
    longest_string: float = _within(6.0, 1, 50)
    reach: int = _within(20, 5, 100)
    tail_swaps: float = _within(1.0, 0, 3)
    block_moves: float = _within(0.8, 0, 3)
    longest_block: int = _within(10, 2, 100)
    most_ejected: int = _within(3, 0, 30)
    penalty_floor: float = _within(2.0, 0.5, 30)
    penalty_growth: float = _within(0.01, 0, 0.5)
    fleet_share: float = _within(0.4, 0, 0.9)
    wait_share_start: float = _within(0.1, 0.001, 1)
    population: float = _within(0.6, 0, 3)
    breeding_share: float = _within(0.5, 0, 0.95)
    child_iterations: float = _within(80.0, 5, 2000)
    child_temperature: float = _within(0.6, 0.01, 10)


Params = PaperParams | DefaultParams

PRESETS: dict[str, dict[str, Params]] = {
    "default": dict.fromkeys(OBJECTIVES, DefaultParams()),
    "paper": {
        "distance": PaperParams(5000, 300.0, 2.33, 4.0, 15.0, 17.0, 0.75),
        "duration": PaperParams(1600, 26.0, 5.5, 2.0, 8.0, 16.0, 0.83),
    },
    "paper-original": dict.fromkeys(OBJECTIVES, PaperParams()),
}


def resolve(
    preset: str | None, objective: str, params: Mapping[str, Any] | str | os.PathLike[str] | None
) -> Params:
    """The preset's parameters, overridden by a mapping of names to values, or by a parameter file.

    A mapping with the key "format" is taken as such a file's content. A file's preset replaces "default".
    """
    if preset is not None:
        _one_of(preset, PRESETS, "preset")
    from_file = isinstance(params, str | os.PathLike)
    try:
        content = _read(Path(params)) if isinstance(params, str | os.PathLike) else params
        content = values.mapping({} if content is None else content, "the parameters")
        if not from_file and "format" not in content:
            content = {"format": FORMAT, "params": content}
        if content.get("format") != FORMAT:
            raise InputError(f'"format" must be {FORMAT}, not {shown(content.get("format"))}.')
        for key in content:
            _one_of(key, ("format", "preset", "params", *OBJECTIVES), "key")
        stated = _one_of(content.get("preset", preset or "default"), PRESETS, "preset")
        if preset not in (None, "default", stated):
            raise InputError(f"these are parameters for the preset {stated}, not {preset}.")
        shared = values.mapping(content.get("params", {}), '"params"')
        resolved = {
            name: _override(base, {**shared, **values.mapping(content.get(name, {}), f'"{name}"')})
            for name, base in PRESETS[stated].items()
        }
    except InputError as error:
        raise InputError(f"{params if from_file else 'params'}: {error}") from None
    return resolved[objective]


def _read(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            return json.loads(decode(file.read(1_000_000), "the file"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON ({error.msg}).") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("this is not a parameter file.") from None


def _one_of(name: Any, known: Iterable[str], what: str) -> str:
    known = list(known)
    if isinstance(name, str) and name in known:
        return name
    near = difflib.get_close_matches(str(name), known, n=1)
    hint = f"Did you mean {near[0]}?" if near else f"The choices are {', '.join(known)}."
    raise InputError(f"unknown {what} {shown(name)}. {hint}")


def _override(base: Params, changes: Mapping[str, Any]) -> Params:
    fields = {entry.name: entry for entry in dataclasses.fields(base)}
    clean: dict[str, Any] = {}
    for name, value in changes.items():
        if name in RETIRED and isinstance(base, DefaultParams):
            warnings.warn(f"the parameter {name} no longer has an effect.", InputWarning, stacklevel=2)
            continue
        entry = fields[_one_of(name, fields, "parameter")]
        if isinstance(entry.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {shown(value)}.")
            clean[name] = value
        elif isinstance(entry.default, tuple):
            clean[name] = tuple(
                _one_of(item, entry.default, "operator") for item in values.items(value, name)
            )
            if not clean[name]:
                raise InputError(f"{name} needs at least one operator.")
        else:
            clean[name] = values.whole(value, name) if entry.type == "int" else values.number(value, name)
            low, high = entry.metadata["low"], entry.metadata["high"]
            if not low <= clean[name] <= high:
                raise InputError(f"{name} must be from {low:g} to {high:g}, not {shown(value)}.")
    return dataclasses.replace(base, **clean)
