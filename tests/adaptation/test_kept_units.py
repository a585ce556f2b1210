import pytest

import hmmtts

# Model-written.
TEXTS = [
    "The young judge walked slowly past the old stone church.",
    "Fresh fish is cheaper in the market on Thursday mornings.",
]


@pytest.fixture(scope="module")
def takes():
    return [hmmtts.say(text, "bdl") for text in TEXTS]


def test_the_units_are_nearer_to_the_speaker_and_the_voice_fills_in_the_rest(takes, tmp_path):
    with pytest.warns(hmmtts.InputWarning, match="holds the recordings themselves"):
        hmmtts.adapt("average", takes, TEXTS, units=True).save(tmp_path / "me.voice")
    voice = hmmtts.load(tmp_path / "me.voice")
    joined, vocoded = (hmmtts.say(TEXTS[1], voice, vocoder=x) for x in (None, "straight"))
    assert hmmtts.mcd(takes[1], joined) < hmmtts.mcd(takes[1], vocoded) - 0.2

    unheard = "Boys enjoy beige toys."
    own, joined, unadapted = (hmmtts.say(unheard, x) for x in ("bdl", voice, "average"))
    assert hmmtts.mcd(own, joined) < hmmtts.mcd(own, unadapted)
    # So few units keep to the generated timing.
    vocoded = hmmtts.say(unheard, voice, vocoder="straight")
    assert joined.seconds == pytest.approx(vocoded.seconds, rel=0.1)


def test_units_need_a_transcript_and_the_speakers_prosody(takes):
    with pytest.raises(hmmtts.InputError, match="units need a transcript"):
        hmmtts.adapt("average", takes[0], units=True)
    with pytest.raises(hmmtts.InputError, match="leave out --spectrum-only"):
        hmmtts.adapt("average", takes, TEXTS, units=True, spectrum_only=True)
