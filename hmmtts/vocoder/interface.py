"""What every vocoder is given, and the list of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import USUAL_PITCH, AcousticFeatures, Settings
from hmmtts.entry_points import installed, load_installed, name_of
from hmmtts.errors import InputError
from hmmtts.voice.glottal import GlottalSource
from hmmtts.voice.model import VoiceModel

Nodes = tuple[tuple[float, float], ...]  # (Hz in, Hz out), both rising

# Modules of this package, each with `vocode(given: VocoderInput)`, which returns blocks of
# frames * period samples in all. Where several have the controls asked for, the first is used.
VOCODERS = ("straight", "world", "mlsa", "gpf", "natural", "gsvt", "lp", "formant")
SAMPLE_VOCODERS = ("gsvt", "lp")  # these have `transform_speech`, which moves formants too
UNIT_VOCODER = "lp"  # it gives a voice's units as they are, but for what a control changes
PULSE_VOCODERS = ("gpf", "natural", "formant")  # these read the speaker's glottal source


@dataclass(frozen=True)
class VoiceQuality:
    """Changes to the vocal tract and the glottal source. docs/controls.md describes each."""

    warp: float = 0.0
    tract: float = 1.0
    tract_nodes: Nodes | None = None
    oq: float = 1.0
    sq: float = 1.0
    rq: float = 1.0
    tension: float = 0.0
    breathiness: float = 1.0
    breath_noise: float = 0.0
    source: str | None = None

    @property
    def moves_formants(self) -> bool:
        return (self.warp, self.tract, self.tract_nodes) != (0, 1, None)


@dataclass(frozen=True, eq=False)
class VocoderInput:
    """What a vocoder is given. The vocoder returns samples, as one array or in blocks."""

    features: AcousticFeatures  # with the pitch and the rate that are to be heard
    settings: Settings
    quality: VoiceQuality = field(default_factory=VoiceQuality)
    glottal: GlottalSource | None = None
    seed: int = 0
    speaker_pitch: float = USUAL_PITCH  # the median in Hz, before the controls
    target_pitch: float = USUAL_PITCH  # and after them
    level_matched: bool = False  # c0 is set to keep the loudness, for a source with a flat spectrum


def default_vocoder(voice: VoiceModel) -> str:
    return "straight" if voice.units is None else UNIT_VOCODER


Vocoder = str | Callable[[VocoderInput], Iterable[Any]]  # ours by name, or an outsider's function


def load_vocoder(name: str) -> ModuleType:
    """Only the vocoder that is used is imported."""
    return import_module(f"hmmtts.vocoder.{name}")


def find_vocoder(given: Vocoder) -> Vocoder:
    """Turn the name of an installed one into its function."""
    if given in VOCODERS or callable(given):
        return given
    if (found := load_installed("vocoders", str(given))) is None:
        names = ", ".join([*VOCODERS, *installed("vocoders")])
        raise InputError(f"there is no vocoder {given!r}: give one of {names}")
    return found


def run_vocoder(vocoder: Vocoder, given: VocoderInput) -> Iterator[Floats]:
    """Yield its blocks. An outsider's may be one array, and is cut or padded to its length."""
    if isinstance(vocoder, str):
        yield from load_vocoder(vocoder).vocode(given)
        return
    blocks, left = vocoder(given), len(given.features) * given.settings.period
    for block in [blocks] if isinstance(blocks, np.ndarray) else blocks:
        if np.ndim(block) != 1 or not np.isfinite(block).all():
            raise InputError(f"the vocoder {name_of(vocoder)} must give arrays of finite samples")
        yield np.asarray(block[:left], np.float32)
        left -= min(len(block), left)
    yield np.zeros(left, np.float32)
