"""Tiny stand-ins for the files that the manual takes its reader to have."""

import json
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import hmmtts
from tests.cli.conftest import SENTENCES
from tests.cli.corpora import chapter
from tests.corpus.builders import Clip, wsj0
from tests.text.markup.epubs import PAGE, write_epub

# Model-written. slt reads them as English, which is speech enough to train on.
GERMAN = "Der Hund ist im Garten.", "Wir haben ein Haus.", "Guten Tag, Anna.", "Es regnet heute."
SPANISH = "Como ese queso.", "Cose ese saco.", "Esa cama seca.", "Me asomo a esa casa."


def spoken_corpus(texts, name):
    Path(name).mkdir()
    for number, text in enumerate(texts):
        hmmtts.say(text).save(f"{name}/{number}.wav")
        Path(name, f"{number}.txt").write_text(text, "utf-8")


def articulated(name):
    spoken_corpus(SENTENCES[:3], name)
    for path in Path(name).glob("*.wav"):
        frames = round(soundfile.info(path).duration * 200)
        values = np.random.default_rng(0).normal(size=(frames, 12))
        values.astype("<f4").tofile(path.with_suffix(".ema"))


def wsj_clips():
    """Two women to train on, and a man to test on."""
    speakers = [("011", "f", 0.0, SENTENCES[:3]), ("012", "f", 0.04, SENTENCES[3:6])]
    speakers += [("440", "m", -0.05, ("The boys ran home.", "We left the table."))]
    return [
        Clip(f"{name}c020{n}", sex, text, (hmmtts.say(text, warp=warp).samples * 32767).astype("h"))
        for name, sex, warp, texts in speakers
        for n, text in enumerate(texts)
    ]


def book(name):
    lines = chapter.CHAPTER[:16]  # over the 40 s at which a recording is cut
    chapter.join(Path(name, "chapter1.flac"), [chapter.spoken(x) for x in lines])
    Path(name, "chapter1.txt").write_text(" ".join(lines))


def answers(name):
    """Answer the first trial of the test that the page has just made."""
    key = json.loads(Path("test.key.json").read_text())
    answer = {"sentence": 0, "systems": [0, 1], "answer": 1, "seconds": 1}
    head = {"format": "hmmtts listening answers 1", "id": key["id"], "listener": 1, "session": "a"}
    Path(name).mkdir()
    Path(name, "1.json").write_text(json.dumps(head | {"trials": 1, "answers": [answer]}))


def makers(corpus, speakers, voice):
    """For each name, a function that makes it."""

    def recording(name, number=0):
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy(speakers / f"low/low{number}.wav", name)

    return {
        **dict.fromkeys(("me.wav", "one.wav", "natural.wav"), recording),
        **dict.fromkeys(("two.wav", "synthetic.wav"), partial(recording, number=1)),
        **dict.fromkeys(
            ("recordings", "ours", "theirs"), partial(shutil.copytree, speakers / "low")
        ),
        "list.csv": lambda _: recording("clips/001.wav"),
        "my-recordings": partial(shutil.copytree, corpus),
        "test-corpus": partial(shutil.copytree, speakers),
        "me.voice": partial(shutil.copy, voice),
        "lines.txt": lambda name: Path(name).write_text("Hello.\nBye.\n"),
        "novel.epub": partial(
            write_epub, changes={"O/text/a b.xhtml": PAGE.format("Zorblat left.")}
        ),
        "discs": lambda name: wsj0(Path(name), wsj_clips()),
        "german": partial(spoken_corpus, GERMAN),
        "grabaciones": partial(spoken_corpus, SPANISH),
        "articulated": articulated,
        "book": book,
        "answers": answers,
    }


def inputs(code):
    """The names in a command or a program, but for those that it writes."""
    return re.findall(r"[\w.-]+", re.sub(r'(-o |> |save\(")\S+|#.*', "", code))
