"""What each stage of the average voice's recipe is for."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import hmmtts
from tests.training.conftest import SENTENCES, SPEAKERS


def voice_from(train, folder, *stages):
    recipe = folder / "recipe.toml"
    recipe.write_text("".join(f"[[stages]]\n{stage}\n" for stage in stages))
    return train(folder / "work", recipe=recipe).voice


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
