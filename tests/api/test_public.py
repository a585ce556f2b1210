import inspect
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hmmtts

VTLN = "jacobian prior_scale likelihood_scale coefficients prior_per_frame"
PARAMETERS = {
    "adapt": f"voice recordings text method spectrum_only f0_range {VTLN} raw_rate",
    "align": "corpus out_dir voice format part lexicon raw_rate force",
    "analyse": "audio raw_rate",
    "estimate_warp": f"voice recordings text method f0_range {VTLN} raw_rate",
    "evaluate": f"corpus voice method adapt_on transcripts recipe part report {VTLN} "
    "raw_rate force",
    "export": "voice output engine force",
    "generate": "text voice rate markup punctuation",
    "label": "text voice words guessed pronunciations markup punctuation language lexicon",
    "listen": "inputs output test reference question trials seed key report raw_rate force",
    "load": "voice lexicon contexts",
    "mcd": "reference synthetic raw_rate",
    "prepare": "corpus output recipe part language lexicon labels questions jobs work "
    "report skip_suspect f0_range sample_rate raw_rate force",
    "questions": "voice language",
    "say": "text voice ssml markup punctuation vocoder seed sample_rate controls",
    "stream": "text voice ssml markup punctuation vocoder seed sample_rate controls",
    "train": "corpus recipe part language lexicon labels questions jobs work dask seed "
    "skip_suspect f0_range sample_rate raw_rate",
    "transform": "audio vocoder seed sample_rate raw_rate controls",
    "vocode": "features vocoder seed controls",
}


def test_the_public_names_are_those_that_are_kept_for_good():
    assert dir(hmmtts) == ["Audio", "Features", "InputError", "InputWarning", "Voice", *PARAMETERS]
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
