import subprocess
from contextlib import suppress

import numpy as np
import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.formats.htsvoice.writing import encode_htsvoice
from hmmtts.formats.voices import decode_voice, load_voice
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.label_files import read_labels
from hmmtts.synthesis.generation import generate
from hmmtts.synthesis.utterance import label_utterance
from tests.labels.mutations import mutations
from tests.voice.toy_voice import DEBIAN_SLT, needs_debian_slt, toy_voice

DATA = encode_htsvoice(toy_voice(order=2))
JAPANESE = "samples/voices/nitech_jp_atr503_m001.htsvoice"


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
@pytest.mark.parametrize("keep_times", [False, True])
@pytest.mark.parametrize(
    ("model", "labels"),
    [
        pytest.param(
            DEBIAN_SLT, "corpora/slt-test/labels/arctic_b0490.lab", marks=needs_debian_slt
        ),
        (JAPANESE, "samples/labels/BASIC5000_0619.lab"),
    ],
    ids=["slt", "japanese"],
)
def test_parameters_equal_hts_engines(shared, peer, tmp_path, model, labels, keep_times):
    outputs = ["-om", "mgc", "-of", "lf0", "-ol", "lpf", "-od", "lab"] + ["-vp"] * keep_times
    command = [peer("hts_engine"), "-m", shared / model, *outputs, shared / labels]
    subprocess.run(command, cwd=tmp_path, check=True)

    voice = load_voice(shared / model)
    ours = label_utterance(voice, read_labels(shared / labels), keep_times=keep_times)

    ends = [interval.end for interval in ours.intervals]
    np.testing.assert_allclose(ends, read_labels(tmp_path / "lab").times[:, 1], atol=1e-6)
    features = ours.features
    lowpass = features.streams.get("lowpass", np.zeros(0))
    tracks = {"mgc": features.mcep, "lf0": np.nan_to_num(features.lf0, nan=-1e10), "lpf": lowpass}
    for name, track in tracks.items():
        theirs = np.fromfile(tmp_path / name, np.float32)
        np.testing.assert_allclose(track.ravel(), theirs, atol=1e-5, rtol=0)


@needs_debian_slt
def test_an_english_voice_gets_the_front_end_and_warns_of_another_dialect(shared):
    voice = load_voice(DEBIAN_SLT)
    assert (voice.language.name, voice.questions.dialect) == ("english", "festival")
    with pytest.warns(InputWarning, match=r"labels have \^ between h2 and h3"):
        label_utterance(voice, read_labels(shared / "samples/labels/alice13.lab"))


def test_a_japanese_voice_has_no_front_end(shared):
    assert load_voice(shared / JAPANESE).language is None


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (b"VERSION:1.0", b"VERSION:2.0", "HTS_VOICE_VERSION is '2.0'"),
        (b"NUM_STATES:5", b"NUM_STATES:4", "DURATION_PDF has"),
        (b"NUM_STATES:5", b"NUM_STATES:999999999", "NUM_STATES .* 1 to 32"),
        (b"LENGTH[MCP]:3", b"LENGTH[MCP]:4", r"STREAM_PDF\[MCP\] has"),
        (b"FRAME_PERIOD:80\n", b"", "no FRAME_PERIOD"),
        (b"ALPHA=0.42", b"ALPHA=0.42,GAMMA=3", "line spectral pairs"),
        (b"dur_s2_3", b"dur_s2_9", r"DURATION_TREE: tree \[2\] has leaves"),
        (b"QS C-voiced", b"QS C-voicet", "DURATION_TREE: .*undefined question C-voiced"),
        (b"C==pau -1", b"C==pau  0", "node 0 leads to node 0"),
        (b"3 -0.5", b"4 -0.5", r"STREAM_WIN\[MCP\]"),
        (DATA[-40:], b"", r"cut short: GV_TREE\[LF0\]"),
    ],
)
def test_an_inconsistent_file_names_the_place(old, new, fault):
    with pytest.raises(InputError, match=rf"^a\.htsvoice: .*{fault}"):
        decode_voice(DATA.replace(old, new, 1), "a.htsvoice")


@pytest.mark.parametrize("reach", [1000, None], ids=["header", "anywhere"])
def test_damage_speaks_or_is_an_input_error(reach):
    contexts = sentence_contexts(next(toy_voice().language.sentences("Go.")))
    for data in mutations(DATA, 300, reach=reach):
        with suppress(InputError):
            assert np.isfinite(generate(decode_voice(data, "a.htsvoice"), contexts).mcep).all()
