"""Times from subtitles, TextGrids, labels, tables and JSON Lines; and Common Voice."""

import json
import os

import pytest

from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest_file import write_manifest
from hmmtts.errors import InputError, InputWarning
from hmmtts.files.output import write_atomically
from tests.corpus.builders import noise, write

SPANS = [(0.5, 2.25, "Well, one more."), (61.0, 62.5, "And 2 more.")]
SHORT_GRID = """File type = "ooTextFile"
Object class = "TextGrid"

0\n63\n<exists>\n2
"IntervalTier"\n"phones"\n0\n63\n1\n0\n63\n"w"
"IntervalTier"\n"ann"\n0\n63\n4
0\n0.5\n""\n0.5\n2.25\n"Well, one more."\n2.25\n61\n""\n61\n62.5\n"And 2 more."
"""
LONG_GRID = """File type = "ooTextFile"
Object class = "TextGrid"

xmin = 0\nxmax = 63\ntiers? <exists>\nsize = 1\nitem []:\n  item [1]:
    class = "IntervalTier"\n    name = "sentences"\n    xmin = 0\n    xmax = 63
    intervals: size = 2
""" + "".join(
    f'    intervals [{n}]:\n      xmin = {a}\n      xmax = {b}\n      text = "{text}"\n'
    for n, (a, b, text) in enumerate(SPANS, 1)
)
LINES = "\n".join(
    json.dumps({"audio_filepath": "talk.wav", "offset": a, "duration": b - a, "text": text})
    for a, b, text in SPANS
)
# The text refers to a tier of references, as field linguists have it, beside its translation.
EAF = """<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT><TIME_ORDER>{}</TIME_ORDER>
<TIER TIER_ID="ref@A" PARTICIPANT="Ann">{}</TIER><TIER TIER_ID="ft@A" PARTICIPANT="Ann">{}</TIER>
<TIER TIER_ID="tx@A" PARTICIPANT="Ann">{}</TIER></ANNOTATION_DOCUMENT>""".format(
    *(
        "".join(
            x.format(n, int(a * 1000), int(b * 1000), text) for n, (a, b, text) in enumerate(SPANS)
        )
        for x in (
            '<TIME_SLOT TIME_SLOT_ID="s{0}" TIME_VALUE="{1}"/>'
            '<TIME_SLOT TIME_SLOT_ID="e{0}" TIME_VALUE="{2}"/>',
            '<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="r{0}" TIME_SLOT_REF1="s{0}" '
            'TIME_SLOT_REF2="e{0}"><ANNOTATION_VALUE>{0}</ANNOTATION_VALUE>'
            "</ALIGNABLE_ANNOTATION></ANNOTATION>",
            *(
                f'<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{id}{{0}}" ANNOTATION_REF="r{{0}}">'
                f"<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>"
                for id, value in (("f", "A much longer free translation of it"), ("t", "{3}"))
            ),
        )
    )
)
ELAN_TABS = (
    "tx\tAnn\t00:00:00.500\t0.5\t00:00:02.250\t2.25\t00:00:01.750\t1.75\tWell, one more.\n"
    "tx\tAnn\t00:01:01.000\t61.0\t00:01:02.500\t62.5\t00:00:01.500\t1.5\tAnd 2 more.\n"
)
LABELS = "0.500000\t2.250000\tWell, one more.\n\\\t100.0\t900.0\n61.0\t62.5\tAnd 2 more.\n"


@pytest.fixture
def root(tmp_path):
    return write(tmp_path / "in" / "talk.wav", noise(63)).parent


