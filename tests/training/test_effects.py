"""What each stage of the recipes is for."""

import shutil
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from praatio import textgrid

import hmmtts
from hmmtts.corpus.load import load_corpus
from hmmtts.progress import reporting_to
from tests.training.conftest import SENTENCES, SPEAKERS


def voice_from(train, folder, *stages):
    recipe = folder / "recipe.toml"
    recipe.write_text("".join(f"[[stages]]\n{stage}\n" for stage in stages))
    return train(folder / "work", recipe=recipe).voice


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_annealing_helps_the_flat_start_to_find_the_words(shared, tmp_path, monkeypatch):
    (corpus := tmp_path / "corpus").mkdir()
    for take in load_corpus(shared / "corpora/bdl-100").utterances[:8]:
        shutil.copy(take.audio, corpus)
        (corpus / f"{take.audio.stem}.txt").write_text(take.text)

    def word_times(name, voice=None):
        recipe = {"stages": [{"name": x} for x in ("monophones", "contexts", "cluster")]}
        voice = voice or hmmtts.train(corpus, recipe=recipe, work=tmp_path / f"{name}.work", jobs=1)
        hmmtts.align(corpus, tmp_path / name, voice, format="textgrid")
        grids = (textgrid.openTextgrid(x, False) for x in sorted(tmp_path.glob(f"{name}/*Grid")))
        return np.array([word[:2] for grid in grids for word in grid.getTier("words").entries])

    reference, annealed = word_times("reference", "average"), word_times("annealed")
    monkeypatch.setattr(import_module("hmmtts.training.stages.monophones"), "_EARLY_SCALES", (1, 1))
    plain = word_times("plain")
    assert np.abs(annealed - reference).mean() < 0.7 * np.abs(plain - reference).mean()


def test_a_small_corpus_gets_more_epochs(train, tmp_path, monkeypatch):
    def last_epoch(work):
        messages = []
        with reporting_to(lambda message, _: messages.append(message)):
            train(tmp_path / work, recipe="single")
        return [x for x in messages if "epoch" in x][-1]

    assert "epoch 20 of 20" in last_epoch("small")
    monkeypatch.setattr(import_module("hmmtts.training.stages.correct"), "_EXAMPLES", 1000)
    assert "epoch 12 of 12" in last_epoch("ample")


def test_speaker_adaptive_training_takes_the_speakers_out_of_the_variances(train, tmp_path):
    def spread(*normalise):
        stages = 'name = "monophones"', 'name = "contexts"', *normalise, 'name = "cluster"'
        voice = voice_from(train, tmp_path, *stages, 'name = "speaker-space"')
        return voice.regression_tree.shares @ np.log(voice.spectrum.variances[:, 4:20]).mean(1)

    plain = spread()
    for transform in ("warp", "vtln", "cmllr"):
        assert spread(f'name = "normalise"\ntransform = "{transform}"') < plain - 0.1


def test_the_default_recipe_is_speaker_adaptive(local_voice):
    """A voice that had learnt four tracts as one would speak with a blurred envelope."""
    stream, tree = local_voice.spectrum, local_voice.regression_tree
    within = tree.shares @ stream.variances[:, 8:20]
    between = tree.shares @ (stream.statics[:, 8:20] - tree.shares @ stream.statics[:, 8:20]) ** 2
    assert np.mean(between / within) > 1


def test_the_training_speakers_warps_are_those_that_they_were_given(local_voice):
    given = np.array([-warp for warp, _ in SPEAKERS.values()])
    np.testing.assert_allclose(local_voice.speaker_space.measured_warps, given, atol=0.02)


def test_the_network_brings_the_means_nearer_to_the_speech(four_speakers):
    def mcd(voice):
        return hmmtts.evaluate(four_speakers, voice, method="auto")["mean"]["auto"]

    average = hmmtts.load("average")
    assert mcd(average) < mcd(replace(average, corrections=())) - 0.05


def test_the_networks_learn_a_vector_for_each_eigenvoice(local_voice):
    assert len(local_voice.corrections) == 2
    for correction in local_voice.corrections:
        assert len(correction.speaker_weights) == len(local_voice.speaker_space.eigenvoices)
        assert correction.speaker_weights.any()


def test_prior_speakers_shape_the_speaker_space_and_not_the_gaussians(
    train, four_speakers, local_voice, tmp_path
):
    corpus = shutil.copytree(four_speakers, tmp_path / "corpus")
    (corpus / "kid").mkdir()
    for number, text in enumerate([*SENTENCES[:2], "Hello."]):
        hmmtts.say(text, warp=0.13, mean_pitch=290).save(corpus / f"kid/kid{number}.wav")
        (corpus / f"kid/kid{number}.txt").write_text(text)
    recipe = tmp_path / "recipe.toml"
    recipe.write_text('extends = "average"\n[corpus]\nprior_speakers = "k*"\n')

    voice = train(tmp_path / "work", recipe=recipe, corpus=corpus).voice

    assert voice.speaker_space.measured_warps[4] == pytest.approx(-0.13, abs=0.03)
    assert voice.median_pitch == pytest.approx(local_voice.median_pitch, rel=0.01)
    recipe.write_text('extends = "average"\n[corpus]\nprior_speakers = "?[ai]*"\n')
    with pytest.raises(hmmtts.InputError, match="leaves fewer than 4"):
        hmmtts.train(corpus, recipe=recipe, work=tmp_path / "work", jobs=1)
