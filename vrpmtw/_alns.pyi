from enum import IntEnum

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
    CHAIN = 12

class Repair(IntEnum):
    REGRET = 0
    NOISY_REGRET = 1
    GREEDY = 2
