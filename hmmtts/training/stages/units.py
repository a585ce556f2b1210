"""The stage `units`: the recordings themselves, indexed by the states that align with them."""

from dataclasses import replace

import numpy as np

from hmmtts.alignment.units import (
    PRUNE,
    QUALITY,
    AlignedTake,
    Indexed,
    build_inventory,
    index_takes,
)
from hmmtts.analysis.conditioning import condition
from hmmtts.corpus.manifest import Utterance
from hmmtts.dsp.frames import cut
from hmmtts.progress import report_progress
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel, TrainingUtterance
from hmmtts.training.runtime.run import Run


def units(
    checkpoint: Checkpoint,
    run: Run,
    *,
    prune: float = PRUNE,
    quality: float = QUALITY,
    most_minutes: float = 240.0,
) -> Checkpoint:
    """`prune` is the share of each phone's examples, the worst aligned, that is never chosen."""
    model = checkpoint.model
    kept = _covering(checkpoint, most_minutes * 60 / model.voice.settings.frame_seconds)
    tasks = [
        (model, shard, [checkpoint.recordings[x.id] for x in shard.utterances], quality)
        for shard in checkpoint.shards(kept)
    ]
    inventory = build_inventory(model.inventory, list(run.map("units", _index, tasks)), prune)
    report_progress(f"  {len(kept)} of {len(checkpoint.utterances)} recordings kept")
    return checkpoint.with_voice(replace(model.voice, units=inventory))


def _covering(checkpoint: Checkpoint, frames: float) -> list[TrainingUtterance]:
    """Greedily keep the utterances that add most to the diphones kept so far, for their length."""
    utterances = checkpoint.utterances
    lengths = np.array([x.frames for x in utterances])
    if lengths.sum() <= frames:
        return list(utterances)
    phones = [x.phones[x.spoken].astype(np.int64) for x in utterances]
    owners = np.repeat(np.arange(len(phones)), [len(x) - 1 for x in phones])
    pairs = np.concatenate([x[:-1] * len(checkpoint.model.inventory) + x[1:] for x in phones])
    diphones = np.unique(pairs, return_inverse=True)[1]
    counts, kept = np.zeros(diphones.max() + 1), np.zeros(len(phones), bool)
    while True:
        gains = np.bincount(owners, 1 / (1 + counts[diphones]), len(phones)) / lengths
        best = int(np.where(kept, -1, gains).argmax())
        if kept.any() and lengths[kept].sum() + lengths[best] > frames:
            return [utterances[place] for place in np.flatnonzero(kept)]
        kept[best] = True
        np.add.at(counts, diphones[owners == best], 1)


def _index(
    model: TrainingModel, shard: Shard, recordings: list[Utterance], quality: float
) -> Indexed:
    settings, takes = model.voice.settings, []
    for (utterance, features), recording in zip(shard, recordings, strict=True):
        assert utterance.ends is not None
        start = np.array([utterance.span.start * settings.period])
        whole = condition(recording.read(), settings.rate)
        samples = cut(whole, start, utterance.frames * settings.period)[0]
        phones, lengths = utterance.phones[utterance.spoken], np.diff(utterance.ends, prepend=0)
        takes.append(AlignedTake(samples, features, phones, model.answers(utterance), lengths))
    return index_takes(model.voice, takes, quality)
