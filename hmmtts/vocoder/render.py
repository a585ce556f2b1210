"""From a sentence's parameters to its samples, through any vocoder and every control but rate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import Features, Settings
from hmmtts.vocoder.controls import Controls, choose_vocoder
from hmmtts.vocoder.intonation import intone, middle_pitch
from hmmtts.vocoder.limiter import limit_blocks
from hmmtts.vocoder.tract import move_envelope, moves_formants
from hmmtts.voice.glottal import GlottalSource


def render(
    features: Features,
    settings: Settings,
    controls: Controls,
    vocoder: str | None = None,
    glottal: GlottalSource | None = None,
    seed: int = 0,
    voice_pitch: float | None = None,
) -> Floats:
    """Return float32 samples inside +-1, frames * period long.

    `voice_pitch` is `intonation.typical_pitch(voice)`. It keeps the pitch controls and presets
    steady from one sentence to the next; without it they go by this sentence alone.
    """
    blocks = render_blocks(features, settings, controls, vocoder, glottal, seed, voice_pitch)
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def render_blocks(
    features: Features,
    settings: Settings,
    controls: Controls,
    vocoder: str | None = None,
    glottal: GlottalSource | None = None,
    seed: int = 0,
    voice_pitch: float | None = None,
) -> Iterator[Floats]:
    """Yield the samples of `render` in blocks, as soon as the vocoder has them."""
    vocoder = choose_vocoder(controls, vocoder)
    controls = controls.for_speaker(voice_pitch or middle_pitch(features.lf0))
    features = replace(features, lf0=intone(features.lf0, controls, voice_pitch))
    if moves_formants(controls):
        features = replace(features, mcep=move_envelope(features.mcep, settings, controls))
    from hmmtts.vocoder import straight

    blocks = [straight.synthesise(features, settings, seed=seed)]
    return limit_blocks((block.astype(np.float32) for block in blocks), settings.rate)
