import json
import shutil
from pathlib import Path

import numpy as np
import pysubs2
import pytest
import soundfile

import hmmtts
from hmmtts.alignment.long_recordings.corpus import find_cuts
from hmmtts.api.adaptation_input import AdaptationInput
from hmmtts.api.adapting import run_adaptation
from hmmtts.audio.reading import read_audio, read_blocks
from hmmtts.corpus.load import load_corpus
from hmmtts.labels.textgrids import parse_textgrid
from tests.cli.corpora.chapter import CHAPTER, RATE, join, spoken

pytestmark = pytest.mark.filterwarnings("ignore:scarce|speech is scarce")
PREFACE = "This recording was made by a volunteer, and anyone may copy it."
WRONG = CHAPTER[19].replace("council", "shopkeepers")


@pytest.fixture(scope="module")
def flawed(tmp_path_factory):
    """A preface, a false start, a paragraph that is not read, and a wrong word."""
    folder = tmp_path_factory.mktemp("flawed")
    said = [PREFACE, *CHAPTER[:4], "By noon the whole", *CHAPTER[4:10], *CHAPTER[14:]]
    spans = join(folder / "chapter.wav", map(spoken, said))
    (folder / "chapter.txt").write_text(" ".join(CHAPTER).replace(CHAPTER[19], WRONG))
    return folder, dict(zip(said, spans, strict=True))


def prepared(cli, folder, *options):
    found = cli.json("prepare", folder, "-o", "m.json", "--jobs", 1, *options)
    seconds = sum(found[f"{kind}_seconds"] for kind in ("audio", "skipped", "left_out"))
    assert seconds == pytest.approx(soundfile.info(folder / "chapter.wav").duration, abs=0.01)
    return found, json.loads(Path("m.json").read_text())["utterances"]


def holds_exactly_its_words(piece, spans):
    heard = [text for text, (a, b) in spans.items() if a < piece["end"] and b > piece["start"]]
    first, last = spans[heard[0]][0], spans[heard[-1]][1]
    return " ".join(heard) == piece["text"] and piece["start"] <= first and piece["end"] >= last


def test_a_flawed_reading_is_cut_and_its_flaws_are_listed(cli, flawed):
    folder, spans = flawed
    found, pieces = prepared(cli, folder)
    exact = [piece["text"] for piece in pieces if holds_exactly_its_words(piece, spans)]
    assert exact == [*CHAPTER[:10], *CHAPTER[14:19], *CHAPTER[20:]]
    assert all(piece["text"] in CHAPTER[19] for piece in pieces if piece["text"] not in exact)
    reasons = "\n".join(item["reason"] for item in found["left_out"] + found["skipped"])
    assert reasons.count("the text lacks what is said") >= 2
    assert 'not found in the speech ("An old man climbed' in reasons
    assert "shopkeepers" in reasons


def test_a_language_with_no_voice_starts_from_the_pauses(cli, flawed):
    folder, spans = flawed
    _, pieces = prepared(cli, folder, "--language", "letters")
    assert sum(holds_exactly_its_words(piece, spans) for piece in pieces) >= 22


def test_loose_subtitles_that_cut_sentences_are_refined(cli):
    said = CHAPTER[:8]
    spans = dict(zip(said, join(Path("in/chapter.wav"), map(spoken, said)), strict=True))
    timed = [
        (word, start + (end - start) * n / len(text.split()) + 0.4)
        for text, (start, end) in spans.items()
        for n, word in enumerate(text.split())
    ]
    cues = pysubs2.SSAFile()
    for cue in (timed[i : i + 7] for i in range(0, len(timed), 7)):
        text = " ".join(word for word, _ in cue)
        cues.append(pysubs2.SSAEvent(1000 * cue[0][1], 1000 * cue[-1][1] + 250, text=text))
    cues.save("in/chapter.srt")
    _, pieces = prepared(cli, Path("in"))
    assert [x["text"] for x in pieces if holds_exactly_its_words(x, spans)] == said
    assert "chapter.srt" in cli.refuses("align", "in", "--out-dir", "in", "--format", "srt")


def test_a_text_of_something_else_is_refused(cli, flawed):
    shutil.copytree(flawed[0], "in")
    join(Path("in/chapter.wav"), [*map(spoken, CHAPTER[:15])] * 3)
    Path("in/chapter.txt").write_text(" ".join(CHAPTER[15:]))
    assert "its text was not found" in cli("prepare", "in", "--jobs", 1).err


