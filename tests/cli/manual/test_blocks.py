"""Each page's commands and code run in its order, in one folder, as a reader would run them."""

import doctest
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from importlib.util import find_spec
from io import BytesIO, TextIOWrapper
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import hmmtts
from hmmtts.audio import player
from hmmtts.training import refitting
from tests.cli.manual import stand_ins
from tests.cli.manual.pages import ROOT, blocks, each_page, prose
from tests.servers.client import Client
from tests.servers.conftest import server_process

STUDIO = "http://127.0.0.1:8765/"
NEEDS = {"espeak:": "espeakng_loader", "dask ": "distributed", "import OpenAI": "openai"}


def lines(block):
    return [x for x in block.body.replace("\\\n", " ").splitlines() if x.strip()]


def is_run_by_ci(words):
    """Commands that install, or start the tests, are run around the tests and not within them."""
    if words[:2] == ["pip", "install"]:
        installing = (ROOT / "run.py").read_text() + (ROOT / ".ci/check_install.py").read_text()
        extras = re.findall(r"\[(\w+)\]", words[-1])
        assert all(f'"{extra}"' in installing for extra in extras)
        return True
    if words[:2] == ["python", "run.py"] and words[2] != "demo":
        assert f"python3 run.py {words[2]}" in (ROOT / ".ci/run").read_text()
        return True
    return False


class Reader:
    """Someone who follows a page. hmmtts runs in this process, and other programs in a shell."""

    def __init__(self, cli, makers, work, monkeypatch, running):
        self.cli, self.makers, self.work = cli, makers, work
        self.monkeypatch, self.running = monkeypatch, running
        self.module, self.studio = ModuleType("my_package"), None
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.dask_port = str(free.getsockname()[1])
        home = str(Path.cwd() / "home")
        self.environment = {k: x for k, x in os.environ.items() if not k.startswith("XDG_")} | {
            "HOME": home,
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "PYTHONPATH": str(ROOT),
        }

    def prepare(self, code):
        """Make what the code reads, and point it at this test's own servers."""
        for sign, module in NEEDS.items():
            if sign in code and not find_spec(module):
                pytest.skip(f"needs {module}")
        for name in stand_ins.inputs(code):
            if name in self.makers and not os.path.exists(name):
                self.makers[name](name)
        return code.replace(STUDIO, self.studio or STUDIO).replace("8786", self.dask_port)

    def follow(self, block):
        if block.file == "pyproject.toml":
            self.install(tomllib.loads(block.body)["project"]["entry-points"])
        elif block.file:
            self.prepare(block.file)
            Path(block.file).parent.mkdir(exist_ok=True)
            Path(block.file).write_text(block.body, "utf-8")
        elif block.kind == "python":
            assert self.studio or STUDIO not in block.body
            exec(self.prepare(block.body), vars(self.module))
        elif block.kind == "pycon":
            names = {"np": np, **vars(hmmtts.hsmm), **vars(hmmtts.vtln)}
            example = doctest.DocTestParser().get_doctest(block.body, names, "example", None, 0)
            assert not doctest.DocTestRunner().run(example).failed
        elif block.kind == "sh":
            for line in lines(block):
                self.type(line)
                for output in re.findall(r"^[^#]*? -o (\S+)", line):
                    assert os.path.getsize(output)

    def install(self, groups):
        """Install the page's code as a package with these entry points."""
        folder = Path("my_package-1.0.dist-info")
        folder.mkdir()
        (folder / "METADATA").write_text("Name: my_package\nVersion: 1.0\n")
        with open(folder / "entry_points.txt", "w") as file:
            for group, points in groups.items():
                print(f"[{group}]", *map(" = ".join, points.items()), sep="\n", file=file)
        self.monkeypatch.syspath_prepend(Path.cwd())
        self.monkeypatch.setitem(sys.modules, self.module.__name__, self.module)

    def type(self, line):
        if is_run_by_ci(words := shlex.split(line, comments=True)):
            return
        if words[:3] == ["python", "run.py", "demo"]:
            return  # test_demo.py runs it
        assert self.studio or words[0] != "curl"
        line = self.prepare(line)
        words = shlex.split(line, comments=True)
        if words[0] == "echo" and words[3] == "hmmtts":
            self.monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(f"{words[1]}\n".encode())))
            words = words[3:]
        if words[0] == "hmmtts":
            return self.hmmtts(*words[1:])
        program = words[words.index("|") + 1 if "|" in words else 0]
        if not (shutil.which(program, path=self.environment["PATH"]) and shutil.which("bash")):
            pytest.skip(f"needs bash and {program}")
        if words[-1] == "&":
            process = self.running.enter_context(subprocess.Popen(words[:-1], env=self.environment))
            self.running.callback(process.terminate)
        else:
            line = re.sub(r"^python ", f"python {shlex.quote(str(ROOT))}/", line)
            subprocess.run(
                ["bash", "-eo", "pipefail", "-c", line], env=self.environment, check=True
            )

    def hmmtts(self, command, *arguments):
        if command in ("studio", "wyoming"):
            server = server_process(Path.cwd(), command, *arguments, "--port", "0")
            address = self.running.enter_context(server)
            if command == "studio":
                self.studio = address
                assert Client(address)("/v1/models").status == 200
            return
        if command in ("prepare", "train") and "--dask" not in arguments:
            arguments += "--work", self.work, "--jobs", "1"  # to share stages among the pages
        if command == "train" and "--language" in arguments:
            arguments += "--recipe", "single"  # what half an hour would get
        if ">" in arguments:
            Path(arguments[-1]).write_text(self.cli.ok(command, *arguments[:-2]).out, "utf-8")
        else:
            self.cli.ok(command, *arguments)


@pytest.fixture(scope="module")
def work(tiny, tmp_path_factory):
    return shutil.copytree(tiny.work, tmp_path_factory.mktemp("manual") / "work")


@each_page
@pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")
def test_the_page_can_be_followed(page, cli, corpus, speakers, tiny, work, monkeypatch):
    monkeypatch.setattr(player, "find_player", lambda: "none")
    monkeypatch.setattr(player, "play", lambda blocks, rate: list(blocks))
    monkeypatch.setattr(refitting, "_MOST_SENTENCES", 8)  # for a quick export to RHVoice
    with ExitStack() as running:
        makers = stand_ins.makers(corpus, speakers, tiny.voice)
        reader = Reader(cli, makers, work, monkeypatch, running)
        for block in blocks(page):
            if not block.is_excused:
                reader.follow(block)


@each_page
def test_each_block_is_run_or_says_that_it_is_not(page):
    found = list(blocks(page))
    for number, block in enumerate(found):
        later = [x.body for x in found[number:] if x.kind == "sh" and not x.is_excused]
        if block.file:
            name = block.file.split("/")[0]
            assert name == "pyproject.toml" or name in "".join(later), f"nothing reads {name}"
        elif block.kind == "text":  # a diagram or a formula
            assert not re.search(r"^(hmmtts|pip|python|import) ", block.body, re.MULTILINE)
        else:
            assert block.kind in ("sh", "python", "pycon", "math"), block.lead
        if block.is_excused and block.kind == "python":
            compile(block.body, page.name, "exec")


@each_page
def test_no_command_escapes_by_standing_in_a_sentence(page):
    whole = r"(hmmtts \w+ .*(?<= )[^- ]|hmmtts \w+ [^-]|python [^-]\S* \S|pip install )"
    assert [x for x in re.findall(r"`([^`]+)`", prose(page)) if re.match(whole, x)] == []
