"""The manual's examples run. Those that need a cluster, discs or a recipe are only parsed."""

import json
import os
import re
import shlex
import shutil
import sys
import warnings
from argparse import Namespace
from contextlib import ExitStack
from importlib.util import find_spec
from io import BytesIO, TextIOWrapper
from pathlib import Path

import pytest

import hmmtts
from hmmtts.api.voices import bundled_voices
from hmmtts.audio import player
from hmmtts.cli.main import COMMANDS, parser_for
from hmmtts.controls.table import PRESETS
from hmmtts.vocoder.interface import VOCODERS
from scripts import demo, samples
from tests.servers.client import Client
from tests.servers.conftest import server_process
from tests.text.markup.epubs import write_epub

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "recipes/README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda x: x.relative_to(ROOT).as_posix())

# The options that name something to read.
CORPUS = ("corpus", "lexicon", "language")
INPUTS = {
    "say": ("text_file", "labels", "features", "voice", "lexicon", "like"),
    "adapt": ("recordings", "voice", "lexicon"),
    "transform": ("input",),
    "mcd": ("reference", "synthetic"),
    "export": ("voice",),
    "label": ("text_file", "voice", "language", "lexicon"),
    "questions": ("voice", "language"),
    "info": ("voice",),
    "prompts": (*CORPUS, "text_file"),
    "prepare": CORPUS,
    "train": CORPUS,
    "align": ("corpus", "voice", "lexicon", "labels"),
    "evaluate": ("corpus", "voice", "labels"),
    "warp": ("corpus", "voice"),
    "listen": ("inputs", "reference"),
    "studio": ("voice",),
    "wyoming": ("voice",),
}
NAMES = (
    *bundled_voices(),
    "english",
    "letters",
    *["espeak:de"] * bool(find_spec("espeakng_loader")),
)
NEEDS_MORE = re.compile(r"dask")
STUDIO = "http://127.0.0.1:8765/"


def blocks(page, kinds):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [body for kind, body in found if kind in kinds]


def command_lines(page):
    """Yield the arguments of each `hmmtts` command, up to any pipe or redirection."""
    for block in blocks(page, ("sh", "bash", "")):
        for line in re.findall(r"(?:^|\| )hmmtts (.*)", block.replace("\\\n", " "), re.MULTILINE):
            words = shlex.split(line, comments=True)
            ends = [i for i, word in enumerate(words) if word in ("|", ">", "<", "&", "&&")]
            yield words[: min(ends, default=None)]


def write_answers(folder):
    """Answer the first trial of the test that the page has just made."""
    key = json.loads(next(Path().glob("*.key.json")).read_text())
    systems = [0] if key["test"] in ("mos", "dmos") else [0, 1]
    answer = {"sentence": 0, "systems": systems, "answer": 1, "seconds": 1}
    head = {"format": "hmmtts listening answers 1", "id": key["id"], "listener": 1, "session": "a"}
    Path(folder).mkdir()
    Path(folder, "1.json").write_text(json.dumps(head | {"trials": 1, "answers": [answer]}))


@pytest.fixture
def provide(cli, clip, corpus, speakers, tiny, page, monkeypatch):
    """Make a stand-in for a file of the reader's own, and say whether there is one."""
    monkeypatch.setattr(player, "find_player", lambda: "none")
    monkeypatch.setattr(player, "play", lambda blocks, rate: list(blocks))

    def make(name, role=""):
        suffix = Path(name).suffix
        if name in NAMES or os.path.exists(name):
            return True
        if os.path.isabs(name) or re.search(r"\.\.|[$:]", name) or role == "language":
            return False
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        if suffix in (".wav", ".flac", ".mp3"):
            shutil.copy(clip[0], name)
        elif suffix == ".voice":
            shutil.copy(tiny.voice, name)
        elif suffix == ".htsvoice":
            cli.ok("export", tiny.voice, "-o", name)
        elif suffix == ".epub":
            write_epub(name)
        elif suffix == ".lab":
            Path(name).write_text(cli.ok("label", "Hello.").out)
        elif suffix in (".xml", ".ssml"):
            Path(name).write_text([*blocks(page, ("xml",)), "<speak>Hello.</speak>"][0])
        elif suffix == ".txt":
            Path(name).write_text("hello HH AH0 L OW1" if role == "lexicon" else "Hello.\nBye.\n")
        elif name == "answers":
            write_answers(name)
        elif not suffix and role not in ("labels", "features", "voice"):
            shutil.copytree(corpus if role == "training" else speakers / "low", name)
        return os.path.exists(name)

    return make


