"""Global variance (Toda and Tokuda, 2007): how much each static varies within an utterance."""

from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats, Packed
from hmmtts.dsp.features import PITCH, SPECTRUM
from hmmtts.hsmm import Statistics
from hmmtts.hsmm.clustering import grow_packed
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel
from hmmtts.training.runtime.run import Run
from hmmtts.voice.model import TiedGaussians

_STREAMS = (SPECTRUM, PITCH)
_LEAST_UTTERANCES = 20  # in a leaf


def global_variance(checkpoint: Checkpoint, run: Run, *, mdl: float = 1.0) -> Checkpoint:
    """Fit Gaussians to the utterances' variances, tied by the questions on an utterance's size."""
    voice = checkpoint.voice
    tasks = [(checkpoint.model, shard) for shard in checkpoint.shards()]
    measured = [entry for part in run.map("variances", _measure, tasks) for entry in part]
    answers = np.array([first for first, _ in measured])
    questions = np.flatnonzero(voice.questions.utterance_level)
    streams = dict(voice.streams)
    for name in _STREAMS:
        values = np.array([variances[name] for _, variances in measured])
        statistics = Statistics.zeros(*values.shape)
        statistics.add_values(values, np.arange(len(values)))
        floor = 0.01 * values.var(0) + 1e-4 * values.mean(0) ** 2 + 1e-14
        forest, leaves = grow_packed(statistics, answers, questions, mdl, floor, _LEAST_UTTERANCES)
        model = TiedGaussians(forest, values[:1], values[:1]).estimated(leaves, floor)
        streams[name] = replace(streams[name], global_variance=model)
    return checkpoint.with_voice(voice.with_models(streams))


def _measure(model: TrainingModel, shard: Shard) -> list[tuple[Packed, dict[str, Floats]]]:
    """Return each utterance's first answers, and its statics' variances outside pauses."""
    measured = []
    for utterance, features in shard:
        assert utterance.ends is not None and utterance.answers is not None
        lengths = np.diff(utterance.ends, prepend=0).reshape(-1, model.voice.states).sum(1)
        speech = np.repeat(~model.pauses(utterance), lengths)
        if speech.sum() < 2:
            speech[:] = True
        lf0 = features.lf0[speech & features.voiced]
        variances = {
            SPECTRUM: features.mcep[speech].var(0, dtype=np.float64),
            PITCH: np.array([lf0.var(dtype=np.float64) if len(lf0) else 0.0]),
        }
        measured.append((utterance.answers[0], variances))
    return measured
