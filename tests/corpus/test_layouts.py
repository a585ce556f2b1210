"""The same utterances give the same manifest, in every layout and however the text was saved."""

import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest_file import write_manifest
from hmmtts.corpus.tree import is_audio
from hmmtts.errors import InputError
from tests.corpus import builders
from tests.corpus.builders import CLIPS, LAYOUTS, WITHOUT_SEX, Clip, noise, write

each_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)


def text_files(root):
    return sorted(path for path in root.rglob("*") if path.is_file() and not is_audio(path))


def assert_holds(manifest, clips, layout):
    assert manifest.skipped == ()
    assert [(u.id, u.speaker, u.text, u.sex) for u in manifest.utterances] == [
        (c.id, c.speaker, c.text, None if layout in WITHOUT_SEX else c.sex) for c in clips
    ]
    for utterance, clip in zip(manifest.utterances, clips, strict=True):
        assert utterance.seconds == pytest.approx(len(clip.pcm) / 16000)
        np.testing.assert_array_equal(utterance.read().samples * 32768, clip.pcm)


@each_layout
def test_every_layout_and_its_manifest_file(tmp_path, layout):
    layout(tmp_path / "mes données", CLIPS)
    manifest = load_corpus([tmp_path / "mes données"])
    assert_holds(manifest, CLIPS, layout)
    write_manifest(manifest, tmp_path / "manifest.json")
    assert load_corpus(tmp_path / "manifest.json") == manifest


@each_layout
def test_real_speech(tmp_path, shared, layout):
    clips = []
    for id, sex, corpus in [("01ic0201", "f", "slt-test"), ("4k2c0301", "m", "bdl-100")]:
        folder = shared / "corpora" / corpus
        prompts = (folder / "etc/txt.done.data").read_text().splitlines()
        _, name, text = min(prompts, key=len).split(maxsplit=2)
        pcm, _ = soundfile.read(folder / f"wav/{name}.flac", dtype="int16")
        clips.append(Clip(id, sex, text.strip('" )'), pcm))
    layout(tmp_path, clips)
    assert_holds(load_corpus(tmp_path), clips, layout)


@each_layout
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_and_macos_leave_it(tmp_path, layout, encoding):
    layout(tmp_path, CLIPS)
    for path in text_files(tmp_path):
        text = "\n" + path.read_text("utf-8").replace("\n", " \n\n")
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    for path in list(tmp_path.rglob("*")):
        write(path.with_name(f"._{path.name}"), b"\0\5\26\7")
        write(path.with_name(".DS_Store"), b"\0\0\0\1Bud1")
    write(tmp_path / "__MACOSX/a.wav", b"")
    write(tmp_path / "README.txt", "Three recordings.")
    assert_holds(load_corpus(tmp_path), CLIPS, layout)


@pytest.mark.parametrize(
    "layout", [layout for layout in LAYOUTS if layout is not builders.kaldi_segments]
)
def test_text_without_audio_and_audio_without_text(tmp_path, layout):
    layout(tmp_path, CLIPS)
    recordings = sorted(filter(is_audio, tmp_path.rglob("*")))
    model = next(path for path in recordings if "0201" in path.name)
    write(model.with_name(model.name.replace("0201", "0209")), noise())
    for path in recordings:
        if "020a" in path.name.lower():
            path.unlink()
    manifest = load_corpus(tmp_path)
    assert [u.id for u in manifest.utterances] == ["01ic0201", "4k2c0301"]
    assert [item.id for item in manifest.skipped] == ["01ic0209", "01ic020a"]
    assert "no transcript" in manifest.skipped[0].reason
    assert "audio" in manifest.skipped[1].reason


