"""Untied statistics: a row for every state of every phone in the corpus.

They are too large for memory, so they go to disk, and each tree or network reads back its stream.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hmmtts.arrays import Packed
from hmmtts.files.output import atomic_file
from hmmtts.hsmm import Statistics
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel, TrainingUtterance
from hmmtts.training.estimation.embedded import align_shard, with_ends
from hmmtts.training.runtime.run import Run


@dataclass(frozen=True)
class UntiedStatistics:
    folders: tuple[Path, ...]  # one for each shard
    speakers: tuple[str, ...]  # and its speaker
    multi_space: frozenset[str]  # the names of such streams

    def of_tree(self, name: str, tree: int) -> Statistics:
        """Return a row for each phone, for one state of one stream."""
        rows = np.concatenate([part.rows[tree] for part in self.parts(name)])
        return Statistics(rows, name in self.multi_space)

    def parts(self, name: str) -> Iterator[Statistics]:
        """Yield rows of (trees, phones) for each shard, mapped and not yet read."""
        for folder in self.folders:
            rows = np.load(folder / f"{name}.npy", mmap_mode="r")
            yield Statistics(np.asarray(rows), name in self.multi_space)

    def answers(self) -> Packed:
        return np.concatenate([np.load(folder / "answers.npy") for folder in self.folders])


@contextmanager
def untie(
    checkpoint: Checkpoint, run: Run, most_phones: int
) -> Iterator[tuple[Checkpoint, UntiedStatistics]]:
    """Run one E-step, and give its new alignments and its statistics.

    A corpus of more than `most_phones` gives utterances spread through it.
    """
    phones = sum(int(utterance.spoken.sum()) for utterance in checkpoint.utterances)
    count = min(-(-len(checkpoint.utterances) * most_phones // phones), len(checkpoint.utterances))
    used = [
        checkpoint.utterances[i]
        for i in np.linspace(0, len(checkpoint.utterances) - 1, count).astype(int)
    ]
    with run.work.scratch() as scratch:
        shards = checkpoint.shards(used)
        folders = tuple(scratch / str(number) for number in range(len(shards)))
        tasks = [(checkpoint.model, *pair) for pair in zip(shards, folders, strict=True)]
        results = list(run.map("untying", _write_shard, tasks))
        utterances = with_ends(checkpoint.utterances, [x for part in results for x in part])
        speakers = tuple(x.utterances[0].speaker for x in shards)
        if checkpoint.prior:
            folders, speakers = (*folders, scratch / "prior"), (*speakers, "")  # it is nobody's
            checkpoint.prior.write(folders[-1])
        streams = checkpoint.voice.streams
        multi_space = frozenset(name for name, x in streams.items() if x.voiced is not None)
        yield (
            replace(checkpoint, utterances=utterances),
            UntiedStatistics(folders, speakers, multi_space),
        )


def _write_shard(model: TrainingModel, shard: Shard, folder: Path) -> Sequence[TrainingUtterance]:
    voice = model.voice
    answers = np.concatenate(
        [utterance.answers for utterance in shard.utterances if utterance.answers is not None]
    )
    phones = len(answers)
    trees = {name: len(part.forest.roots) for name, part in voice.models.items()}
    totals = {name: voice.models[name].statistics(phones * count) for name, count in trees.items()}
    utterances, done = [], 0
    for aligned in align_shard(model, shard):
        own = done + np.arange(len(aligned.states.durations.leaves))
        targets = {
            name: (own[:, None] + phones * np.arange(count)).ravel()
            for name, count in trees.items()
        }
        aligned.add_to(totals, targets, shard.normalisation.tempo)
        utterances.append(replace(aligned.utterance, answers=None))
        done += len(own)
    folder.mkdir(exist_ok=True)
    arrays = {
        name: totals[name].rows.reshape(n, phones, -1).astype(np.float32)
        for name, n in trees.items()
    }
    for name, array in {**arrays, "answers": answers}.items():
        with atomic_file(folder / f"{name}.npy", durable=False) as file:
            np.save(file, array)
    return utterances
