"""The E-step, tied and untied, and the network's examples, on a toy voice's own parameters."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hmmtts.hsmm import Statistics
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.generation import generate
from hmmtts.training.checkpoint import Checkpoint, Normalisation, TrainingModel, TrainingUtterance
from hmmtts.training.estimation.embedded import add_accumulators, expect
from hmmtts.training.estimation.examples import store_examples
from hmmtts.training.estimation.untying import untie
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder, write_features
from hmmtts.training.runtime.workers import in_this_process
from hmmtts.voice.model import DURATIONS
from tests.training.conftest import SENTENCES
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice(order=3)


@pytest.fixture(scope="module")
def checkpoint(tmp_path_factory):
    folder, random, utterances = tmp_path_factory.mktemp("toy"), np.random.default_rng(0), []
    for text, speaker in zip(SENTENCES, "aaab", strict=True):
        contexts = sentence_contexts(next(VOICE.language.sentences(text)))
        frames, spoken = random.integers(2, 6, 5 * len(contexts)), np.ones(len(contexts), bool)
        frames[:5] = 50
        write_features(path := folder / text[:3], generate(VOICE, contexts, frames))
        answers = np.packbits(VOICE.questions.answer(contexts), axis=1)
        ends, span = frames.cumsum(), slice(0, frames.sum())
        utterances.append(
            TrainingUtterance(
                text, speaker, path, span, text, (), None, None, spoken, None, 0, ends, answers
            )
        )
    same = Normalisation(np.eye(4, 5), 1.0, 0.0, np.zeros(5), 180.0)
    model = TrainingModel(VOICE, (), {}, monophone=False)
    return Checkpoint(model, tuple(utterances), {"a": same, "b": same}, {})


@pytest.fixture(scope="module")
def untied(checkpoint, tmp_path_factory):
    run = Run(WorkFolder(tmp_path_factory.mktemp("work")), in_this_process)
    with untie(checkpoint, run, 10**6) as (new, statistics):
        yield SimpleNamespace(checkpoint=new, statistics=statistics, run=run)


def test_untied_statistics_summed_by_leaf_are_the_tied_ones(checkpoint, untied):
    tied = add_accumulators(expect(checkpoint.model, shard) for shard in checkpoint.shards())
    answers = np.unpackbits(untied.statistics.answers(), axis=1, count=2).view(bool)
    for name, model in VOICE.models.items():
        summed = np.zeros_like(tied.statistics[name].rows)
        for tree, leaves in enumerate(model.forest.leaves(answers).T):
            np.add.at(summed, leaves, untied.statistics.of_tree(name, tree).rows)
        np.testing.assert_allclose(summed, tied.statistics[name].rows, rtol=1e-4, atol=1e-4)
    frames = sum(x.frames for x in checkpoint.utterances)
    assert tied.statistics["mcep"].frames.sum() == pytest.approx(frames, rel=1e-3)
    assert [x.id for x in tied.utterances] == list(SENTENCES)


def test_a_large_corpus_gives_utterances_spread_through_it(checkpoint, tmp_path):
    phones = [len(x.spoken) for x in checkpoint.utterances]
    run = Run(WorkFolder(tmp_path), in_this_process)
    with untie(checkpoint, run, sum(phones) // 3) as (new, statistics):
        assert len(statistics.answers()) == phones[0] + phones[-1]
        assert len(new.utterances) == 4


def test_examples_are_each_states_standardised_mean_weighted_by_its_frames(checkpoint, untied):
    names, statistics = ["mcep", "lf0", "voiced", DURATIONS], untied.statistics
    stored = store_examples(checkpoint.model, statistics, names, ["b", "a"])
    examples = stored.open()

    inputs = np.unpackbits(examples.answers, axis=1)[:, examples.questions]
    is_b = np.arange(len(inputs))[::-1] < len(checkpoint.utterances[-1].spoken)
    answers = np.unpackbits(statistics.answers(), axis=1, count=2)
    np.testing.assert_array_equal(inputs, np.column_stack([answers, is_b, ~is_b]))
    for name, output in stored.outputs.items():
        source = "lf0" if name == "voiced" else name
        rows = np.concatenate([x.rows for x in statistics.parts(source)], axis=1).swapaxes(0, 1)
        own = Statistics(rows, source == "lf0")
        counts, means = own.counts, own.moments()[0]
        if name == "voiced":
            counts, means = rows[..., 1:2], counts / rows[..., 1:2]
        if name == DURATIONS:
            means = np.minimum(means, 36)
        targets = examples.targets[:, output.columns].reshape(means.shape)
        np.testing.assert_allclose(targets * output.scale + output.centre, means, atol=1e-3)
        weights = examples.weights[:, examples.groups[output.columns]].reshape(means.shape)
        counts = np.minimum(counts, 12)
        np.testing.assert_allclose(weights - counts / counts.mean(), 0, atol=1e-4)
        np.testing.assert_allclose(np.average(targets, (0, 1), weights), 0, atol=0.01)
        np.testing.assert_allclose(np.average(targets**2, (0, 1), weights), 1, atol=0.01)
    scale = stored.outputs["mcep"].scale[:4]
    np.testing.assert_allclose(examples.emphasis[:4], scale / scale.mean(), rtol=1e-5)


def test_a_question_with_few_of_one_answer_is_no_input(checkpoint, tmp_path):
    one = replace(checkpoint, utterances=checkpoint.utterances[:1])  # it has two pauses
    with untie(one, Run(WorkFolder(tmp_path), in_this_process), 10**6) as (_, statistics):
        stored = store_examples(checkpoint.model, statistics, [DURATIONS], [])
    assert [VOICE.questions.names[x] for x in stored.questions] == ["C-voiced"]
