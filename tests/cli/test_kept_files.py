"""No command destroys a file of the user's, and repeating one simply works."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import hmmtts

MINE = b"Something of mine, which took long to make.\n"
SUBTITLES = (
    "1\n00:00:01,000 --> 00:00:02,000\nHello\nthere.\n\n2\n00:00:03,000 --> 00:00:04,000\nBye.\n"
)


@pytest.fixture(autouse=True)
def inputs(in_empty_folder, speakers):
    shutil.copytree(speakers / "low", "low")


@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("adapt low/low1.wav --method none -o a.voice", "a.voice"),
        ("say Hi -o a.wav", "a.wav"),
        ("say Hi -o a.mgc", "a.mgc"),
        ("say Hi -o a.mgc", "a.lf0"),
        ("say Hi -o a.wav --timings a.json", "a.json"),
        ("say Hi --out-dir out", "out/0001.wav"),
        ("transform low/low0.wav --out-dir out", "out/low0.wav"),
        ("prepare low --jobs 1 -o a.json", "a.json"),
        ("prepare low --jobs 1 --report out", "out/index.html"),
        ("align low --out-dir out --format textgrid", "out/low1.TextGrid"),
        ("listen low -o a.html", "a.html"),
        ("export TINY -o a.htsvoice", "a.htsvoice"),
        ("export TINY --for festival -o out", "out/festvox/out.scm"),
    ],
)
def test_a_file_is_kept_unless_forced(cli, command, victim):
    tiny = Path(__file__).parents[1] / "voice/released/format-1.voice"
    words, path = [tiny if word == "TINY" else word for word in command.split()], Path(victim)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(MINE)
    before = set(Path().rglob("*"))
    message = cli.refuses(*words)
    assert path.name in message and "--force" in message
    assert (path.read_bytes(), set(Path().rglob("*"))) == (MINE, before)

    cli.ok(*words, "--force")
    cli.ok(*words)
    assert path.read_bytes() != MINE
    if not victim.endswith(words[-1]):  # we chose its name
        with path.open("ab") as file:
            file.write(b"A correction.")
        assert "changed" in cli.refuses(*words)


def test_one_kind_of_file_never_takes_the_place_of_another(cli, tiny):
    shutil.copy(tiny.voice, "b.voice")
    assert "is audio, not a voice" in cli.refuses("adapt", "-o", "low/low0.wav", "low/low1.wav")
    assert "is audio, not a voice" in cli.refuses("train", "low", "-o", "low/low0.wav")
    assert "is a voice, not an HTS voice" in cli.refuses("export", "slt", "-o", "b.voice")
    with pytest.raises(hmmtts.InputError, match="is audio"):
        hmmtts.load().save("low/low0.wav")
    Path("notes").write_bytes(MINE)
    with pytest.raises(hmmtts.InputError, match="not audio"):
        hmmtts.say("Hi").save("notes")


def test_the_report_of_an_evaluation_is_checked_before_the_work(cli):
    Path("scores.csv").write_bytes(MINE)
    assert "scores.csv" in cli.refuses("evaluate", "low", "--report", ".")


def test_a_file_behind_standard_input_is_an_input(tmp_path, cli):
    Path("s.srt").write_text(SUBTITLES)
    outputs = "-o", tmp_path / "a.wav", "--timings", tmp_path / "s.srt", "--force"
    with open("s.srt") as text, cli.start("say", *outputs, stdin=text) as process:
        assert b"also an input" in process.communicate()[1]
    assert Path("s.srt").read_text() == SUBTITLES


def test_a_repeat_leaves_no_stale_file_and_removes_none_of_the_users(cli):
    def names():
        return sorted(name for name in os.listdir("out") if name[0] != ".")

    cli.ok("say", "One\nTwo\nThree\nFour", "--out-dir", "out")
    Path("out/0004.wav").write_bytes(MINE)
    assert cli("say", f"One\n{'x' * 2000}", "--out-dir", "out").status == 2
    assert names() == ["0001.wav", "0004.wav"]
    cli.ok("align", "low", "--out-dir", "out")
    Path("low/low1.txt").write_text("")
    cli.ok("align", "low", "--out-dir", "out")
    assert names() == ["0001.wav", "0004.wav", "low0.lab"]


@pytest.mark.parametrize(
    ("name", "text", "parts"),
    [
        ("t.srt", SUBTITLES, ["Hello there.", "Bye."]),
        ("t.txt", SUBTITLES, ["Hello there.", "Bye."]),
        ("t.md", "# Hello\n\n[Good](a.md)\nbye.\n\n---\n", ["Hello.", "Good bye."]),
        ("t.html", "<title>No</title><p>Hello\nthere.<p>Bye.", ["Hello there.", "Bye."]),
        ("t.ssml", "<speak>\n<s>Hello\nthere.</s>\n</speak>\n", ["Hello there."]),
    ],
)
def test_a_folder_gets_the_words_of_a_document_and_not_its_markup(cli, name, text, parts):
    Path(name).write_text(text)
    files = cli.json("say", "--text-file", name, "--out-dir", "out")["files"]
    for file, part in zip(files, parts, strict=True):
        hmmtts.say(part).save("expected.wav")
        assert Path(file).read_bytes() == Path("expected.wav").read_bytes()


@pytest.mark.parametrize("flag", ["--voice", "--lexicon", "--text-file", "-o"])
def test_a_second_file_never_silently_replaces_the_first(cli, flag):
    assert "given twice" in cli.refuses("say", "Hi", flag, "slt", flag, "bdl")


@pytest.mark.skipif(sys.platform == "win32", reason="compares POSIX paths")
def test_what_is_shared_names_no_folder_of_the_user(cli, tmp_path, tiny):
    Path("low/broken.wav").write_bytes(MINE)
    Path("low/broken.txt").write_text("Hello.")
    corpus = tmp_path / "low"
    cli.ok("prepare", corpus, "--jobs", 1, "--report", tmp_path / "shared/prepared")
    cli.ok("evaluate", corpus, "--method", "none", "--report", tmp_path / "shared/evaluated")
    cli.ok("export", tiny.voice, "--for", "festival", "-o", tmp_path / "shared/festival")
    contents = [path.read_bytes() for path in Path("shared").rglob("*") if path.is_file()]
    assert sum(b"broken.wav" in content for content in contents) == 3
    assert not any(tmp_path.name.encode() in content for content in contents)


def test_info_shows_that_a_voice_holds_a_lexicon(cli):
    Path("names.lex").write_text("niamh N IY1 V\n")
    hmmtts.load("slt", lexicon="names.lex").save("a.voice")
    assert "the user's lexicon (1 word)" in cli.ok("info", "a.voice").out
    assert "lexicon" not in cli.ok("info", "slt").out
