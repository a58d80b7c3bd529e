import numpy as np
from numpy.typing import NDArray

from vrpmtw._model import Model

class Neighbours:
    def __init__(self, model: Model, table: NDArray[np.intc] | None = None) -> None: ...
