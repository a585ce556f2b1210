"""Run hmmtts from a checkout, on a machine that has only Python.

    python run.py demo [RECORDING...]   speak, imitate a speaker, and measure how close that is
    python run.py samples [RECORDING]   write a page of samples: voices, vocoders and presets
    python run.py test [ARGUMENT...]    run the tests; the arguments go to pytest
    python run.py lint                  check style, types, the layers of imports and the site
    python run.py docs                  build the manual as a site, in site/

Each first installs what it needs into .venv, beside this file.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / "python"
OLDEST_PYTHON = (3, 11)


def install(*extras: str) -> None:
    """Install the checkout with these extras, unless that is done and still up to date."""
    definition = (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    stamps = VENV / f"installed-{hashlib.sha256(definition).hexdigest()[:12]}"
    wanted = [stamps / name for name in ("core", *extras)]
    if all(stamp.exists() for stamp in wanted) and (PYTHON.exists() or os.name == "nt"):
        return
    print(f"Installing into {VENV}", file=sys.stderr, flush=True)
    if not (stamps.exists() and PYTHON.exists()):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    target = f".[{','.join(extras)}]" if extras else "."
    call(PYTHON, "-m", "pip", "install", "--quiet", "--editable", target)
    call(PYTHON, "-m", "compileall", "-q", "hmmtts")  # pip leaves an editable package as it is
    stamps.mkdir(exist_ok=True)
    for stamp in wanted:
        stamp.touch()


def call(*command: object, folder: Path = ROOT) -> None:
    status = subprocess.call([str(part) for part in command], cwd=folder)
    if status:
        sys.exit(status)


def demo(arguments: list[str]) -> None:
    install()
    call(PYTHON, ROOT / "scripts" / "demo.py", *arguments, folder=Path.cwd())


def samples(arguments: list[str]) -> None:
    install()
    call(PYTHON, ROOT / "scripts" / "samples.py", *arguments, folder=Path.cwd())


def test(arguments: list[str]) -> None:
    install("test", "cluster", "studio", "wyoming", "espeak")
    workers = min(os.cpu_count() or 1, 4)
    call(PYTHON, "-m", "pytest", "-q", f"-n{workers}", "--dist=loadfile", *arguments)


def lint(arguments: list[str]) -> None:
    install("lint", "docs", "cluster", "studio", "wyoming")
    checks = (
        ["ruff", "check", *arguments],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["lint-imports"],
        ["mkdocs", "build"],
    )
    statuses = [subprocess.call([str(TOOLS / tool), *flags], cwd=ROOT) for tool, *flags in checks]
    sys.exit(max(map(abs, statuses)))


def docs(arguments: list[str]) -> None:
    install("docs")
    call(TOOLS / "mkdocs", "build", *arguments)
    print(f"Open {ROOT / 'site' / 'index.html'}")


def main() -> None:
    commands = {"demo": demo, "samples": samples, "test": test, "lint": lint, "docs": docs}
    name, *arguments = sys.argv[1:] or [""]
    if name not in commands:
        print(__doc__)
        sys.exit(0 if name in ("-h", "--help") else 2)
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("hmmtts needs Python {}.{} or later".format(*OLDEST_PYTHON))
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    try:
        commands[name](arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
