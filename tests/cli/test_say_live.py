"""`say` for other programs: timings, and a pipe that is spoken as it arrives."""

import json
import os
import threading
from pathlib import Path

import pysubs2
import pytest
from praatio import textgrid

import hmmtts
from hmmtts.api.io import to_pcm16

TEXT = (
    'Dr. Lee said, "A well-known map costs $3.50." Nobody in the little shop by the harbour '
    "believed a word of it, and so they all went home again before the rain began."
)


def pcm(text):
    return to_pcm16(hmmtts.say(text).samples).tobytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_points_into_the_file_as_it_is_written(cli, encoding):
    text = "A cafe\u0301.\r\n\r\nIt costs\r\n$3.50."
    Path("in.txt").write_bytes(text.encode(encoding))

    cli.ok("say", "--text-file", "in.txt", "-o", "a.wav", "--timings", "a.json")

    data, speech = json.loads(Path("a.json").read_text()), hmmtts.say(text)
    assert data["words"] == [word._asdict() for word in speech.words] and data["marks"] == []
    assert data["words"][-1]["offset"] == text.index("$")
    assert data["phones"][0] == vars(speech.phones[0])
    assert Path("a.wav").read_bytes()[44:] == pcm("A café.\n\nIt costs\n$3.50.")


@pytest.mark.parametrize("name", ["a.srt", "a.VTT"])
def test_subtitles_keep_the_texts_punctuation_in_short_cues(cli, name):
    cli.ok("say", TEXT, "-o", "a.wav", "--timings", name)

    cues, words = pysubs2.load(name), hmmtts.say(TEXT).words
    assert " ".join(cue.plaintext for cue in cues).split() == TEXT.split()
    assert max(len(line) for cue in cues for line in cue.plaintext.split("\n")) <= 42
    assert cues[-1].end == pytest.approx(1000 * words[-1].end, abs=1)


def test_subtitles_and_textgrids_of_ssml_hold_no_markup(cli):
    text = '<speak><s>"<emphasis>Yes</emphasis>," I <mark name="a b"/>said.</s><s>Go!</s></speak>'
    for name in ("a.srt", "a.TextGrid"):
        cli.ok("say", "--ssml", text, "-o", "a.wav", "--timings", name)

    assert [cue.plaintext for cue in pysubs2.load("a.srt")] == ['"Yes," I said.', "Go!"]
    grid = textgrid.openTextgrid("a.TextGrid", False)
    assert [word.label for word in grid.getTier("words").entries] == ["Yes", "I", "said", "Go"]
    assert grid.maxTimestamp == pytest.approx(hmmtts.say(text, ssml=True).seconds)


def test_a_files_markup_follows_its_name_and_punctuation_is_named(cli):
    text = "# Maps\n\nSee *the* [guide](https://example.org/a.b), now.\n"
    Path("in.md").write_text(text)
    for name in ("a.srt", "a.json"):
        cli.ok("say", "--text-file", "in.md", "-o", "a.wav", "--timings", name)
    cli.ok("say", "Yes, no", "--punctuation", "all", "-o", "b.wav")
    cli.ok("say", "--text-file", "in.md", "-o", "a.mgc")

    assert " ".join(cue.plaintext for cue in pysubs2.load("a.srt")) == "Maps See the guide, now."
    assert json.loads(Path("a.json").read_text())["words"][3]["offset"] == text.index("guide")
    assert Path("a.lf0").stat().st_size == 4 * len(hmmtts.generate(text, markup="markdown").lf0)
    assert Path("b.wav").stat().st_size > len(pcm("Yes, no")) + 8000


def test_timings_that_cannot_be_written_are_refused_before_the_work(cli):
    Path("in.srt").write_text("Hello.")
    for words, *arguments in [
        (".TextGrid", "Hi", "-o", "a.wav", "--timings", "a.txt"),
        ("one sound", "Hi", "-o", "a.mgc", "--timings", "a.json"),
        ("is for text", "--labels", "in.srt", "-o", "a.wav", "--timings", "a.json"),
        ("also an input", "--text-file", "in.srt", "-o", "a.wav", "--timings", "in.srt"),
    ]:
        assert words in cli.refuses("say", *arguments)
    assert os.listdir() == ["in.srt"]


def test_a_pipe_is_spoken_at_a_sentences_end_and_at_an_idle_lines_end(cli, tmp_path):
    steps = [  # what is written, and all that must have been spoken before more is
        (b"Ask Dr. Lee. A caf\xc3", "Ask Dr. Lee."),
        (b"\xa9\r\nin town\r\n", "Ask Dr. Lee. A café in town."),
        (b"Is it open?", "Ask Dr. Lee. A café in town. Is it open?"),
        (b" The caf\xe9 is.\n", "Ask Dr. Lee. A café in town. Is it open? The café is."),
    ]
    with cli.start("say", "-o", "-", "--timings", tmp_path / "a.json") as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        heard = b""
        for data, spoken in steps:
            expected = pcm(spoken)
            process.stdin.write(data)
            process.stdin.flush()
            heard += process.stdout.read(44 + len(expected) - len(heard))
            assert heard[44:] == expected
        assert process.communicate()[0] == b""
        watchdog.cancel()

    last = json.loads((tmp_path / "a.json").read_text())["words"][-4]
    assert last["offset"] == b"".join(data for data, _ in steps[:3]).decode().index("open")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-le", "cp1252"])
def test_text_that_arrives_together_sounds_as_it_does_from_a_file(cli, encoding):
    text = "The café by the\nriver is “closed”\nnow.\n"

    assert cli.start("say", "-o", "-").communicate(text.encode(encoding))[0][44:] == pcm(text)
