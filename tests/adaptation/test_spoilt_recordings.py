"""Adapting to what a person really records: noise, a room, and a transcript that may be wrong."""

import warnings
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import choose_method
from hmmtts.alignment import phone_posteriors
from hmmtts.alignment.forced import align_recording
from hmmtts.alignment.phone_posteriors import run_network
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.analysis.activity import speech_frames
from hmmtts.audio.audio import Audio
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.errors import InputError, InputWarning
from hmmtts.formats.voices import encode_voice
from tests.analysis.spoiling import RATE, chord, hiss, in_room, mixed

# Model-written.
TEXT = "The young judge walked slowly past the old stone church, and nobody followed her."


@pytest.fixture(scope="module")
def speech():
    return hmmtts.say(TEXT, "bdl").samples


@pytest.fixture(scope="module")
def untranscribed(average, speech):
    return hmmtts.adapt(average, (speech, RATE))


def prepared(voice, samples, text=None, **options):
    return prepare_recordings(voice, [Clip("memo", Audio(samples, RATE), text)], **options)[0]


def test_a_clean_recording_is_neither_changed_nor_warned_of(average, speech):
    with warnings.catch_warnings(action="error"):
        samples = prepared(average, speech).samples
    assert np.array_equal(samples, prepared(average, speech, enhanced=False).samples)


@pytest.mark.parametrize(
    ("cause", "spoil", "most"),
    [("noise", lambda x: mixed(x, hiss(), 12), 0.8), ("echo", lambda x: in_room(x, 0.7), 0.9)],
)
def test_enhancement_brings_the_cepstra_nearer_to_the_clean_ones(
    average, speech, cause, spoil, most
):
    clean = prepared(average, speech).features.mcep
    with pytest.warns(InputWarning, match=f"memo: has .*{cause}.* turned down.* record"):
        enhanced = prepared(average, spoil(speech))
    plain = prepared(average, spoil(speech), enhanced=False)
    after, before = (
        np.linalg.norm((x.features.mcep - clean)[speech_frames(clean[:, 0]), 1:13], axis=1).mean()
        for x in (enhanced, plain)
    )
    assert after < most * before


def test_an_enhanced_recording_moves_the_voice_less_than_its_frames_would(average, speech):
    with pytest.warns(InputWarning):
        recording = prepared(average, mixed(speech, hiss(), 12))
    leaning, trusting = (
        adapt_voice(average, [x], choose_method("auto"), True).voice.spectrum.statics
        - average.spectrum.statics
        for x in (recording, replace(recording, enhanced=False))
    )
    assert leaning[:, 1:].var(axis=0).sum() < trusting[:, 1:].var(axis=0).sum()


@pytest.mark.parametrize(
    ("spoil", "most"), [(lambda x: mixed(x, hiss(), 12), 1.0), (lambda x: in_room(x, 0.7), 0.6)]
)
def test_weak_frames_count_for_least_and_in_echo_all_count_for_less(average, speech, spoil, most):
    with pytest.warns(InputWarning):
        recording = prepared(average, spoil(speech))
    (found,) = adapt_voice(average, [recording], choose_method("auto"), True).spectrum.occupancies
    weights = np.bincount(found.frames, found.weights)
    levels = found.observations["mcep"][: len(weights), 0]
    assert weights.max() == pytest.approx(most, abs=0.01)
    assert np.median(weights[levels < np.quantile(levels, 0.3)]) <= 0.3 * most


def test_a_rooms_echo_does_not_slow_the_voice(average, speech, untranscribed):
    with pytest.warns(InputWarning, match="echo"):
        echoed = hmmtts.adapt(average, (in_room(speech, 0.7), RATE))
    seconds = hmmtts.say(TEXT, untranscribed).seconds
    assert hmmtts.say(TEXT, echoed).seconds == pytest.approx(seconds, rel=0.07)


def test_a_reflections_comb_is_mostly_left_out_and_a_usual_speaker_is_kept_whole(average):
    def colour(samples):
        adapted = adapt_voice(
            average, [prepared(average, samples)], choose_method("auto"), pulses=False
        )
        stream = adapted.voice.spectrum
        return (average.regression_tree.shares @ stream.statics + stream.equaliser)[1:], adapted

    direct, comb = hmmtts.say(TEXT, average).samples, np.r_[1, np.zeros(7), 0.8]
    (clean, adapted), (coloured, _) = colour(direct), colour(np.convolve(direct, comb))
    gains = np.log(np.abs(np.fft.rfft(comb, 1024)))
    whole = spectrum_to_cepstra(gains[None], average.settings)[0, 1:]
    assert 0.2 < (coloured - clean) @ whole / (whole @ whole) < 0.6
    assert not np.any(adapted.spectrum.room)


def test_many_noisy_recordings_give_one_warning(average, speech):
    clips = [Clip(name, Audio(mixed(speech[: 2 * RATE], hiss(), 12), RATE)) for name in "abc"]
    with pytest.warns(InputWarning, match="a: has background noise.* 2 more") as told:
        prepare_recordings(average, clips)
    assert len(told) == 1


@pytest.mark.parametrize("sound", [hiss, chord, lambda: in_room(chord()) + hiss() / 9])
def test_enhancement_does_not_pass_off_noise_as_speech(average, sound):
    with pytest.raises(InputError, match="memo: it holds"):
        prepared(average, sound()[: 2 * RATE])


@pytest.mark.parametrize("text", ["Hello.", "A.", "This is me.", "The young judge."])
def test_a_short_wrong_transcript_gives_the_voice_of_none_by_one_run_of_the_network(
    average, speech, untranscribed, text, monkeypatch
):
    monkeypatch.setattr(phone_posteriors, "run_network", runs := Mock(wraps=run_network))
    with pytest.warns(InputWarning, match="the transcript does not match"):
        found = hmmtts.adapt(average, (speech, RATE), text)
    assert encode_voice(found) == encode_voice(untranscribed)
    assert runs.call_count == 1


@pytest.mark.parametrize(("said", "other"), [("Hello.", "Fishes."), ("Thank you.", "No more.")])
def test_a_word_or_two_fit_their_own_recording_alone(average, said, other):
    samples = hmmtts.say(said, "bdl").samples
    assert align_recording(average, prepared(average, samples, said)).fits
    assert not align_recording(average, prepared(average, samples, other)).fits


def test_a_far_shorter_vocal_tract_keeps_its_transcript(average):
    child = hmmtts.say(TEXT, "slt", rate=0.7).samples
    clip = Clip("child", Audio(child, int(1.45 * RATE)), TEXT)  # played faster
    assert align_recording(average, prepare_recordings(average, [clip], enhanced=False)[0]).fits


def test_the_network_keeps_a_transcript_that_the_voice_cannot_judge(average, speech):
    stream = average.spectrum
    means = np.random.default_rng(0).permutation(stream.means)
    deaf = replace(average, streams={**average.streams, "mcep": replace(stream, means=means)})
    assert align_recording(deaf, prepared(deaf, speech, TEXT)).fits
    assert not align_recording(deaf, prepared(deaf, speech, "We sell fresh bread on Fridays.")).fits
