"""Write an adaptation method, and compare it with T6 on a corpus of several speakers.

python examples/own_method.py CORPUS
"""

import sys
from dataclasses import replace

import numpy as np

import hmmtts
from hmmtts.extend import NewSpeaker, SpectralAdaptation

PRIOR_FRAMES = 50


def shift_and_map(speaker: NewSpeaker) -> SpectralAdaptation:
    """Shift every mean by the speaker's mean offset, then move each towards its own frames."""
    stream, seen = speaker.voice.streams["mcep"], speaker.statistics()
    offset = np.sum(seen.sums - seen.counts * stream.means, axis=0) / seen.counts.sum(axis=0)
    means = (seen.sums + PRIOR_FRAMES * (stream.means + offset)) / (seen.counts + PRIOR_FRAMES)
    return SpectralAdaptation(replace(stream, means=means))


result = hmmtts.evaluate(sys.argv[1], method=["t6", shift_and_map])
for name, mcd in result["mean"].items():
    print(f"{name}: MCD {mcd:.2f} dB")
