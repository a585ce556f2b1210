"""Short names for array types. Shapes and units are given where the arrays are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Packed = NDArray[np.uint8]  # yes-or-no answers, eight to a byte
