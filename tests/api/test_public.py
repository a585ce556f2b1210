import inspect
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hmmtts

SPEECH = "labels part lexicon f0_range raw_rate settings"
TYPES = (
    "Audio AudioStream Features InputError InputWarning Interval TimedAudio TimedMark TimedWord "
    "Voice Warp"
)
PARAMETERS = {
    "adapt": f"voice recordings text method spectrum_only units {SPEECH}",
    "align": "corpus out_dir voice format labels keep_times part lexicon raw_rate force",
    "analyse": "audio raw_rate",
    "estimate_warp": f"voice recordings text method {SPEECH}",
    "evaluate": "corpus voice method adapt_on test_on transcripts spoken labels lexicon recipe "
    "part report raw_rate force settings",
    "export": "voice output engine force",
    "generate": "text voice labels keep_times rate markup punctuation options",
    "info": "voice tree depth plot gains text force",
    "interpolate": "voices weights",
    "label": "text voice words guessed pronunciations markup punctuation language lexicon",
    "listen": "inputs output test reference question trials seed key report raw_rate force",
    "load": "voice lexicon contexts",
    "mcd": "reference synthetic options",
    "narrate": "text output voice out_dir format timings jobs force ssml markup "
    "sample_rate options",
    "prepare": "corpus output recipe part language lexicon labels questions jobs work "
    "report skip_suspect f0_range sample_rate raw_rate force",
    "prompts": "corpus count text_file language lexicon part raw_rate",
    "questions": "voice language",
    "say": "text voice options",
    "score": "reference synthetic aligned sample_rate alpha order raw_rate",
    "stream": "text voice ssml markup punctuation labels keep_times features feature_rate alpha "
    "vocoder seed sample_rate options",
    "train": "corpus recipe part language lexicon labels questions jobs work dask seed "
    "skip_suspect f0_range sample_rate raw_rate",
    "transform": "audio vocoder seed sample_rate raw_rate controls",
    "vocode": "features vocoder seed controls",
    "warp": "corpus voice method transcripts labels part lexicon out_dir plot f0_range raw_rate "
    "force settings",
}


def test_the_public_names_are_those_that_are_kept_for_good():
    assert dir(hmmtts) == [*TYPES.split(), *PARAMETERS]
    assert all(getattr(hmmtts, name).__doc__ for name in hmmtts.__all__)
    for name, parameters in PARAMETERS.items():
        assert " ".join(inspect.signature(getattr(hmmtts, name)).parameters) == parameters


def test_importing_the_package_imports_nothing_more():
    program = (
        "import sys, hmmtts; print(*(m for m in sys.modules if 'hmmtts.' in m or m == 'numpy'))"
    )
    root = Path(__file__).parents[2]
    assert not subprocess.check_output([sys.executable, "-c", program], cwd=root).strip()


def test_a_stream_is_the_speech_in_chunks_and_reads_no_further_than_it_must():
    lines = ["One sentence.\n", "And another.\n", "And a third.\n", "And the last.\n"]
    whole = hmmtts.say("".join(lines))
    remaining = iter(lines)
    chunks = hmmtts.stream(remaining)
    first = next(chunks)
    assert remaining.__length_hint__() > 0
    assert first.rate == whole.rate
    np.testing.assert_array_equal(np.concatenate([first, *chunks]), whole.samples)


def test_audio_may_be_a_path_an_array_or_a_pair(tmp_path):
    audio = hmmtts.say("Any of these will do.")
    audio.save(tmp_path / "a.flac")
    integers = (audio.samples * 32768).round().astype(np.int16)
    for same in (tmp_path / "a.flac", audio.samples, (integers, 16000), (16000, integers)):
        np.testing.assert_allclose(hmmtts.transform(same), hmmtts.transform(audio), atol=2e-4)
    one = hmmtts.adapt("slt", audio.samples.tolist(), method="t6")
    two = hmmtts.adapt("average", [audio, (integers, 16000)], [None, "Any of these will do."])
    assert [voice.history["adaptations"][-1]["recordings"] for voice in (one, two)] == [1, 2]


def test_mistakes_are_raised_at_the_call():
    with pytest.raises(TypeError, match="'speed' is not a control"):
        hmmtts.stream("Hello.", speed=2)
    with pytest.raises(hmmtts.InputError, match="to 6"):
        hmmtts.stream("Hello.", rate=20)
    with pytest.raises(TypeError, match="text is a string"):
        hmmtts.say(b"Hello.")
    with pytest.raises(TypeError, match="a voice is"):
        hmmtts.adapt(np.zeros(9), "me.wav")
