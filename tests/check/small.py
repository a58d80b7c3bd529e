from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import Vehicle


def tens(visits, *vehicles, **options):
    """Every place is 10 from every other, and 1,000 in distance."""
    table = [[10 * (i != j) for j in range(5)] for i in range(5)]
    matrices = Matrices(table, [[100 * time for time in row] for row in table])
    return Problem(visits, vehicles or [Vehicle()], matrices=matrices, **options)