def test_align_writes_one_file_of_subtitles_and_doubts_the_wrong_word(cli, flawed):
    folder, spans = flawed
    outcome = cli.ok("align", folder, "--out-dir", ".", "--format", "vtt")
    cues = {cue.plaintext.replace("\n", " "): cue for cue in pysubs2.load("chapter.vtt")}
    assert (
        " ".join(cues).split()
        == " ".join([*CHAPTER[:10], *CHAPTER[14:19], WRONG, *CHAPTER[20:]]).split()
    )
    for text in cues.keys() & spans.keys():
        assert np.array([cues[text].start, cues[text].end]) / 1000 == pytest.approx(
            spans[text], abs=0.25
        )
    assert outcome.err.count("in doubt") == 1


def test_align_warns_of_a_transcript_of_half_the_audio(cli):
    for name, said in {"whole": CHAPTER[:1], "partial": CHAPTER[4:6]}.items():
        join(Path(f"in/{name}.wav"), map(spoken, said))
        Path(f"in/{name}.txt").write_text(said[0])
    outcome = cli.ok("align", "in", "--out-dir", "grids", "--format", "textgrid")
    (warning,) = [line for line in outcome.err.splitlines() if "warning" in line]
    assert "partial.wav" in warning
    words = parse_textgrid(Path("grids/whole.TextGrid").read_text(), "")["words"]
    assert [word.text for word in words[:2]] == ["the", "harbour"]


@pytest.mark.parametrize("in_memory", [False, True])
def test_adapt_cuts_a_recording_that_has_its_text(in_memory):
    join(Path("a.wav"), map(spoken, [PREFACE, *CHAPTER[:13]]))
    audio = read_audio("a.wav") if in_memory else "a.wav"
    with pytest.warns(hmmtts.InputWarning, match="differ, first at 0:00"):
        _, report = run_adaptation(
            hmmtts.load("average"),
            AdaptationInput(audio, " ".join(CHAPTER[:13])),
            "t1",
            pulses=False,
        )
    assert report["utterances"] == 13


def test_blocks_join_into_the_recording(flawed):
    path = flawed[0] / "chapter.wav"
    blocks = [block.samples for block in read_blocks(path, 1.5, 70.0)]
    assert [len(block) / RATE for block in blocks] == [30, 30, 8.5]
    np.testing.assert_array_equal(np.concatenate(blocks), read_audio(path, 1.5, 70.0).samples)


@pytest.mark.parametrize(("first", "gap"), [(0, 0.3), (10, 0.2), (20, 0.0)])
def test_clean_sentences_with_exact_subtitles_are_all_kept(shared, first, gap, average):
    takes = load_corpus(shared / "corpora/slt-test").utterances[first : first + 20]
    sounds = [np.pad(u.read().samples, (0, int(gap * RATE))) for u in takes]
    hmmtts.Audio(np.concatenate(sounds), RATE).save("talk.wav")
    subtitles, starts = pysubs2.SSAFile(), np.cumsum([0, *map(len, sounds)]) * 1000 // RATE
    for u, start in zip(takes, starts.tolist(), strict=False):
        subtitles.append(pysubs2.SSAEvent(start, start + round(1000 * u.seconds), text=u.text))
    subtitles.save("talk.srt")
    pieces = find_cuts(load_corpus("talk.wav", will_cut=True), average.language, average)["talk"]
    assert [x.text for x in pieces if not x.fault] == [u.text for u in takes]


def test_align_doubts_a_transcript_that_lacks_any_sentence(shared):
    takes = load_corpus(shared / "corpora/bdl-100").utterances
    for first in range(0, 12, 3):
        three = takes[first : first + 3]
        for lacking in range(4):
            name = f"{'lacks' if lacking < 3 else 'whole'}-{first}-{lacking}"
            hmmtts.Audio(np.concatenate([u.read() for u in three]), RATE).save(f"{name}.wav")
            text = " ".join(u.text for n, u in enumerate(three) if n != lacking)
            Path(f"{name}.txt").write_text(text)
    with pytest.warns(hmmtts.InputWarning):
        found = hmmtts.align(".", "out")
    assert [x["id"][:5] for x in found["suspect"] + found["skipped"]] == ["lacks"] * 12
