import base64
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import fftconvolve

import hmmtts
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import decode_audio
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest
from hmmtts.corpus.manifest_file import write_manifest
from tests.cli.corpora.chapter import CHAPTER, RATE, spoken
from tests.servers.browser import chromium

pytestmark = pytest.mark.filterwarnings("ignore:scarce|speech is scarce")
REASONS = {
    "02": "noise",
    "06": "music",
    "11": "second voice",
    "15": "echo",
    "20": "another speaker",
    "23": "cut off at the end",
}
MARKUP = "28<img src=x onerror=alert(1)>"


def mixed(speech, under, decibels):
    under = np.resize(under, len(speech))
    return speech + under * speech.std() / under.std() / 10 ** (decibels / 20)


@pytest.fixture(scope="module")
def takes(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("takes"), np.random.default_rng(0)
    sounds = [spoken(text) for text in CHAPTER]
    stranger, time = spoken(CHAPTER[20], warp=-0.1, mean_pitch=110), np.arange(RATE // 2) / RATE
    notes = [np.sin(2 * np.pi * h * f * time) / h for f in (131, 330, 392) for h in range(1, 15)]
    room = random.normal(size=len(time)) * np.exp(-8 * time) / 20
    room[0] = 1
    sounds[2] = mixed(sounds[2], random.normal(size=9 * RATE), 12)
    sounds[6] = mixed(sounds[6], sum(notes) * np.exp(-3 * time), 12)
    sounds[11] = mixed(sounds[11], stranger, 6)
    sounds[15] = fftconvolve(sounds[15], room)
    sounds[20] = stranger
    sounds[23] = sounds[23][: len(sounds[23]) * 3 // 4]
    for number, (samples, text) in enumerate(zip(sounds, CHAPTER, strict=True)):
        Audio(samples, RATE).save(folder / f"{number:02d}.wav")
        (folder / f"{number:02d}.txt").write_text(text)
    (folder / f"{MARKUP}.txt").write_text("It has no recording.")
    return folder


@pytest.fixture(scope="module")
def prepared(takes, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return hmmtts.prepare(takes, report=out / "report", work=out / "work", jobs=1), out


def test_each_kind_of_bad_take_is_named_for_what_it_is(prepared):
    found = {x["id"]: x["reason"] for x in prepared[0]["suspect"] + prepared[0]["skipped"]}
    assert {id: cause for id, cause in REASONS.items() if cause in found.get(id, "")} == REASONS
    assert len(found.keys() - {*REASONS, MARKUP}) <= 1


def test_the_report_shows_the_worst_first_with_their_sound_and_words(prepared, takes):
    page = (prepared[1] / "report/index.html").read_text()
    sections = dict(re.findall(r"<section[^>]*><h3>(\w+)</h3>(.*?)</section>", page))
    assert len(sections) == 10
    assert set(REASONS) <= set(list(sections)[:7])
    words = re.findall(r'<span title="[^"]*" style="left:([\d.]+)%[^>]*>(\w+)<', sections["02"])
    assert [word for _, word in words] == re.findall(r"\w+", CHAPTER[2].lower())
    assert 0 < float(words[0][0]) < 15 < 70 < float(words[-1][0]) < 95
    sound = base64.b64decode(re.search(r"audio/flac;base64,([^\"]+)", sections["02"])[1])
    assert len(decode_audio(sound, "").samples) == len(spoken(CHAPTER[2]))
    assert "image/jpeg" in sections["02"]
    assert re.search(r"<mark>zh.\(\d\) </mark>.*\d+ of \d+ pairs of phones", page)
    assert "onerror=alert(1)&gt;" in page
    assert MARKUP not in page


def test_suspects_are_left_out_of_a_voice_by_default_and_of_a_manifest_on_request(
    cli, takes, prepared
):
    found, out = prepared
    stages = "monophones", "contexts", "screen", "cluster"
    Path("quick.toml").write_text("".join(f'[[stages]]\nname = "{x}"\n' for x in stages))
    options = takes, "--work", out / "work", "--jobs", 1
    train = "train", *options, "-o", "a.voice", "--recipe", "quick.toml"
    suspects = sorted(x["id"] for x in found["suspect"])
    assert suspects
    for command in (("prepare", *options, "--skip-suspect"), train):
        report = cli.json(*command)
        assert [x["id"] for x in report["left_out"]] == suspects
        assert report["utterances"] == found["utterances"] - len(suspects)
    assert all(f"left out {id}: " in cli.ok(*train).err for id in suspects)
    assert cli.json(*train, "--no-skip-suspect")["utterances"] == found["utterances"]


def test_a_masked_take_is_not_blamed_on_its_transcript(prepared):
    found = {x["id"]: x["reason"] for x in prepared[0]["suspect"] + prepared[0]["skipped"]}
    for id in "02", "06", "11", "15":
        assert not re.search("not match|another speaker|cut off", found[id])


@pytest.mark.parametrize(("corpus", "count"), [("bdl-100", 20), ("slt-train", 40)])
def test_no_clean_studio_take_is_suspect(shared, corpus, count, tmp_path):
    manifest = load_corpus(shared / "corpora" / corpus)
    write_manifest(Manifest(manifest.utterances[:count]), tmp_path / "few.json")
    found = hmmtts.prepare(tmp_path / "few.json", jobs=1)
    assert (found["suspect"], found["skipped"]) == ([], [])


def test_a_report_replaces_no_file_of_the_corpus(cli, own_corpus):
    (own_corpus / "index.html").write_text("<p>Mine")
    assert "index.html" in cli.refuses("prepare", own_corpus, "--report", own_corpus)


def test_the_reports_takes_play_one_at_a_time(prepared):
    with chromium("--autoplay-policy=no-user-gesture-required") as browser:
        page = browser.new_page()
        page.goto((prepared[1] / "report/index.html").as_uri())
        for player in page.locator("audio").all()[:2]:
            player.evaluate("player => player.play()")
        assert page.locator("audio").first.evaluate("player => player.paused && !player.ended")