def total_seconds(manifest):
    summary = manifest.summary()
    return sum(summary[f"{kind}_seconds"] for kind in ("audio", "skipped", "left_out"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("talk.TextGrid", LONG_GRID),
        ("talk.TextGrid", LONG_GRID.replace("\n", "\r\n").encode("utf-16")),
        ("talk.textgrid", SHORT_GRID),
        ("talk.eaf", EAF),
        ("talk.txt", ELAN_TABS),
        ("talk.txt", "speech\t\t500\t2250\tWell, one more.\r\nspeech\t\t61000\t62500\tAnd 2 more."),
        ("talk.txt", "Begin Time - ss.msec\tEnd Time - ss.msec\tspeech\tnotes\n"
         "0.5\t2.25\tWell, one more.\t\n61.0\t62.5\tAnd 2 more.\ta cough"),
        ("talk.txt", LABELS),
        ("Label Track.txt", LABELS.replace(".5", ",5")),
        ("a.csv", 'audio,start,end,text\ntalk.wav,00:00:00.500,0:02.25,"Well, one more."\n'
         "talk.wav,1:01,00:01:02.5,And 2 more."),
        ("a.tsv", "talk.wav\t0:00.5\t0:02.25\tWell, one more.\n"
         "talk.wav\t1:01\t1:02.5\tAnd 2 more."),
        ("talk.csv", "Text;Take;Start;End\nWell, one more.;a;0,5;2,25\nAnd 2 more.;b;1:01;1:02,5"),
        ("manifest.jsonl", LINES),
        ("manifest.json", LINES),
        ("list.json", json.dumps([json.loads(x) for x in LINES.splitlines()], indent=1)),
        ("talk.txt", '0.5,2.25,"Well, one more."\n61.0,62.5,And 2 more.'),
        ("talk.txt", "0,5;2,25;Well, one more.\n61;62,5;And 2 more."),
    ],
)  # fmt: skip
def test_exact_times_are_segments_and_every_second_is_counted(root, name, content):
    write(root / name, content)
    manifest = load_corpus(root)
    assert [(u.start, u.end, u.text) for u in manifest.utterances] == SPANS
    assert (manifest.skipped, total_seconds(manifest)) == ((), 63)
    write_manifest(manifest, root.with_suffix(".json"))
    assert load_corpus(root.with_suffix(".json")).summary() == manifest.summary()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("talk.srt", "1\n00:00:00,500 --> 00:00:02,250\n<i>Well,</i>\none more.\n\n"
         "2\n00:00:30,000 --> 00:00:31,000\n[music]\n\n"
         "3\n00:01:01,000 --> 00:01:02,500\n- ANN: And 2 more.\n"),
        ("talk.en-GB.vtt", "WEBVTT\n\nNOTE not said\n\nfirst\n00:00.500 --> 00:02.250 align:start\n"
         "<v Ann>Well, <00:00:01.000>one more.\n\n01:01.000 --> 01:02.500\nAnd 2 more.\n"),
        ("talk.tsv", "start\tend\ttext\n500\t2250\tWell, one more.\n61000\t62500\tAnd 2 more."),
    ],
)  # fmt: skip
@pytest.mark.parametrize("given", ["", "talk.wav"])
def test_loose_times_are_cues_of_one_running_text(root, name, content, given):
    write(root / name, content)
    (whole,) = load_corpus(root / given, will_cut=True).utterances
    assert [(cue.start, cue.end, cue.text) for cue in whole.cues] == SPANS
    assert (whole.needs_cutting, whole.text) == (True, "Well, one more. And 2 more.")


def test_a_faulty_first_label_is_not_taken_for_a_title(root):
    write(root / "talk.txt", "n/a\t0.4\tLost.\n" + LABELS)
    with pytest.warns(InputWarning, match="line 1"):
        assert len(load_corpus(root).utterances) == 2


def test_of_a_text_and_times_that_differ_the_newer_is_used_and_named(root):
    write(root / "talk.TextGrid", LONG_GRID)
    write(root / "talk.txt", "Something else.")
    os.utime(root / "talk.txt", (0, 0))
    with pytest.warns(InputWarning, match=r"gives the text, and not talk\.txt"):
        assert len(load_corpus(root).utterances) > 1
    os.utime(root / "talk.txt", (2**31, 2**31))
    with pytest.warns(InputWarning, match=r"talk\.txt: is newer"):
        assert [u.text for u in load_corpus(root).utterances] == ["Something else."]