@each_page
def test_commands(cli, provide, tiny, page, monkeypatch):
    for name, *arguments in command_lines(page):
        if name.startswith("-") or "--help" in arguments:
            cli.ok(name, *arguments)
            continue
        options = vars(parser_for(name).parse(arguments))
        if options.get("output") == "-" or options.get("keep_times"):
            continue
        if any(options.get(x) for x in ("recipe", "dask", "part", "questions")):
            continue
        if name == "train" and (options["corpus"][1:] or options["labels"] or options["language"]):
            continue
        monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(b"Hello.\n")))
        given = {role: options[role] for role in INPUTS[name] if options[role]}
        needs_many = name in ("prepare", "train") or options.get("test_on")
        files = [
            (x, "training" if role == "corpus" and needs_many else role)
            for role, xs in given.items()
            for x in ([xs] if isinstance(xs, str) else xs)
        ]
        if not all(provide(*file) for file in files):
            continue
        if name in ("studio", "wyoming"):
            with server_process(Path.cwd(), name, *arguments, "--host", "127.0.0.1") as address:
                assert address.startswith("tcp://") or Client(address)("/v1/models").status == 200
        elif name == "train":  # from the stages of `tiny`, where they fit
            work = shutil.copytree(tiny.work, options["work"] or "work", dirs_exist_ok=True)
            cli.ok(name, *arguments, "--work", work, "--jobs", 1)
        else:
            cli.ok(name, *arguments)


@each_page
@pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")
def test_python(provide, tiny, page):
    names = {"hmmtts": hmmtts}
    for block in blocks(page, ("python",)):
        compile(block, page.name, "exec")
        files = re.findall(r'(?<!save\()"([\w./-]+\.[a-z]\w+)"', block)
        if NEEDS_MORE.search(block):
            continue
        for work in re.findall(r'work="(.*?)"', block):
            shutil.copytree(tiny.work, work)
        corpora = re.findall(r'hmmtts\.(?:train|prepare|align|evaluate)\("(.*?)"', block)
        if all(map(provide, files)) and all(provide(x, "training") for x in corpora):
            with warnings.catch_warnings(), ExitStack() as servers:
                if STUDIO in block:
                    address = servers.enter_context(server_process(Path.cwd(), "studio"))
                    block = block.replace(STUDIO, address)
                exec(block, names)


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_every_flag_is_in_the_manual():
    manual = set(re.findall(r"-[-a-z0-9]+", (ROOT / "docs/commands.md").read_text("utf-8")))
    for name in COMMANDS:
        flags = {flag for action in parser_for(name)._actions for flag in action.option_strings}
        assert flags - {"-h"} <= manual


def test_the_demo_prints_a_warp_and_a_lower_mcd(capsys, speakers):
    recordings = sorted(map(str, (speakers / "low").glob("*.wav")))
    bare = [shutil.copy(recordings[0], "me.wav")]
    cases = {"slt stand in": [], "on 1 other recording": recordings, "want of transcripts": bare}
    for meaning, given in cases.items():
        demo.main(Namespace(recordings=given, text=None, out_dir="demo", force=False))
        told = capsys.readouterr().out
        before, _, after = map(float, re.findall(r"([\d.]+) dB", told))
        assert meaning in told
        assert re.search(r"Warp: [-+]0\.\d+", told)
        assert after < before


def test_the_page_of_samples_plays_each_voice_vocoder_and_preset(clip):
    samples.main(
        Namespace(recording=clip[0], said=None, text="Hi.", output="samples.html", force=False)
    )

    page = Path("samples.html").read_text("utf-8")
    sounds = dict(re.findall(r'<figcaption>(.*?)</figcaption><audio src="data:(.*?)"', page))
    expected = {*bundled_voices(), *VOCODERS, *PRESETS, "The recording", "Before", "After"}
    assert expected - sounds.keys() <= ({"mlsa"} if find_spec("pysptk") is None else set())
    assert len({sounds[name] for name in (*PRESETS, "Before", "After")}) == len(PRESETS) + 2
