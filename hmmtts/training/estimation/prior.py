"""A prior on the states' Gaussians, as statistics of contexts that the corpus may lack.

Adding them to the corpus's own statistics makes each estimate a MAP one (Gauvain and Lee, 1994).
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats, Ints, Packed
from hmmtts.dsp.features import PITCH
from hmmtts.files.output import atomic_file
from hmmtts.hsmm import Statistics
from hmmtts.voice.model import DURATIONS


@dataclass(frozen=True)
class Prior:
    answers: Packed  # (contexts, bytes)
    phones: Ints  # (contexts,) places in the inventory
    means: dict[str, Floats]  # by stream: (trees, contexts, width)
    variances: dict[str, Floats]  # (trees, inventory, width)
    voiced: Floats  # (trees, contexts, windows)
    weight: float  # of a context, where a recorded phone has 1

    def write(self, folder: Path) -> None:
        """Write the statistics as `untying` writes those of a shard."""
        folder.mkdir(exist_ok=True)
        for name in ("answers", *self.means):
            with atomic_file(folder / f"{name}.npy") as file:
                np.save(file, self.answers if name == "answers" else self.statistics(name).rows)

    def statistics(self, name: str) -> Statistics:
        means = self.means[name].astype(np.float32)
        visits = np.full((*means.shape[:2], 1), self.weight)
        frames = visits * (1 if name == DURATIONS else self.means[DURATIONS][0].T[..., None])
        counts = [frames, self.voiced * frames] if name == PITCH else [frames]
        squares = means**2 + self.variances[name][:, self.phones]
        parts = visits, *counts, counts[-1] * means, counts[-1] * squares
        return Statistics(np.concatenate(parts, axis=2, dtype=np.float32), name == PITCH)
