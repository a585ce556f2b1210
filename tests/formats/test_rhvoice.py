import configparser
import os
import re
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import welch

import hmmtts
from hmmtts.api.exporting import export
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.formats.htsvoice.bands import band_filters
from hmmtts.formats.rhvoice import FILES, LONGEST_PHONE
from hmmtts.labels.contexts import label_contexts, sentence_contexts
from hmmtts.labels.dialects import rhvoice_questions
from hmmtts.labels.question_generation import generate_questions
from hmmtts.synthesis.generation import generate
from hmmtts.training import refitting
from hmmtts.vocoder.excitation.mixed import mixing_weights
from tests.voice.toy_voice import forest, toy_voice

DEBIAN = Path("/usr/share/RHVoice")
TEXT = "The yellow boat was sailing past the island, and seven children ran along the sand."
VOICE = toy_voice()
CONTEXTS = sentence_contexts(next(VOICE.language.sentences(TEXT)))


@pytest.fixture(autouse=True)
def few_sentences(monkeypatch):
    monkeypatch.setattr(refitting, "_MOST_SENTENCES", 8)


@pytest.fixture(scope="module")
def rhvoice(peer, tmp_path_factory):
    """Speak in Debian's RHVoice with `slt` exported. Return the sound, and at `max` the labels."""
    program, data = peer("RHVoice-test"), tmp_path_factory.mktemp("rhvoice")
    (data / "languages").symlink_to(DEBIAN / "languages")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(refitting, "_MOST_SENTENCES", 60)
        export("slt", data / "voices/José", engine="rhvoice")
    places = {"RHVOICE_DATA_PATH": str(data), "RHVOICE_DEBUG_HTS_FILE": str(data / "said")}

    def speak(quality):
        command = [program, "-p", "José", "-q", quality, "-o", data / "a.wav"]
        subprocess.run(command, input=TEXT.encode(), env=os.environ | places, check=True)
        labels = (data / "said.lab").read_text().split()[2::3] if quality == "max" else None
        return hmmtts.Audio(*soundfile.read(data / "a.wav")), labels

    return speak


