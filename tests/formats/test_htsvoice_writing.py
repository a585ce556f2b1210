import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.formats.festival import export_festival
from hmmtts.formats.htsvoice.writing import encode_htsvoice, export_htsvoice
from hmmtts.formats.voices import decode_voice, load_voice
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.generation import generate
from tests.voice.toy_voice import DEBIAN_SLT, needs_debian_slt, toy_voice

VOICE = toy_voice()
CONTEXTS = sentence_contexts(next(VOICE.language.sentences("Please stand over there.")))


def exported(voice):
    return decode_voice(encode_htsvoice(voice), "a.htsvoice")


def test_the_model_is_kept_on_the_sixteen_bit_scale_but_for_a_notch_below_the_pitch():
    frames, voice = np.full(5 * len(CONTEXTS), 3), toy_voice(order=39)
    ours, theirs = (generate(v, CONTEXTS, frames, False) for v in (voice, exported(voice)))
    change = log_spectrum(theirs.mcep - ours.mcep, voice.settings, 160)[0] - np.log(32768)
    decibels = change * 20 / np.log(10)  # 100 Hz apart
    np.testing.assert_allclose(decibels[:, 0], -20, atol=0.01)
    np.testing.assert_allclose(decibels[:, 2:], 0, atol=1.2)
    assert np.ptp(decibels, axis=0).max() < 0.01
    np.testing.assert_allclose(theirs.lf0, ours.lf0, atol=1e-5)


def test_the_filters_mix_noise_as_the_aperiodicity_says():
    taps = exported(VOICE).streams["lowpass"].means[0]
    centres = [1, 3, 6, 10, 14]  # of the bands
    pulses, noise = np.abs(np.fft.rfft([taps, np.eye(33)[16] - taps], 64))[:, ::2][:, centres]
    vocoders = noise_share_db(VOICE.streams["bap"].means[2, :5], VOICE.settings, 32)[centres]
    np.testing.assert_allclose(20 * np.log10(noise), vocoders, atol=3)
    np.testing.assert_allclose(10 * np.log10(pulses**2 + noise**2), 0, atol=0.4)


def test_a_global_variance_far_beyond_the_leaves_is_bounded():
    stream = VOICE.spectrum
    wide = replace(stream.global_variance, means=100 * stream.global_variance.means)
    voice = replace(VOICE, streams=VOICE.streams | {"mcep": replace(stream, global_variance=wide)})
    assert generate(exported(voice), CONTEXTS).mcep[:, 1:].std(axis=0).max() < 0.25


def test_generalised_cepstra_keep_their_spectrum():
    voice = replace(toy_voice(order=30), settings=replace(VOICE.settings, order=30, gamma=-1 / 9))
    plain = exported(voice)
    ours, _ = log_spectrum(voice.spectrum.means[2:3, :31], voice.settings, 256)
    theirs, _ = log_spectrum(plain.spectrum.means[:1, :31], plain.settings, 256)
    assert np.std((theirs - ours)[:, 4:]) < 0.05


def test_hts_engine_speaks_it_at_the_models_level(peer, tmp_path):
    assert "aperiodicity" in export_htsvoice(VOICE, tmp_path / "a.htsvoice")[0]
    (tmp_path / "a.lab").write_text("\n".join(CONTEXTS.labels()) + "\n")
    options = ["-m", "a.htsvoice", "-jm", "1", "-om", "mgc", "-ow", "a.wav", "a.lab"]
    subprocess.run([peer("hts_engine"), *options], cwd=tmp_path, check=True)
    voice = load_voice(tmp_path / "a.htsvoice")
    mcep = generate(voice, CONTEXTS).mcep
    np.testing.assert_allclose(np.fromfile(tmp_path / "mgc", "f4"), mcep.ravel(), atol=1e-4)
    power = np.exp(2 * log_spectrum(mcep, voice.settings, 256)[0]).mean()
    samples, _ = soundfile.read(tmp_path / "a.wav", dtype="int16")
    assert 10 * np.log10(samples.var() / power) == pytest.approx(0, abs=2)


def festival_says(peer, folder, *commands):
    speak = f'(utt.save.wave (SynthText "Good morning.") "{folder}/out.wav")'
    subprocess.run([peer("festival"), "-b", *commands, speak], check=True)
    return soundfile.read(folder / "out.wav")


@needs_debian_slt
def test_festival_cannot_tell_its_own_voice_from_our_export_of_it(peer, tmp_path):
    export_festival(load_voice(DEBIAN_SLT), tmp_path / "copy")
    ours = festival_says(
        peer, tmp_path, f'(load "{tmp_path}/copy/festvox/copy.scm")', "(voice_copy)"
    )
    theirs = festival_says(peer, tmp_path, "(voice_cmu_us_slt_arctic_hts)")
    np.testing.assert_array_equal(ours[0], theirs[0])


def test_festival_finds_a_moved_folder_on_its_voice_path(peer, tmp_path):
    export_festival(VOICE, tmp_path / "first/english/my-voice")
    (tmp_path / "first").rename(tmp_path / "voices")
    search = f'(set! voice-path (list "{tmp_path}/voices/"))', "(search-for-voices)"
    samples, rate = festival_says(peer, tmp_path, *search, "(voice_my-voice)")
    assert rate == 16000 and len(samples) > 8000 and samples.std() > 0.01
