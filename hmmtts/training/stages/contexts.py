"""Full contexts: aligning every utterance afresh, and phrasing it as its reader paused."""

from dataclasses import replace

import numpy as np

from hmmtts.alignment.pauses import place_words
from hmmtts.labels.contexts import Contexts, label_contexts, sentence_contexts
from hmmtts.labels.sentence import Sentence
from hmmtts.progress import report_progress
from hmmtts.training.checkpoint import Checkpoint, Shard, TrainingModel, TrainingUtterance
from hmmtts.training.runtime.run import Run
from hmmtts.training.stages.monophones import search_shard
from hmmtts.training.stages.screen import mean_cost


def contexts(checkpoint: Checkpoint, run: Run) -> Checkpoint:
    task = _from_monophones if checkpoint.model.monophone else _from_trees
    tasks = [(checkpoint.model, shard) for shard in checkpoint.shards()]
    utterances = tuple(utterance for part in run.map("aligning", task, tasks) for utterance in part)
    found = sum(int(utterance.spoken[utterance.optional].sum()) for utterance in utterances)
    report_progress(f"  {found} pauses between words")
    return replace(checkpoint, utterances=utterances)


def _from_monophones(model: TrainingModel, shard: Shard) -> list[TrainingUtterance]:
    utterances = []
    for aligned in search_shard(model, shard):
        utterance = replace(aligned.utterance, cost=mean_cost(model, aligned))
        if utterance.labels:
            found = label_contexts(utterance.labels)
        else:
            found = sentence_contexts(spoken_sentence(model, utterance))
        utterances.append(_answered(model, utterance, found))
    return utterances


def spoken_sentence(model: TrainingModel, utterance: TrainingUtterance) -> Sentence:
    language = model.voice.language
    assert language is not None
    pauses = [*utterance.spoken[utterance.optional].tolist(), True]
    return language.sentence(model.words(utterance), pauses)


def _from_trees(model: TrainingModel, shard: Shard) -> list[TrainingUtterance]:
    utterances = []
    for utterance, features in shard:
        if utterance.optional.any() or utterance.answers is None:
            words = model.words(utterance)
            placed = place_words(
                model.voice, words, model.voice.observe(features), shard.normalisation.tempo
            )
            assert placed is not None
            sentence, found, ends = placed
            lasts = np.cumsum([len(phrase.words) for phrase in sentence.phrases]) - 1
            spoken = ~utterance.optional
            spoken[np.flatnonzero(utterance.optional)[lasts[:-1]]] = True
            utterance = _answered(model, replace(utterance, spoken=spoken, ends=ends), found)
        utterances.append(utterance)
    return utterances


def _answered(
    model: TrainingModel, utterance: TrainingUtterance, found: Contexts
) -> TrainingUtterance:
    return replace(utterance, answers=np.packbits(model.voice.questions.answer(found), axis=1))
