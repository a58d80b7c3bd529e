from enum import IntEnum

from vrpmtw._alns import Solution
from vrpmtw._moves import Moves

class Removal(IntEnum):
    RANDOM = 0
    CLUSTER1 = 1
    CLUSTER2 = 2
    CLUSTER4 = 3
    GEOMETRIC = 4
    TIME = 5
    HISTORY = 6
    STRINGS = 7
    TAILS = 8
    BLOCK = 9
    VEHICLES = 10
    FORCE = 11

class Insertion(IntEnum):
    REGRET = 0
    NOISY_REGRET = 1
    GREEDY = 2

class Annealer:
    temperature: float
    min_removed: int
    max_removed: int
    keeps_history: bool
    stops_when_served: bool
    adds_routes_when_served: bool
    penalty_growth: float
    route_barrier: float
    def __init__(self, solution: Solution) -> None: ...
    @property
    def solution(self) -> Solution: ...
    @property
    def moves(self) -> Moves: ...
    @property
    def iterations(self) -> int: ...
    @property
    def served_iterations(self) -> int: ...
    @property
    def fewest_missing(self) -> int: ...
    def run(self, removals: bytes, insertion: Insertion, iterations: int) -> int: ...
    def relax_penalties(self, floor: float, kept: float) -> None: ...
