from enum import IntEnum

class StepType(IntEnum):
    JOB = 0
    PICKUP = 1
    DELIVERY = 2
    RELOAD = 3

class Model:
    def __init__(self, arrays: object) -> None: ...
    @property
    def tasks(self) -> int: ...
    @property
    def vehicles(self) -> int: ...
    def replace_steps(self, steps: object, first: int, first_window: int) -> None: ...
