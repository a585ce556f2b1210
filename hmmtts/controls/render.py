"""From a sentence's parameters to its samples, through any vocoder and every control but rate."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.controls.pitch import control_pitch, reference_pitch, target_pitch
from hmmtts.controls.table import Controls, choose_vocoder
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.limiter import limit_blocks
from hmmtts.vocoder.interface import SAMPLE_VOCODERS, Vocoder, VocoderInput, run_vocoder
from hmmtts.vocoder.level import log_levels
from hmmtts.vocoder.tract import move_formants
from hmmtts.voice.glottal import GlottalSource


def render(
    features: AcousticFeatures,
    settings: Settings,
    controls: Controls,
    vocoder: Vocoder | None = None,
    glottal: GlottalSource | None = None,
    seed: int = 0,
    voice_pitch: float | None = None,
) -> Floats:
    """Return float32 samples inside +-1, frames * period long.

    `voice_pitch` is the voice's median pitch. It keeps the pitch controls and presets
    steady from one sentence to the next; without it they go by this sentence alone.
    """
    blocks = render_blocks(features, settings, controls, vocoder, glottal, seed, voice_pitch)
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def render_blocks(
    features: AcousticFeatures,
    settings: Settings,
    controls: Controls,
    vocoder: Vocoder | None = None,
    glottal: GlottalSource | None = None,
    seed: int = 0,
    voice_pitch: float | None = None,
) -> Iterator[Floats]:
    """Yield the samples of `render` in blocks, as soon as the vocoder has them."""
    vocoder = choose_vocoder(controls, vocoder)
    blocks = synthesise_controlled(
        features, settings, controls, vocoder, glottal, seed, voice_pitch
    )
    return limit_blocks(blocks, settings.rate)


def synthesise_controlled(
    features: AcousticFeatures,
    settings: Settings,
    controls: Controls,
    vocoder: Vocoder,
    glottal: GlottalSource | None,
    seed: int,
    voice_pitch: float | None,
) -> Iterable[Floats]:
    """Return the blocks before the limiter."""
    if len(features) == 0:
        return []
    pitch = voice_pitch or reference_pitch(features.lf0)
    controls = controls.for_speaker(pitch)
    moved, axis = features, settings
    if controls.moves_formants and vocoder not in SAMPLE_VOCODERS:
        moved, axis = move_formants(features, settings, controls)
    moved = replace(moved, lf0=control_pitch(features.lf0, controls, voice_pitch))
    level_matched = bool(set(controls.changed) - {"rate", "source"})
    if level_matched:
        mcep = moved.mcep.copy()
        mcep[:, 0] += log_levels(features, settings) - log_levels(moved, axis)
        moved = replace(moved, mcep=mcep)
    target = target_pitch(pitch, controls)
    given = VocoderInput(moved, axis, controls, glottal, seed, pitch, target, level_matched)
    return run_vocoder(vocoder, given)
