"""The weights of the networks that ship with the package."""

from functools import cache
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file

from hmmtts.arrays import Floats


@cache
def load_weights(path: Path) -> dict[str, Floats]:
    return {name: array.astype(np.float32) for name, array in load_file(path).items()}
