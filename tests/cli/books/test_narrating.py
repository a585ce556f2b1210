"""Books to audiobooks."""

import io
import json
import os
from itertools import pairwise
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from matplotlib.image import imsave

import hmmtts
from hmmtts.api.narrating import narrate
from hmmtts.cli.commands import say
from hmmtts.progress import reporting_to
from hmmtts.synthesis.pieces import PieceWriter
from hmmtts.text.markup import chapters
from tests.text.markup.epubs import WORDS, write_epub

TALE = "# Sea\n\nOne. Two.\n\nThree.\n\n* * *\n\nFour.\n\n# Hill\n\nFive."


@pytest.fixture
def short_pieces(monkeypatch):
    monkeypatch.setattr(chapters, "_PIECE", 1)


def gaps(words):
    return [after["start"] - before["end"] for before, after in pairwise(words)]


@pytest.mark.parametrize("rate", [16000, 44100])
def test_an_epub_becomes_an_audiobook_whose_chapters_start_at_their_words(cli, rate):
    imsave(cover := io.BytesIO(), np.eye(8), format="png")
    write_epub("mill.epub", 3, {"O/cover.png": cover.getvalue()})
    options = "--timings", "t.json", "--sample-rate", rate, "--jobs", 1
    cli.ok("say", "--text-file", "mill.epub", "-o", "mill.m4b", *options)
    assert sorted(os.listdir()) == ["mill.epub", "mill.m4b", "t.json"]
    words = {x["text"].lower(): x for x in json.loads(Path("t.json").read_text())["words"]}
    assert list(words) == WORDS.split()
    with av.open("mill.m4b") as file:
        assert (file.metadata["title"], file.metadata["artist"]) == ("The Mill", "A. Müller")
        starts = {x["metadata"]["title"]: x["start"] * x["time_base"] for x in file.chapters()}
        assert bytes(next(file.demux(video=0))) == cover.getvalue()
    with av.open("mill.m4b") as file:
        assert file.streams.audio[0].rate == rate
        samples = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
    assert list(starts) == ["Dawn", "Noon", "Dusk"]
    for start, word in zip(starts.values(), ("one", "it", "two"), strict=True):
        onset = np.argmax(np.abs(samples[round(start * rate) :]) > 0.01) / rate
        assert 0.2 < onset < 0.4
        assert start + onset == pytest.approx(words[word]["start"], abs=0.06)


def test_pauses_grow_with_what_they_part_and_pieces_keep_them(cli, short_pieces):
    whole = [word._asdict() for word in hmmtts.say(TALE, markup="markdown").words]
    assert gaps(whole) == pytest.approx([1.4, 0.55, 0.9, 1.4, 1.4, 1.4], abs=0.01)
    narrate(TALE, "tale.flac", markup="markdown", timings="t.json", jobs=1)
    words = json.loads(Path("t.json").read_text())["words"]
    assert gaps(words) == pytest.approx([1.4, 0.55, 0.9, 1.4, 2.0, 1.4], abs=0.04)
    assert [x["offset"] for x in words] == [x["offset"] for x in whole]


def test_who_spoke_follows_after_less_than_a_sentences_pause():
    words = [word._asdict() for word in hmmtts.say('"Come in!" said Holmes.').words]
    assert gaps(words)[1] < 0.4


@pytest.mark.parametrize("format", ["wav", "ogg", "m4a"])
def test_a_folder_gets_a_tagged_file_for_each_chapter(cli, format):
    Path("tale.md").write_text(
        "---\ntitle: Tales\nauthor: Nobody\n---\n# Sea\nOne.\n# Hill\nTwo.\n# End"
    )
    command = "say", "--text-file", "tale.md", "--out-dir", "out", "--format", format, "--jobs", 1
    files = cli.json(*command)["files"]
    assert [Path(x).name for x in files] == [f"000{n}.{format}" for n in (1, 2, 3)]
    with av.open(files[1]) as file:
        tags = {k.lower(): x for k, x in (file.metadata | file.streams.audio[0].metadata).items()}
    assert [tags[x] for x in ("title", "album", "artist", "track")] == [
        "Hill",
        "Tales",
        "Nobody",
        "2",
    ]
    Path("tale.md").write_text("# Sea\n# Hill")
    assert cli.json(*command)["files"] == files[:2] and not os.path.exists(files[2])


def test_a_wrapped_sentence_stays_in_one_file(cli):
    Path("a.txt").write_text("We came to the\nold house.\n\nIt was shut.")
    assert len(cli.json("say", "--text-file", "a.txt", "--out-dir", "out")["files"]) == 2


def test_an_interrupted_job_goes_on_and_gives_the_same_bytes(cli, short_pieces, monkeypatch):
    spoken, write = [], PieceWriter.__call__

    def noting(self, task):
        if "Four" in task.text and "stop" not in spoken:
            spoken.append("stop")
            raise KeyboardInterrupt
        spoken.append(task.text.strip())
        write(self, task)

    narrate(TALE, "whole.m4b", markup="markdown", jobs=1)
    monkeypatch.setattr(PieceWriter, "__call__", noting)
    with pytest.raises(KeyboardInterrupt):
        narrate(TALE, "resumed.m4b", markup="markdown", jobs=1)
    assert not os.path.exists("resumed.m4b")
    messages = []
    with reporting_to(lambda message, _: messages.append(message)):
        narrate(TALE, "resumed.m4b", markup="markdown", jobs=1)
    assert spoken.count("Three.") == 1
    assert messages[0].startswith("resuming at") and messages[-1].endswith(" left")
    assert Path("resumed.m4b").read_bytes() == Path("whole.m4b").read_bytes()
    assert sorted(os.listdir()) == ["resumed.m4b", "whole.m4b"]


def test_pieces_of_a_run_with_other_settings_are_not_used(cli, short_pieces):
    def interrupt(*_):
        raise KeyboardInterrupt

    with reporting_to(interrupt), pytest.raises(KeyboardInterrupt):
        narrate("One.\n\nTwo.", "a.wav", jobs=1, pitch=3)
    for name in "ab":
        narrate("One.\n\nTwo.", f"{name}.wav", jobs=1)
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


def test_a_long_text_is_shared_among_processes_to_the_same_sound(cli, short_pieces, monkeypatch):
    monkeypatch.setattr(say, "_LONG_TEXT", 10)
    Path("a.txt").write_text("One.\n\nTwo \ue123.\n\nThree.")
    outcome = cli.ok("say", "--text-file", "a.txt", "-o", "two.wav", "--jobs", 2)
    assert "cannot be said" in outcome.err
    with pytest.warns(hmmtts.InputWarning):
        narrate(Path("a.txt"), "one.wav", jobs=1)
    assert Path("one.wav").read_bytes() == Path("two.wav").read_bytes()
    assert soundfile.info("one.wav").duration > 3


def test_a_book_is_refused_before_any_work(cli):
    Path("notes.m4b").write_text("my notes")
    assert "--force" in cli.refuses("say", "Hello.", "-o", "notes.m4b")
    assert "no words" in cli.refuses("say", "* * *", "-o", "a.m4b")
    assert "--jobs" in cli.refuses("say", "Hello.", "-o", "a.m4b", "--jobs", 0)
    assert "line 3" in cli.refuses("say", f"One.\n\n{'ab' * 600}", "-o", "a.m4b")
    assert os.listdir() == ["notes.m4b"]
