from dataclasses import replace

import numpy as np
import pytest
import soxr

import hmmtts

TEXT = "The young judge walked slowly past the old stone church."  # model-written


def median_pitch(audio):
    return np.exp(np.nanmedian(hmmtts.analyse(audio).lf0))


def test_generate_then_vocode_is_say_but_for_the_fades_at_its_ends():
    said, vocoded = hmmtts.say(TEXT).samples, hmmtts.vocode(hmmtts.generate(TEXT)).samples
    np.testing.assert_allclose(vocoded[100 : len(said) - 600], said[100:-600], atol=1e-6)


def test_a_changed_trajectory_is_heard():
    features = hmmtts.generate(TEXT)
    before = median_pitch(hmmtts.vocode(features))
    lower = replace(features, lf0=features.lf0 - np.log(1.5))
    features.lf0 += np.log(1.25)
    after = [median_pitch(hmmtts.vocode(x)) for x in (lower, features)]
    np.testing.assert_allclose(after, [before / 1.5, before * 1.25], rtol=0.03)


@pytest.mark.parametrize("vocoder", ["straight", "natural", "gpf", "lp"])
def test_a_recording_comes_back_through_its_features(vocoder):
    audio = hmmtts.say(TEXT)
    features = hmmtts.analyse(audio)
    assert features.mcep.shape == (len(features.lf0), 40)
    assert len(features) * features.frame_seconds == pytest.approx(audio.seconds, abs=0.005)
    assert hmmtts.mcd(audio, hmmtts.vocode(features, vocoder=vocoder)) < 4
    part = hmmtts.vocode(features[100:300], vocoder=vocoder, rate=2)
    assert part.seconds == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: {"lf0": np.exp(x.lf0)}, "not log F0"),
        (lambda x: {"mcep": x.mcep[1:]}, "mcep has the shape"),
        (lambda x: {"bap": x.bap * np.nan}, "bap has values"),
    ],
)
def test_features_that_are_not_speech_are_refused(change, message):
    features = hmmtts.generate("Hello.")
    with pytest.raises(hmmtts.InputError, match=message):
        hmmtts.vocode(replace(features, **change(features)))


def test_mcd_takes_cepstra_for_cepstra():
    sounds = [hmmtts.say("The harbour was quiet.", warp=warp) for warp in (None, 0.05)]
    first, second = map(hmmtts.analyse, sounds)
    expected = pytest.approx(hmmtts.mcd(*sounds), rel=1e-5)
    assert hmmtts.mcd(first.mcep, second.mcep) == hmmtts.mcd(first, second) == expected
    assert hmmtts.mcd(first.mcep, sounds[1]) == expected
    with pytest.raises(hmmtts.InputError, match="differ in order"):
        hmmtts.mcd(first.mcep, second.mcep[:, :25])
    with pytest.raises(hmmtts.InputError, match="looks like features"):
        hmmtts.transform(first.mcep)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_speech_comes_at_any_sample_rate(rate):
    usual, other = (hmmtts.say("Hello. Goodbye.", sample_rate=x) for x in (None, rate))
    assert (other.rate, other.words) == (rate, usual.words)
    np.testing.assert_allclose(other, soxr.resample(usual.samples, 16000, rate), atol=1e-4)
    assert hmmtts.transform(usual, sample_rate=rate).rate == rate
