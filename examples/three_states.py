"""Train a voice of three states, 10 ms frames and one delta, with a stream of one's own.

python examples/three_states.py CORPUS three.voice

The recordings of CORPUS are WAV or FLAC files. The new stream is the rate of zero crossings,
which this script works out and writes beside a copy of each recording.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import hmmtts

RECIPE = {
    "extends": "single",
    "model": {"states": 3, "windows": [[1.0], [-0.5, 0.0, 0.5]]},
    "analysis": {"frame_ms": 10},
    "streams": [{"name": "crossings", "suffix": ".zcr", "size": 1}],
}

with tempfile.TemporaryDirectory() as folder:
    corpus = shutil.copytree(sys.argv[1], Path(folder, "corpus"))
    for path in [*corpus.rglob("*.wav"), *corpus.rglob("*.flac")]:
        samples, rate = soundfile.read(path, always_2d=True)
        count = np.append(0, np.cumsum(np.diff(samples[:, 0] > 0)))
        centres = np.arange(0, len(samples), rate / 100)  # frame t is centred on t * 10 ms
        edges = np.clip([centres - rate / 200, centres + rate / 200], 0, len(samples) - 1)
        per_ms = np.diff(count[edges.astype(int)], axis=0)[0] / 10
        per_ms.astype("<f4").tofile(path.with_suffix(".zcr"))
    voice = hmmtts.train(corpus, recipe=RECIPE)
voice.save(sys.argv[2])

features = hmmtts.generate("She sees the moon.", voice)
crossings, is_voiced = features.streams["crossings"][:, 0], ~np.isnan(features.lf0)
print(f"{len(crossings)} frames of {features.frame_seconds} s")
print(f"crossings a ms: {crossings[is_voiced].mean():.1f} if voiced, {crossings.max():.1f} at most")
