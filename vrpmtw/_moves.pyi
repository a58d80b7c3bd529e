from vrpmtw._alns import Solution

class Moves:
    mean_removed: float
    longest_string: float
    blink: float
    reach: int
    longest_block: int
    most_ejected: int
    insists: bool
    def __init__(self, solution: Solution) -> None: ...
