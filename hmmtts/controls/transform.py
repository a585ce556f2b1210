"""Analyse a recording, apply the controls and resynthesise it, at its own rate and level."""

from dataclasses import replace

import numpy as np

from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.analysis.glottal.source import fit_glottal_source
from hmmtts.analysis.pitch.marks import mark_periods
from hmmtts.analysis.pitch.tracking import track_pitch
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.controls.pitch import control_pitch, moves_pitch, reference_pitch
from hmmtts.controls.rate import change_rate
from hmmtts.controls.render import synthesise_controlled
from hmmtts.controls.table import MODEL_SOURCES, Controls, choose_vocoder
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import fill_gaps
from hmmtts.dsp.limiter import limit
from hmmtts.errors import InputError, warn
from hmmtts.vocoder.interface import PULSE_VOCODERS, SAMPLE_VOCODERS, Vocoder, load_vocoder
from hmmtts.vocoder.level import match_overall
from hmmtts.vocoder.psola import plan_cycles
from hmmtts.vocoder.tract import move_formants
from hmmtts.vocoder.waveform import BandSplit, PitchedSpeech
from hmmtts.vtln import warping_matrix

DEFAULT_VOCODER = "lp"  # it changes nothing that it is not asked to


def transform(
    audio: Audio, controls: Controls, vocoder: Vocoder | None = None, seed: int = 0
) -> Audio:
    """Return the changed recording, round(samples / controls.rate) long and inside +-1."""
    vocoder = choose_vocoder(controls, vocoder, DEFAULT_VOCODER)
    if not np.isfinite(audio.samples).all():
        raise InputError("the recording has samples that are not finite numbers: export it again")
    bands = BandSplit.split(audio)
    settings = Settings.for_rate(bands.lower.rate)
    clean = condition(bands.lower, settings.rate)
    if not clean.any():
        return Audio(np.zeros(round(len(audio.samples) / controls.rate)), audio.rate)
    # Conditioning has no phase of its own, so least squares gives back the level that it changed.
    scale = float(
        np.vecdot(bands.lower.samples, clean, dtype=float) / np.vecdot(clean, clean, dtype=float)
    )

    features = None if vocoder in SAMPLE_VOCODERS else analyse(clean, settings)
    if features is None:
        f0 = track_pitch(clean, settings.rate, settings.period)
        lf0 = np.log(np.where(f0 > 0, f0, np.nan))
    else:
        lf0 = features.lf0.astype(np.float64)
        f0 = np.nan_to_num(np.exp(lf0))
    controls = controls.for_speaker(reference_pitch(lf0))
    if not f0.any() and set(controls.changed) - {"rate"}:
        warn("the recording has no voiced speech, so the pitch and glottal controls have no effect")

    plans = []
    retimed = moves_pitch(controls) or controls.rate != 1
    if vocoder == "gsvt" or (retimed and (vocoder == "lp" or audio.rate != settings.rate)):
        ratios = np.exp(fill_gaps(control_pitch(lf0, controls) - lf0))
        marks = mark_periods(clean, f0, settings.rate, settings.period)
        plans = plan_cycles(marks, ratios, settings.period, controls.rate)
    if features is not None:
        lower = _resynthesise(clean, features, settings, controls, vocoder, seed) * scale
    elif vocoder == "lp" and not controls.changed:
        speech = PitchedSpeech(bands.lower, f0, plans)  # offset and hum included
        lower = load_vocoder(str(vocoder)).transform_speech(speech, controls, seed)
    else:
        speech = PitchedSpeech(Audio(clean, settings.rate), f0, plans, controls.rate)
        lower = load_vocoder(str(vocoder)).transform_speech(speech, controls, seed) * scale
    return Audio(limit(bands.join(lower, plans, controls.rate, seed), audio.rate), audio.rate)


def control_features(
    features: AcousticFeatures, settings: Settings, controls: Controls
) -> AcousticFeatures:
    """Apply the rate, the pitch and the tract to the frames themselves, with no vocoder."""
    mcep = move_formants(features, settings, controls)[0].mcep
    if controls.warp:
        mcep = mcep @ warping_matrix(controls.warp, settings.order).T
    moved = AcousticFeatures(mcep, control_pitch(features.lf0, controls), features.bap)
    return moved if controls.rate == 1 else change_rate(moved, controls.rate)


def _resynthesise(
    clean: Floats,
    features: AcousticFeatures,
    settings: Settings,
    controls: Controls,
    vocoder: Vocoder,
    seed: int,
) -> Floats:
    glottal = None
    if vocoder in PULSE_VOCODERS:
        glottal = fit_glottal_source([(clean, features)], settings)
        if vocoder != "gpf" and glottal.loop is None and controls.source not in MODEL_SOURCES:
            warn("the recording has no steady vowel to take glottal pulses from: using plain ones")
            vocoder, source = ("formant", "pulse") if vocoder == "formant" else ("straight", None)
            controls = replace(controls, source=source)
    if controls.rate != 1:
        features = change_rate(features, controls.rate)
    blocks = synthesise_controlled(features, settings, controls, vocoder, glottal, seed, None)
    return match_overall(np.concatenate(list(blocks)), clean)
