import base64
import shlex
from pathlib import Path

import numpy as np
import pytest

import hmmtts
from hmmtts.api.studio.displays import spectrogram
from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.cli import main

TEXT = '-5 <b>is</b> "it\'s" $(cold) & `wet`; Dr. Lee said so! Then he left.\n\nThe end'


def run(command):
    """Run a command that the page shows, and return the file that it writes."""
    words = shlex.split(command)
    assert main.run(words[1:]) == 0
    return Path(words[words.index("-o") + 1]).read_bytes()


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"voice": "average", "rate": 2, "warp": -1e-5, "tract_nodes": "600:700,2200:1900"},
        {"voice": "kathleen", "preset": "child", "mean_pitch": 250, "rate": 3},
        {"vocoder": "gpf", "oq": 1.3, "pitch": -3, "rate": 3},
    ],
    ids=str,
)
def test_the_command_and_the_ssml_give_what_is_heard(studio, fields, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound = studio("/api/speak", {"text": TEXT, **fields}).json

    assert run(sound["command"]) == base64.b64decode(sound["wav"])
    # Plain text sheds stray markup, which in SSML is text.
    prose = TEXT.replace("<b>is</b>", "< 3 >").replace("`", "")
    sound = studio("/api/speak", {"text": prose, **fields}).json
    assert encode_audio(hmmtts.say(sound["ssml"], ssml=True)) == base64.b64decode(sound["wav"])


def test_the_command_gives_the_transformed_recording(studio, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "-my 'own' $file.wav"
    hmmtts.say("A short recording.", mean_pitch=200).save(name)

    sound = studio("/api/transform", Path(name).read_bytes(), name=name, pitch=-12, seed=4).json

    assert run(sound["command"]) == base64.b64decode(sound["wav"])
    assert np.median([hertz for hertz in sound["pitch"] if hertz]) == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("samples", [1, 8000])
def test_silence_is_transformed_to_silence(studio, samples):
    sound = studio("/api/transform", encode_audio(Audio(np.zeros(samples), 44100)), rate=6).json

    assert not any(sound["pitch"]) and not any(base64.b64decode(sound["spectrogram"]["levels"]))


def test_a_long_recording_is_refused(studio):
    upload = encode_audio(Audio(np.zeros(61 * 8000), 8000))

    assert "limit of 60 s" in studio("/api/transform", upload).error[1]


def test_the_spectrogram_puts_a_tone_at_its_time_and_frequency():
    tone = np.sin(2 * np.pi * 2000 * np.arange(22050) / 44100)
    picture = spectrogram(Audio(np.r_[np.zeros(22050), tone], 44100))
    levels = np.frombuffer(base64.b64decode(picture["levels"]), np.uint8)
    early, late = levels.reshape(picture["columns"], -1)[[60, 190]]

    assert not early.any()
    assert late.argmax() / picture["rows"] * picture["top_hz"] == pytest.approx(2000, abs=40)


def test_the_pulse_follows_the_controls(studio):
    def open_phase(pulse):
        return np.argmin(pulse["derivative"]) - np.argmax(np.array(pulse["flow"]) > 0)

    narrow, tense = (studio("/api/pulse", **query).json for query in ({"oq": 0.5}, {"tension": 1}))
    reference = narrow["reference"]

    assert narrow["shaped"]["open_quotient"] == pytest.approx(reference["open_quotient"] / 2)
    assert open_phase(narrow["shaped"]) == pytest.approx(open_phase(reference) / 2, rel=0.2)
    assert tense["shaped"]["open_quotient"] == pytest.approx(0.15, abs=0.001)
    assert studio("/api/pulse", preset="child").json["controls"]["mean_pitch"] == 300


def test_the_page_gets_no_more_speech_than_its_limit(studio):
    response = studio("/api/speak", {"text": "987654321987 " * 150, "rate": 0.25})
    assert response.status == 413 and "over 300 s" in response.json["error"]["message"]