def band_levels(audio):
    """The power in dB of each kHz up to 7, however long the pauses are."""
    hertz, power = welch(audio.samples, audio.rate, nperseg=audio.rate // 50)
    return 10 * np.log10(np.bincount(hertz.astype(int) // 1000, power)[:7] * audio.seconds)


@pytest.mark.parametrize(("quality", "rate"), [("min", 16000), ("standard", 24000), ("max", 24000)])
def test_rhvoice_speaks_with_our_pace_pitch_and_spectrum(rhvoice, quality, rate):
    (theirs, _), ours = rhvoice(quality), hmmtts.say(TEXT)
    pitches = [np.exp(np.nanmedian(hmmtts.analyse(x).lf0)) for x in (theirs, ours)]

    assert theirs.rate == rate and theirs.seconds == pytest.approx(ours.seconds, rel=0.15)
    assert pitches[0] == pytest.approx(pitches[1], rel=0.04)
    gaps = band_levels(theirs) - band_levels(ours)
    assert abs(gaps.mean()) < 3 and gaps.std() < 3


def test_rhvoices_own_labels_answer_our_questions_as_ours_do(rhvoice):
    _, labels = rhvoice("max")
    questions = rhvoice_questions(generate_questions(VOICE.language.phones))
    # Its matcher looks for a fixed string, which may be tied to the label's start.
    strings = [[f"<{x}".removeprefix("<*")[:-1] for x in group] for group in questions.patterns]
    theirs = [[any(x in f"<{label}" for x in group) for group in strings] for label in labels]
    places = [label.partition("/K:")[2] for label in CONTEXTS.labels("rhvoice")]

    assert places == [label.partition("/K:")[2] for label in labels]
    assert (np.array(theirs) != questions.answer(CONTEXTS)).mean() < 0.01


def test_the_questions_for_rhvoice_mean_what_their_fields_do():
    fields = generate_questions(VOICE.language.phones)
    questions = rhvoice_questions(fields)
    kept = list(map(fields.names.index, questions.names))

    assert not re.search(r"\?|\S\*\S", " ".join(sum(questions.patterns, ())))
    np.testing.assert_array_equal(questions.answer(CONTEXTS), fields.answer(CONTEXTS)[:, kept])


def test_rhvoices_own_voice_speaks_labels_and_text(rhvoice):
    voice = hmmtts.load(DEBIAN / "voices/bdl/24000/voice.data")
    features = generate(voice, label_contexts(rhvoice("max")[1]))
    theirs = np.loadtxt(DEBIAN / "voices/bdl/24000/bpf.txt")[2:].reshape(7, -1)
    responses = [np.abs(np.fft.rfft(x, 240)) for x in (band_filters(7, 24000), theirs)]

    assert 100 < np.exp(np.nanmedian(features.lf0)) < 140
    assert hmmtts.say(TEXT, voice).seconds == pytest.approx(len(features) / 200, rel=0.15)
    np.testing.assert_allclose(*responses, atol=0.05)


@pytest.mark.parametrize("rate", [16000, 24000])
def test_an_export_loads_here_with_its_spectrum_and_its_noise(tmp_path, rate):
    louder = VOICE.with_stream("mcep", equaliser=np.eye(13)[0])
    export(louder, tmp_path, engine="rhvoice")

    def voiced_sound(voice):
        """The ln amplitudes of pulses and of noise in each hertz, at our bands' centres."""
        features, size = generate(voice, CONTEXTS), voice.settings.rate // 100
        frames = np.flatnonzero(features.voiced)
        envelope = log_spectrum(features.mcep[frames], voice.settings, size)[0]
        envelope -= np.log(voice.settings.full_scale * voice.settings.rate**0.5)
        parts = np.log(mixing_weights(features, voice.settings, frames, size)) + envelope
        return parts.mean(axis=1)[:, [15, 30, 50, 70]]

    loaded = hmmtts.load(tmp_path / f"{rate}/voice.data")
    np.testing.assert_allclose(voiced_sound(loaded), voiced_sound(louder), atol=0.1)


def test_other_states_frames_and_long_pauses_are_fitted_to_rhvoices():
    def three(x):
        voiced = None if x.voiced is None else x.voiced[:9]
        return replace(
            x, forest=forest(3), means=x.means[:9], variances=x.variances[:9], voiced=voiced
        )

    lengths = np.float32([[2, 3, 2], [3, 5, 4], [99, 99, 99]])
    voice = replace(
        VOICE,
        settings=replace(VOICE.settings, period=160),
        streams={name: three(stream) for name, stream in VOICE.streams.items()},
        durations=replace(VOICE.durations, means=lengths, variances=0 * lengths + 1),
    )
    fitted = refitting.refit_for_rhvoice(voice)
    leaves = fitted.durations.forest.leaves(fitted.questions.answer(CONTEXTS))[:, 0]
    frames = dict(zip(CONTEXTS.phones, fitted.durations.means[leaves].sum(axis=1), strict=True))

    assert fitted.states == 5 and (frames["s"], frames["ax"]) == pytest.approx((14, 24))
    assert fitted.durations.means.sum(axis=1).max() <= LONGEST_PHONE + 0.01


def test_the_add_on_is_what_nvda_and_rhvoices_driver_look_for(tmp_path):
    path = tmp_path / "Zoë, #mine+.nvda-addon"
    for _ in range(2):
        export(VOICE, path, engine="nvda")
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    (parser := configparser.ConfigParser()).read_string("[a]\n" + files["manifest.ini"].decode())
    manifest = {key: value.strip('"') for key, value in parser["a"].items()}

    assert set(files) == {"manifest.ini", *(f"data/{name}" for name in FILES)}
    assert re.fullmatch(r"RHVoice-voice-[\w-]+", manifest["name"])
    assert {"summary", "author", "version", "lasttestednvdaversion"} <= set(manifest)
    assert files["data/voice.info"].decode().startswith("name=Zoë_ _mine_\nlanguage=English\n")


def test_refusals_come_before_the_work_and_keep_other_files(tmp_path, monkeypatch):
    monkeypatch.setattr(refitting, "_state_moments", None)
    (tmp_path / "voice.info").write_text("mine")
    (tmp_path / "a.nvda-addon").write_text("mine")
    for voice, name, engine, words in [
        (VOICE, ".", "rhvoice", "was not written by hmmtts"),
        (VOICE, "a.nvda-addon", "nvda", "is not an NVDA add-on"),
        (VOICE, "a.zip", "nvda", "end the name in .nvda-addon"),
        (replace(VOICE, language=None), "b", "rhvoice", "--for hts_engine"),
        (replace(VOICE, language=None), "b", "festival", "--for hts_engine"),
    ]:
        with pytest.raises(hmmtts.InputError, match=words):
            export(voice, tmp_path / name, engine=engine)

    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]