@each_layout
def test_damaged_transcripts_never_crash(tmp_path, layout):
    layout(tmp_path, CLIPS)
    chance = random.Random(0)
    pieces = [*'"\\|,;\t\n ()[]<>-./*~', "\0", "é", "nan", "-1", "1e999", "../", "x" * 300, ""]
    for _ in range(20):
        path = chance.choice(text_files(tmp_path))
        clean = text = path.read_text("utf-8")
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(pieces) + text[at + chance.choice([0, 1, 9]) :]
        write(path, text)
        try:
            manifest = load_corpus(tmp_path)
        except InputError as error:
            assert "\n" not in str(error)
        else:
            ids = [utterance.id for utterance in manifest.utterances]
            assert len(set(ids)) == len(ids)
            assert all("/" not in u.id and u.text and u.seconds > 0 for u in manifest.utterances)
        write(path, clean)


def test_a_folder_of_corpora_in_different_layouts(tmp_path):
    for clip, layout in zip(
        CLIPS, [builders.festvox, builders.libritts, builders.plain], strict=True
    ):
        layout(tmp_path / layout.__name__, [clip])
    manifest = load_corpus(tmp_path)
    assert [u.text for u in manifest.utterances] == [clip.text for clip in CLIPS]
    assert manifest.skipped == ()


@pytest.mark.parametrize("layout", [builders.wsj0, builders.wsjcam0, builders.sphinx])
def test_parts_hold_the_test_speakers_out(tmp_path, layout):
    layout(tmp_path, CLIPS)
    with pytest.warns(UserWarning, match="leaves out 1 of 3|second microphone"):
        train = load_corpus(tmp_path, part="train")
    assert (train.speakers, train.skipped) == (("01i",), ())
    assert [item.id for item in train.left_out] == ["4k2c0301"]
    assert load_corpus(tmp_path, part="test").speakers == ("4k2",)
    with pytest.raises(InputError, match=r"no part 'tset'; choose from all, .*test"):
        load_corpus(tmp_path, part="tset")


def test_a_librispeech_subset_finds_the_speaker_table_above_it(tmp_path):
    builders.librispeech(tmp_path, CLIPS)
    assert_holds(load_corpus(tmp_path / "train-clean-100"), CLIPS, builders.librispeech)


def test_vctk_080_drops_the_p_from_its_speaker_table(tmp_path):
    builders.vctk_080(tmp_path, [Clip("p22_001", "f", "Yes", noise())])
    write(tmp_path / "speaker-info.txt", "ID AGE GENDER\n22  23  F  English  Southern England\n")
    assert load_corpus(tmp_path).utterances[0].sex == "f"


def test_sphinx_speakers_may_share_file_names(tmp_path):
    for speaker in ("ann", "bob"):
        write(tmp_path / f"wav/{speaker}/1.raw", noise().tobytes())
    write(tmp_path / "etc/an4_train.fileids", "ann/1\nbob/1\n")
    write(tmp_path / "etc/an4_train.transcription", "<s> A(2) <sil> B </s> (1)\n++UM++ C (1)\n")
    found = [(u.id, u.text) for u in load_corpus(tmp_path).utterances]
    assert found == [("ann-1", "A B"), ("bob-1", "C")]


def test_a_script_writes_a_manifest_that_moves_with_its_corpus(tmp_path):
    builders.wsj0(tmp_path / "here/discs", CLIPS)
    script = Path(__file__).parents[2] / "corpora_scripts/wsj0.py"
    command = [sys.executable, script, "discs", "-o", "si84.json"]
    output = subprocess.check_output(command, cwd=tmp_path / "here", text=True)
    assert "2 utterances" in output
    shutil.move(tmp_path / "here", tmp_path / "there")
    manifest = load_corpus(tmp_path / "there/si84.json")
    assert_holds(manifest, CLIPS[:2], builders.wsj0)
    assert len(manifest.left_out) == 1


@pytest.mark.parametrize("delimiter", "\t;,")
def test_a_libritts_table_saved_by_a_spreadsheet_loses_its_quoting(tmp_path, delimiter):
    write(tmp_path / "19/7/19_7_1_0.wav", noise())
    cells = ('"19_7_1_0"', '"Mr. ""X"""', '"Mister ""X"", yes"', "a remark")
    write(tmp_path / "19/7/19_7.trans.tsv", delimiter.join(cells))
    assert [u.text for u in load_corpus(tmp_path).utterances] == ['Mister "X", yes']
