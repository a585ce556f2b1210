import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hmmtts

TEXT = "The café opens at 9:30."


def sound(path):
    return Path(path).read_bytes()


def test_the_command_and_python_give_the_same_bytes(cli):
    cli.ok("say", TEXT, "-o", "a.wav", "--rate", 1.5, "--warp", "-5e-2")
    cli.ok("say", "--rate", 1.5, *TEXT.split(), "--warp", -0.05, "-o", "b.wav", "--seed", 1)
    hmmtts.say(TEXT, rate=1.5, warp=-0.05).save("c.wav")
    assert sound("a.wav") == sound("c.wav") != sound("b.wav")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_text_file_gives_a_file_for_each_line_that_is_not_empty(cli, encoding):
    Path("my líst.txt").write_bytes(f"\r\nYes.\r\n \r\n* * *\r\n{TEXT}\r\n".encode(encoding))
    files = cli.json("say", "--text-file", "my líst.txt", "--out-dir", "out/new")["files"]
    assert [Path(file).name for file in files] == ["0001.wav", "0002.wav", "0003.wav"]
    hmmtts.say(TEXT).save("alone.wav")
    assert sound(files[2]) == sound("alone.wav")


def test_a_line_that_cannot_be_said_spoils_no_other(cli):
    Path("lines.txt").write_text("<speak>Yes.</speak>\n<speak>No.\n<speak>Maybe.</speak>")
    line = cli.refuses("say", "--ssml", "--text-file", "lines.txt", "--out-dir", "out")
    assert "lines.txt, line 2" in line
    assert sorted(os.listdir("out")) == ["0001.wav", "0003.wav"]


def test_ssml_breaks_last_as_long_as_they_say(cli):
    for seconds in (1, 2):
        text = f'<speak>One <break time="{seconds}s"/> two</speak>'
        cli.ok("say", "--ssml", text, "-o", f"{seconds}.flac")
    assert soundfile.info("2.flac").frames - soundfile.info("1.flac").frames == 16000


def test_labels_go_to_features_and_features_to_the_same_sound(cli):
    os.mkdir("labels")
    for stem in ("yes", "no"):
        Path(f"labels/{stem}.lab").write_text(cli.ok("label", stem).out)
    cli.ok("say", "--labels", "labels", "--out-dir", "direct")
    cli.ok("say", "--labels", "labels", "--out-dir", "raw", "--format", "mgc")
    cli.ok("say", "--features", "raw", "--out-dir", "vocoded")
    for stem in ("yes", "no"):
        direct, vocoded = (soundfile.read(f"{x}/{stem}.wav")[0] for x in ("direct", "vocoded"))
        assert len(direct) == 80 * len(np.fromfile(f"raw/{stem}.lf0", "<f4"))
        np.testing.assert_allclose(vocoded, direct, atol=5e-3)


def test_a_lexicon_overrides_and_guessed_words_print_as_one(cli):
    Path("words.txt").write_text("tomato t ah0 m aa1 t ow2\n")
    assert "-aa+" in cli.ok("label", "tomato", "--lexicon", "words.txt").out
    cli.ok("say", "tomato", "--lexicon", "words.txt", "-o", "a.wav")
    cli.ok("say", "tomato", "-o", "b.wav")
    assert sound("a.wav") != sound("b.wav")

    guesses = cli.ok("label", "--guessed", "The flarnish blicket.").out
    assert [line.split()[0] for line in guesses.splitlines()] == ["flarnish", "blicket"]
    Path("guesses.txt").write_text(guesses)
    assert cli.ok("label", "--guessed", "flarnish", "--lexicon", "guesses.txt").out == ""
    again = cli.ok("label", "flarnish blicket", "--lexicon", "guesses.txt").out
    assert again == cli.ok("label", "flarnish blicket").out


def test_words_are_printed_on_one_line(cli):
    assert cli.ok("label", "--words", "-5. Dr. Lee!").out == "minus five doctor lee\n"


def test_a_control_picks_its_vocoder_even_at_its_neutral_value(cli):
    cli.ok("say", "Hello.", "--oq", 1, "-o", "a.wav")
    hmmtts.say("Hello.", vocoder="gpf").save("gpf.wav")
    hmmtts.say("Hello.").save("plain.wav")
    assert sound("a.wav") == sound("gpf.wav") != sound("plain.wav")


@pytest.mark.parametrize("vocoder", ["straight", "natural"])
def test_like_is_adapt_then_say(cli, clip, vocoder):
    cli.ok("say", "Hello.", "--like", clip[0], "--vocoder", vocoder, "-o", "a.wav")
    hmmtts.say("Hello.", hmmtts.adapt("average", clip[0]), vocoder=vocoder).save("b.wav")
    assert sound("a.wav") == sound("b.wav")
