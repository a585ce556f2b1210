import subprocess
import sys
from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

import hmmtts
from hmmtts.api.generating import generate_labels
from hmmtts.controls.table import Controls
from hmmtts.errors import InputError
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.label_files import Labels
from hmmtts.synthesis.generation import generate
from tests.synthesis.speaking import speak
from tests.synthesis.speaking import trace as trace_speech
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice()
TEXT = "Please stand over there, by the door. Then wait."


def said(text, **options):
    return np.concatenate(list(speak(text, VOICE, **options)))


@pytest.mark.parametrize("text", [TEXT, "Oh."])
@pytest.mark.parametrize("rate", [0.5, 1.3, 3, 6])
def test_rate_divides_the_length_and_keeps_every_phone_and_the_pitch(text, rate):
    plain, paced = (trace_speech(text, VOICE, Controls(rate=r)) for r in (1, rate))
    assert paced.audio.seconds == pytest.approx(plain.audio.seconds / rate, rel=0.002)
    assert [phone.text for phone in paced.phones] == [phone.text for phone in plain.phones]
    pitches = [trace.pitch[trace.pitch > 0].mean() for trace in (plain, paced)]
    assert pitches[1] == pytest.approx(pitches[0], rel=0.01)


@pytest.mark.parametrize("rate", [0.5, 1, 6])
def test_speech_starts_within_fifty_milliseconds(rate):
    samples = np.abs(said(TEXT, controls=Controls(rate=rate)))
    assert np.argmax(samples > 0.02 * samples.max()) < 0.05 * VOICE.settings.rate


def test_a_sentence_is_followed_by_a_pause():
    words = {word.text: word for word in trace_speech(TEXT, VOICE).words}
    assert words["then"].start - words["door"].end == pytest.approx(0.55, abs=0.03)


def test_endless_text_streams():
    pieces = count()
    blocks = list(islice(speak(("Once more. " for _ in pieces), VOICE), 6))
    assert {block.dtype for block in blocks} == {np.dtype(np.float32)}
    assert next(pieces) <= 6


def test_the_seed_alone_decides_the_samples_however_the_text_arrives():
    np.testing.assert_array_equal(said(TEXT), said(iter(TEXT)))
    np.testing.assert_array_equal(said(TEXT), trace_speech(TEXT, VOICE).audio.samples)
    assert not np.array_equal(said(TEXT), said(TEXT, seed=1))


def test_labels_last_frames_times_period():
    contexts = sentence_contexts(next(VOICE.language.sentences(TEXT)))
    samples = hmmtts.vocode(generate_labels(Labels("a", tuple(contexts.labels())), VOICE)).samples
    assert len(samples) == len(generate(VOICE, contexts)) * VOICE.settings.period


def test_what_cannot_be_spoken_is_refused():
    with pytest.raises(InputError, match="no words"):
        said(" ... ")
    with pytest.raises(InputError, match="--labels"):
        speak(TEXT, replace(VOICE, language=None))
    with pytest.raises(InputError, match=r"^a\.lab: label 1"):
        generate_labels(Labels("a.lab", ("pau", "aa")), VOICE)


def test_plain_speech_imports_nothing_heavy(tmp_path):
    VOICE.save(tmp_path / "a.voice")
    script = (
        "import sys, hmmtts; hmmtts.say('Hello.', sys.argv[1]);"
        "assert not {'scipy', 'numba', 'pyworld', 'joblib', 'soundfile'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.voice"], check=True)


def test_sentences_that_are_generated_together_sound_as_they_do_alone():
    text = "One by one. <voice name='slt'>They came.</voice> <break/> Did they? <mark name='a'/>No."
    alone, together = (said(text, ssml=True, ahead=count) for count in (0, 6))
    assert together == pytest.approx(alone, abs=1e-3)
