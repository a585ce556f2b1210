"""Short names for array types, and two helpers. Shapes and units are given where the arrays are."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Quantised = NDArray[np.int8]  # stays one byte a value in memory
Packed = NDArray[np.uint8]  # yes-or-no answers, eight to a byte


def squared_distances(these: Floats, those: Floats) -> Floats:
    """Between rows, (..., these, those). Rounding may leave one a little below zero."""
    products = 2 * these @ those.mT
    return np.vecdot(these, these)[..., None] - products + np.vecdot(those, those)[..., None, :]


@cache
def prepare_heap() -> None:
    """Spare most page faults, which would take a tenth of the time of `say`.

    Freeing a large block raises glibc's M_MMAP_THRESHOLD, so that it stops returning working arrays
    to the system. The second block then comes from the heap, and NumPy asks huge pages for it.
    Neither is touched, so neither takes memory.
    """
    for megabytes in (31, 30):
        np.empty(megabytes * 2**20, np.uint8)
