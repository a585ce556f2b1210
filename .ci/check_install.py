"""Install from a wheel and from a git URL, outside the checkout, and run the main job in each.

The wheel gets only the libraries of docs/install.md's small install, and runs read-only with no
home folder. The git URL takes what is committed, onto the newest Python with the newest libraries,
and also runs the demo and the tests of audio and files. This needs Linux.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NEWEST = "3.14"
TESTS = ("tests/audio", "tests/files", "tests/cli/test_audio_kinds.py")
SENTENCE = "The harbour was quiet, although a few boats had already left."
# Root writes whatever the permissions say, unless it gives up that capability.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command: object, **options: object) -> None:
    subprocess.run([str(word) for word in command], check=True, **options)


def newest_python(folder: Path) -> object:
    if not shutil.which("micromamba"):
        print("There is no micromamba, so the newest Python is not tried.", flush=True)
        return sys.executable
    run("micromamba", "create", "-qy", "-p", folder, "-c", "conda-forge", f"python>={NEWEST}")
    return folder / "bin/python"


def install(folder: Path, *arguments: object, python: object = sys.executable) -> None:
    if not folder.exists():
        run(python, "-m", "venv", folder)
    run(folder / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile", *arguments)


def main_job(installed: Path, work: Path) -> None:
    work.mkdir()
    hmmtts = *UNPRIVILEGED, installed / "bin/hmmtts"
    place = {"cwd": work, "env": {"PATH": os.environ["PATH"], "HOME": str(installed / "no-home")}}
    run(*hmmtts, "say", SENTENCE, "-o", "me.wav", **place)
    run(*hmmtts, "say", "Now it speaks like you.", "--like", "me.wav", "-o", "like.wav", **place)
    run(*hmmtts, "adapt", "me.wav", "--text", SENTENCE, "-o", "me.voice", **place)
    with wave.open(str(work / "like.wav")) as sound:
        assert sound.getnframes() > sound.getframerate() / 2
    print(f"The install from the {installed.name} speaks and adapts.", flush=True)


def main(folder: Path) -> None:
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT)
    manual = (ROOT / "docs/install.md").read_text("utf-8")
    (small,) = re.findall(r"^pip install (numpy .*)", manual, re.MULTILINE)
    install(folder / "wheel", *shlex.split(small))
    install(folder / "wheel", "--no-deps", *folder.glob("*.whl"))
    run("chmod", "-R", "a-w", folder / "wheel")
    main_job(folder / "wheel", folder / "first")

    newest, python = folder / "git URL", newest_python(folder / "python")
    install(newest, f"git+{ROOT.as_uri()}", "pytest", "hypothesis", python=python)
    main_job(newest, folder / "second")
    assert any(newest.glob("lib/*/site-packages/hmmtts/recipes/single.toml"))
    run(newest / "bin/hmmtts", "say", SENTENCE, "-o", "me.m4a", cwd=folder)
    run(newest / "bin/python", ROOT / "scripts/demo.py", "me.m4a", "--text", SENTENCE, cwd=folder)
    run(newest / "bin/python", "-m", "pytest", "-q", "-p", "no:cacheprovider", *TESTS, cwd=ROOT)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="hmmtts-install-") as scratch:
        main(Path(scratch))
