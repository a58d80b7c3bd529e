"""How a plan names its steps."""

from __future__ import annotations

from typing import Literal

TaskType = Literal["job", "pickup", "delivery"]
StepType = Literal["job", "pickup", "delivery", "break", "reload"]

# A job is its bare id. The others are ("pickup", id), ("delivery", id), ("break", id), ("reload", location).
StepKey = int | tuple[str, int]


def step_key(step_type: str, number: int) -> StepKey:
    return number if step_type == "job" else (step_type, number)


def type_and_number(key: StepKey) -> tuple[str, int]:
    return key if isinstance(key, tuple) else ("job", key)
