from dataclasses import replace

import numpy as np
import pytest

from hmmtts.controls.table import Controls
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError, InputWarning
from hmmtts.formats import voices as storage
from tests.synthesis.speaking import speak
from tests.synthesis.speaking import trace as trace_speech
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice()
RATE = VOICE.settings.rate


def traced(middle, controls=None, end=""):
    text = f"<speak>Now we {middle} early{end}</speak>"
    return trace_speech(text, VOICE, controls or Controls(), ssml=True)


def inside(trace, word):
    (found,) = (interval for interval in trace.words if interval.text == word)
    return trace.audio.samples[
        round((found.start + 0.03) * RATE) : round((found.end - 0.03) * RATE)
    ]


def pitch(samples):
    """Hz, from the highest peak of the autocorrelation."""
    correlation = np.correlate(samples, samples, "full")[len(samples) - 1 :]
    return RATE / (50 + np.argmax(correlation[50:200]))


PLAIN = traced("remain")


def test_markup_that_changes_nothing_gives_the_plain_samples():
    np.testing.assert_array_equal(
        traced('<prosody rate="100%">remain</prosody>').audio.samples,
        np.concatenate(list(speak("Now we remain early", VOICE))),
    )


@pytest.mark.parametrize("other", ["", 'tract="1.1"'])
def test_one_word_changes_its_pitch_and_its_neighbours_do_not(other):
    marked = traced(f'<voice-quality pitch="5" {other}>remain</voice-quality>')
    assert marked.audio.seconds == PLAIN.audio.seconds
    for word, ratio in ("now", 1), ("remain", 2 ** (5 / 12)), ("early", 1):
        expected = ratio * pitch(inside(PLAIN, word))
        assert pitch(inside(marked, word)) == pytest.approx(expected, rel=0.03)


def test_one_word_changes_its_length_and_volume():
    marked = traced('<prosody rate="50%" volume="-12dB">remain</prosody>')
    lengths = [[word.end - word.start for word in trace.words] for trace in (marked, PLAIN)]
    np.testing.assert_allclose(np.divide(*lengths), [1, 1, 2, 1])
    gains = [inside(marked, word).std() / inside(PLAIN, word).std() for word in ("now", "remain")]
    np.testing.assert_allclose(gains, [1, 0.25], rtol=0.1)


def test_the_loudest_volume_does_not_clip():
    samples = traced('<prosody volume="+20dB">remain</prosody>').audio.samples
    assert 0.9 < np.abs(samples).max() < 1


def test_rate_builds_on_the_callers_up_to_the_limit():
    marked = traced('<prosody rate="x-fast">remain</prosody>', Controls(rate=4))
    ratio = np.divide(*([w.end - w.start for w in trace.words] for trace in (PLAIN, marked)))
    assert ratio[2] / ratio[0] == pytest.approx(6 / 4)


@pytest.mark.parametrize("seconds", [0.06, 0.4, 7])
@pytest.mark.parametrize("form", ["remain{}", "remain. {}", "<s>remain</s>{}"])
def test_a_break_lasts_its_time(form, seconds):
    *_, before, after = traced(form.format(f'<break time="{seconds}s"/>')).words
    assert after.start - before.end == pytest.approx(seconds, abs=0.05)


def test_breaks_at_both_ends_are_kept():
    trace = trace_speech('<break time="1s"/>Go<break time="2s"/>', VOICE, ssml=True)
    assert trace.words[0].start == pytest.approx(1, abs=0.03)
    assert trace.audio.seconds - trace.words[0].end == pytest.approx(2, abs=0.001)


def test_a_bundled_voice_of_another_rate_speaks_its_part(tmp_path, monkeypatch):
    lf0 = VOICE.pitch
    lower = replace(lf0, means=lf0.means - np.float32([0.4, 0, 0]))
    settings = Settings.for_rate(22050, order=12)
    replace(VOICE, settings=settings, streams=VOICE.streams | {"lf0": lower}).save(
        tmp_path / "low.voice"
    )
    monkeypatch.setattr(storage, "BUNDLED", tmp_path)
    marked = traced('<voice name="low">remain</voice>')
    expected = pitch(inside(PLAIN, "remain")) * np.exp(-0.4)
    assert pitch(inside(marked, "remain")) == pytest.approx(expected, rel=0.03)
    with pytest.warns(InputWarning, match="line 1: there is no voice"):
        speak(f'<voice name="{tmp_path}/low.voice">No.</voice>', VOICE, ssml=True)


@pytest.mark.parametrize(
    ("element", "fault"),
    [
        ('<voice-quality rate="9"/>', "to 6"),
        ('<voice-quality oq="1.2" tension="1"/>', "no one vocoder"),
    ],
)
def test_a_setting_that_cannot_be_met_is_refused_before_any_sound(element, fault):
    with pytest.raises(InputError, match=rf"a\.xml, line 2: .*{fault}"):
        speak(f"<speak>Fine.\n{element}</speak>", VOICE, ssml=True, name="a.xml")


def test_a_rate_past_the_limit_is_spoken_at_the_limit():
    with pytest.warns(InputWarning, match="the rate is past its limit, so 6 is used"):
        asked = traced('<prosody rate="900%">remain</prosody>')
    assert asked.words == traced('<prosody rate="600%">remain</prosody>').words


def test_marks_change_no_sample():
    text = "{0}Dr.{0} Lee {0}<break time='1s'/>{0}left.{0} So did we.{0}"
    marked, plain = (speak(text.format(x), VOICE, ssml=True) for x in ("<mark name='a'/>", ""))
    np.testing.assert_array_equal(np.concatenate(list(marked)), np.concatenate(list(plain)))
    assert list(speak("<mark name='a'/>", VOICE, ssml=True)) == []
