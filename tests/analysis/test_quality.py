from functools import cache

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal

import hmmtts
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.quality import clipped_share, measure_sound, quality_findings, usual_quality
from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.audio.reading import decode_audio
from tests.analysis.spoiling import RATE, chord, hiss, in_room, mixed, room

# Model-written.
TEXT = "The young judge walked slowly past the old stone church, and nobody followed her."
OTHER = "Fresh fish is cheaper in the market on Thursday mornings than it is anywhere else."


@cache
def stranger():
    return hmmtts.say(OTHER, "average", mean_pitch=125).samples


def clipped(samples, share):
    limit = np.quantile(np.abs(samples), 1 - share)
    return samples.clip(-limit, limit)


SPOILT = {
    "hiss": ("noise", lambda x: mixed(x, hiss(), 12)),
    "music": ("noise", lambda x: mixed(x, chord(), 12)),
    "a second voice": ("second voice", lambda x: mixed(x, stranger(), 6)),
    "a room": ("echo", in_room),
    "too much gain": ("clipping", lambda x: clipped(x, 0.02)),
    "a call": ("narrow band", lambda x: soxr.resample(soxr.resample(x, RATE, 8000), 8000, RATE)),
}


@pytest.fixture(scope="module", params=["made", "slt-test/wav/arctic_b0490", "libri-dev"])
def speech(request):
    if request.param == "made":
        return hmmtts.say(TEXT, "slt").samples
    path = request.getfixturevalue("shared") / "corpora" / request.param
    return soundfile.read(min(path.rglob("*.flac")) if path.is_dir() else f"{path}.flac")[0]


def measured(samples, rate=RATE):
    audio = Audio(samples, rate)
    return measure_sound(audio, condition(audio, RATE), RATE).quality


def causes(samples, usual=None):
    return [finding.cause for finding in quality_findings(measured(samples), RATE, usual)]


def test_clean_speech_has_no_finding_at_any_level_or_with_padding(speech):
    assert causes(speech) == causes(0.01 * speech) == causes(np.pad(speech, 5 * RATE)) == []


@pytest.mark.parametrize("name", SPOILT)
def test_each_fault_is_named_and_no_other(speech, name):
    cause, spoil = SPOILT[name]
    assert causes(spoil(speech)) == [cause]


@pytest.mark.parametrize("below_db", [6, 12, 20])
def test_the_level_of_noise_is_that_of_the_mixture_at_any_rate(speech, below_db):
    noisy = mixed(speech, hiss(), below_db)
    level = measured(noisy).noise_db
    assert level == pytest.approx(-below_db, abs=4)
    assert measured(soxr.resample(noisy, RATE, 44100), 44100).noise_db == pytest.approx(
        level, abs=1
    )


@pytest.mark.parametrize("t60", [0.4, 1.0])
def test_the_level_of_echo_is_that_of_the_impulse_response_after_50_ms(speech, t60):
    early, late = np.split(room(t60) ** 2, [RATE // 20])
    expected = 10 * np.log10(late.sum() / early.sum())
    assert measured(in_room(speech, t60)).echo_db == pytest.approx(expected, abs=4)


def test_noise_that_hides_the_treble_is_no_narrow_band_but_a_noisy_call_is(speech):
    dull = signal.sosfilt(signal.butter(2, 4500, fs=RATE, output="sos"), speech)
    assert causes(mixed(dull, hiss(), 15)) == ["noise"]
    assert causes(SPOILT["a call"][1](mixed(speech, hiss(), 12))) == ["noise", "narrow band"]


def test_clipping_is_still_found_after_a_lossy_codec(speech):
    assert clipped_share(0.3 * clipped(speech, 0.05)) == pytest.approx(0.05, abs=0.01)
    coded = encode_audio(Audio(clipped(speech, 0.05), RATE), "m4a")
    assert 0.02 < clipped_share(decode_audio(coded, "memo.m4a").samples) < 0.06


def test_a_take_is_judged_against_the_rest_of_its_corpus(speech):
    usual = usual_quality([measured(mixed(speech, hiss(), below)) for below in (17, 18, 40)])
    assert causes(mixed(speech, hiss(), 17), usual) == []
    assert causes(mixed(speech, hiss(), 5), usual) == ["noise"]


@pytest.mark.parametrize("samples", [np.zeros(0), np.ones(3), np.zeros(RATE), np.full(900, np.nan)])
def test_a_recording_with_nothing_in_it_gives_finite_figures(samples):
    quality = measured(samples)
    assert np.isfinite([quality.noise_db, quality.echo_db, quality.clipped, *quality.band]).all()