def test_times_that_we_wrote_never_outrank_the_users_text(root):
    write_atomically(root / "talk.TextGrid", LONG_GRID.encode(), own=True)
    assert len(load_corpus(root).utterances) > 1
    for name, text in ("metadata.csv", "talk|Something else."), ("talk.txt", "Something else."):
        write(root / name, text)
        os.utime(root / name, (0, 0))
        assert [u.text for u in load_corpus(root).utterances] == ["Something else."]
        (root / name).unlink()


@pytest.mark.parametrize("name", ["talk.srt", "talk.TextGrid"])
def test_a_damaged_file_of_times_is_named(root, name):
    write(root / name, LONG_GRID[:60])
    with pytest.raises(InputError, match=name):
        load_corpus(root)


def test_an_utterance_of_a_manifest_stays_whole(root):
    write(root / "talk.txt", "One more.")
    assert load_corpus(root, will_cut=True).utterances[0].needs_cutting
    write_manifest(load_corpus(root), root / "m.json")
    assert not load_corpus(root / "m.json", will_cut=True).utterances[0].needs_cutting


@pytest.mark.parametrize("given", ["", "manifest.jsonl"])
def test_json_lines_of_whole_files(tmp_path, given):
    rows = [
        {"audio_filepath": f"audio/{x}.wav", "text": f"Say {x}.", "duration": 0.9} for x in "ab"
    ]
    for row in rows:
        write(tmp_path / row["audio_filepath"], noise())
    write(tmp_path / "manifest.jsonl", "\n".join(map(json.dumps, rows)))
    found = load_corpus(tmp_path / given).utterances
    assert [(u.id, u.text, u.seconds) for u in found] == [("a", "Say a.", 1), ("b", "Say b.", 1)]


def test_common_voice_uses_only_validated_clips(tmp_path):
    tables = {"validated": "ab", "train": "ac", "invalidated": "cd", "other": "e"}
    for table, names in tables.items():
        rows = [f"5e5e\t{x}.mp3\tSay {x}.\t2\tfemale_feminine" for x in names]
        header = "client_id\tpath\tsentence\tup_votes\tgender"
        write(tmp_path / f"{table}.tsv", "\n".join([header, *rows]))
        for name in names:
            write(tmp_path / f"clips/{name}.mp3", noise())
    manifest = load_corpus(tmp_path)
    assert [(u.id, u.sex) for u in manifest.utterances] == [("a", "f"), ("b", "f")]
    assert ([x.id for x in manifest.left_out], total_seconds(manifest)) == (["c", "d", "e"], 5)
    with pytest.raises(InputError, match="listeners rejected"):
        load_corpus(tmp_path / "invalidated.tsv")


@pytest.mark.parametrize(
    "phonemes",
    [
        ("ðə kˈæt sˈæt", "ɐ dˈɑːɡ ɹˈæn", "wiː ˈɔːl lˈɛft"),
        ("DH AH0 K AE1 T S AE1 T", "AH0 D AO1 G R AE1 N", "W IY1 AO1 L L EH1 F T"),
    ],
)
def test_a_column_of_phonemes_is_neither_speakers_nor_text(tmp_path, phonemes):
    texts = ["The cat sat.", "A dog ran.", "We all left."]
    rows = [f"{name}|{text}|{x}" for name, text, x in zip("abc", texts, phonemes, strict=True)]
    write(tmp_path / "metadata.csv", "\n".join(rows))
    for name in "abc":
        write(tmp_path / f"wavs/{name}.wav", noise())
    manifest = load_corpus(tmp_path)
    assert ([u.text for u in manifest.utterances], len(manifest.speakers)) == (texts, 1)


@pytest.mark.parametrize(("name", "content"), [("talk.eaf", EAF), ("talk.txt", ELAN_TABS)])
def test_elans_participant_is_the_speaker(root, name, content):
    write(root / name, content)
    assert list(load_corpus(root).speakers) == ["Ann"]
    write(root / "talk.eaf", EAF[:-30])
    with pytest.raises(InputError, match="not a whole ELAN file"):
        load_corpus(root / "talk.eaf")
