import json
import os

import numpy as np
import pytest

from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest, Skipped, Utterance
from hmmtts.corpus.manifest_file import write_manifest
from hmmtts.errors import InputError
from tests.corpus.builders import CLIPS, noise, plain, write

# As version 1 was written. It must open for good: add a sample for a new version, and keep this.
VERSION_1 = """{
"format": "hmmtts-manifest",
"version": 1,
"folder": "/data/corpus",
"utterances": [
  {"id": "a", "speaker": "ann", "audio": "wav/a.wav", "seconds": 1.0, "text": "Café."},
  {"id": "b", "speaker": "bob", "sex": "m", "audio": "wav/a.wav", "channel": 1, "start": 0.25,
   "end": 0.75, "seconds": 0.5, "parts": ["test"], "text": "Yes."}
],
"skipped": [
  {"id": "c", "reason": "no transcript"}
],
"left_out": [
  {"id": "d", "reason": "noisy"}
]
}
"""


def test_version_1_opens(tmp_path):
    audio = write(tmp_path / "wav/a.wav", np.stack([noise()] * 2, axis=1))
    assert load_corpus(write(tmp_path / "m.json", VERSION_1)) == Manifest(
        (
            Utterance("a", audio, "Café.", "ann", seconds=1.0, rate=16000),
            Utterance("b", audio, "Yes.", "bob", "m", 0.25, 0.75, 0.5, 16000, ("test",), 1),
        ),
        (Skipped("c", "no transcript"),),
        (Skipped("d", "noisy"),),
    )


VERSION_2 = """{
"format": "hmmtts-manifest",
"version": 2,
"folder": "/data/corpus",
"utterances": [
  {"id": "a", "speaker": "ann", "audio": "a.raw", "raw_rate": 32000, "seconds": 0.5, "text": "No."}
],
"skipped": [
],
"left_out": [
]
}
"""


def test_version_2_gives_the_rate_of_raw_audio_and_version_1_meant_16_khz(tmp_path):
    write(tmp_path / "a.raw", noise().tobytes())
    manifest = load_corpus(write(tmp_path / "m.json", VERSION_2))
    assert manifest.utterances[0].read().seconds == 0.5
    write_manifest(manifest, tmp_path / "m.json")
    assert (tmp_path / "m.json").read_text() == VERSION_2.replace("/data/corpus", str(tmp_path))
    old = VERSION_2.replace(": 2,", ": 1,").replace('"raw_rate": 32000, ', "")
    assert load_corpus(write(tmp_path / "m.json", old)).seconds == 1.0


def test_a_manifest_may_move_alone_and_is_checked_afresh(tmp_path):
    plain(tmp_path / "corpus", CLIPS)
    write_manifest(load_corpus(tmp_path / "corpus"), tmp_path / "m.json")
    moved = write(tmp_path / "a/b/m", (tmp_path / "m.json").read_text("utf-8").encode("utf-16"))
    (tmp_path / "corpus/4k2/4k2c0301.WAV").unlink()
    manifest = load_corpus(moved)
    assert (len(manifest.utterances), len(manifest.skipped)) == (2, 1)


@pytest.mark.parametrize("name", ["cafe\u0301", os.fsdecode(b"caf\xe9")], ids=["nfd", "latin-1"])
def test_file_names_keep_their_bytes(tmp_path, name):
    write(tmp_path / "a.wav", noise()).rename(tmp_path / f"{name}.wav")
    write(tmp_path / f"{name}.txt", "Yes")
    manifest = load_corpus(tmp_path)
    write_manifest(manifest, tmp_path / "m.json")
    assert load_corpus(tmp_path / "m.json") == manifest


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "newer than this hmmtts"),
        ("hmmtts-manifest", "other", "not an hmmtts manifest"),
        ("]\n}", "", "not valid JSON.*line"),
        ('"start": 0.25', '"start": NaN', "item 2 of 'utterances' has no valid 'start'"),
        ('"speaker": "ann", ', "", "item 1 of 'utterances' has no valid 'speaker'"),
        ('"sex"', '"sx"', "'sx', not one of .*sex"),
    ],
)
def test_damage_is_named(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=rf"m\.json: .*{cause}"):
        load_corpus(write(tmp_path / "m.json", VERSION_1.replace(old, new)))


def test_any_value_in_any_field_loads_or_is_refused(tmp_path):
    write(tmp_path / "wav/a.wav", np.stack([noise()] * 2, axis=1))
    for key in json.loads(VERSION_1)["utterances"][1]:
        for value in (None, True, -1, 1e99, "", "\0", "\ud800", "x" * 5000, [[]], {}):
            document = json.loads(VERSION_1)
            document["utterances"][1][key] = value
            try:
                manifest = load_corpus(write(tmp_path / "m.json", json.dumps(document)))
            except InputError as error:
                assert key in str(error)
            else:
                assert len(manifest.utterances) + len(manifest.skipped) == 3
