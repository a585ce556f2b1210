"""What the parts of the benchmark share: the inputs, the unit H, and the form of a result."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import soundfile

from benchmarks.processes import Command, Cost, measure, user_environment

DEBIAN_SLT = Path(
    "/usr/share/festival/voices/us/cmu_us_slt_arctic_hts/hts/cmu_us_slt_arctic_hts.htsvoice"
)


@dataclass(frozen=True)
class Row:
    job: str
    value: float
    unit: str
    detail: str  # the figures that the ratio comes from
    must: float | None = None
    aim: float | None = None
    more_is_better: bool = False

    def meets(self, target: float | None) -> bool:
        if target is None:
            return False
        return self.value >= target if self.more_is_better else self.value <= target

    @property
    def verdict(self) -> str:
        if self.must is None:
            return "" if self.aim is None else "aim met" if self.meets(self.aim) else "short of aim"
        return "aim met" if self.meets(self.aim) else "met" if self.meets(self.must) else "MISSED"


@dataclass(frozen=True)
class Bench:
    scratch: Path
    slt_train: Path | None
    slt_test: Path | None
    libri_train: Path | None
    htsvoice: Path
    sentences: Path | None
    piper_voice: Path | None
    repeats: int

    def folder(self, name: str) -> Path:
        folder: Path | None = getattr(self, name)
        if folder is None or not folder.is_dir():
            sys.exit(f"this part needs a corpus folder; give --{name.replace('_', '-')} FOLDER")
        return folder

    def program(self, name: str) -> str:
        if not shutil.which(name) or not self.htsvoice.exists():
            sys.exit(f"{name} or the slt voice is missing; the manual lists Debian's packages")
        return name

    def run(self, command: Command, workers: bool = False) -> Cost:
        return measure(command, user_environment(self.scratch / "bytecode"), workers)

    def best(self, commands: Sequence[Command], repeats: int) -> list[Cost]:
        """Return each one's least times. They take turns, so that noise falls on all alike."""
        rounds = [[self.run(command) for command in commands] for _ in range(repeats)]
        return [Cost(*map(min, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]

    @cached_property
    def joined_labels(self) -> Path:
        files = sorted(self.folder("slt_test").glob("labels/*.lab"))
        if not files:
            sys.exit(f"{self.slt_test}: has no labels/*.lab; give the corpus with its HTS labels")
        path = self.scratch / "joined.lab"
        path.write_bytes(b"".join(file.read_bytes() for file in files))
        return path

    @cached_property
    def engine(self) -> tuple[float, float]:
        """The CPU seconds that hts_engine takes on the joined labels, and the speech's length."""
        wav = self.scratch / "engine.wav"
        command = [self.program("hts_engine"), "-m", self.htsvoice, "-ow", wav, self.joined_labels]
        return self.best([command], self.repeats)[0].cpu, soundfile.info(wav).duration

    @property
    def h(self) -> float:
        """H: hts_engine's CPU seconds for a second of speech."""
        cpu, seconds = self.engine
        return cpu / seconds
