"""Adaptation from end to end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.adaptation.equaliser import match_long_term_spectrum
from hmmtts.adaptation.global_variance import follow_leaves, match_covariance
from hmmtts.adaptation.methods import Method
from hmmtts.adaptation.prosody import match_aperiodicity, match_own_streams, match_prosody
from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.transforms.linear import with_model
from hmmtts.adaptation.transforms.map import map_adapt
from hmmtts.adaptation.visits import best_path, find_visits
from hmmtts.adaptation.warps.measure import measure_warp
from hmmtts.adaptation.warps.prior import shifted_prior
from hmmtts.alignment.forced import AlignedRecording, align_speaker
from hmmtts.alignment.recordings import Recording
from hmmtts.analysis.glottal.source import fit_glottal_source
from hmmtts.dsp.features import SPECTRUM
from hmmtts.errors import InputError, warn
from hmmtts.voice.model import VoiceModel


@dataclass(frozen=True)
class Adapted:
    voice: VoiceModel
    method: str
    spectrum: SpectralAdaptation

    @property
    def alpha(self) -> float:
        """The warp that takes the speaker's features to the voice's."""
        return self.spectrum.warp.alpha if self.spectrum.warp else 0.0

    @property
    def alphas(self) -> dict[str, float]:
        """By regression class."""
        if (warps := self.spectrum.class_warps) is None:
            return {"speech": self.alpha, "silence": 0.0}
        return {f"class-{i}": x for i, x in enumerate(warps.tolist(), 1)} | {"silence": 0.0}


def adapt_voice(
    voice: VoiceModel,
    recordings: Sequence[Recording],
    method: Method,
    spectrum_only: bool = False,
    pulses: bool = True,
    units: bool = False,
) -> Adapted:
    """Voice + recordings -> warp -> alignment -> statistics -> transform -> voice.

    Without `pulses` the glottal source stays, which saves time where no vocoder will read it.
    With `units` the voice keeps the recordings.
    """
    speaker, spectrum = adapt_spectrum(replace(voice, units=None), recordings, method)
    aligned, occupancies = speaker.recordings, spectrum.occupancies or speaker.occupancies
    voice = _with_spectrum(speaker, spectrum)
    if not spectrum_only:
        voice = match_prosody(voice, aligned, occupancies)
        if method.other_streams:
            voice = match_own_streams(match_aperiodicity(voice, aligned, occupancies), occupancies)
        if pulses:
            clips = [(recording.samples, recording.features) for recording in recordings]
            voice = replace(voice, glottal=fit_glottal_source(clips, voice.settings, voice.glottal))
    paths = [best_path(x) for x in occupancies] if method.map or method.other_streams else []
    if method.map:
        for name, visits in find_visits(voice, aligned, paths).items():
            if name == SPECTRUM or not spectrum_only:
                voice = map_adapt(voice, name, visits)
    # hts_engine has no post-filter, and a linear map may make generalised cepstra unstable.
    is_plain = not voice.imported and not voice.settings.gamma
    if method.other_streams and is_plain and (usual := speaker.voice.spectrum.global_variance):
        voice = match_covariance(voice, aligned, paths, usual.means.mean(0))
        if not spectrum_only:
            voice = match_long_term_spectrum(voice, aligned, paths, spectrum.room)
    if units:
        from hmmtts.adaptation.units import with_units  # slow to import, and seldom needed

        voice = with_units(voice, aligned)
    adapted = Adapted(voice, method.name, spectrum)
    return replace(adapted, voice=_recorded(voice, method, adapted.alpha, recordings))


def adapt_spectrum(
    voice: VoiceModel, recordings: Sequence[Recording], method: Method
) -> tuple[NewSpeaker, SpectralAdaptation]:
    if not recordings:
        raise InputError("there is no usable recording to adapt to; give at least one")
    voice = voice.with_regression_tree()
    features, bands = [x.features for x in recordings], [x.band for x in recordings]
    warp = measure_warp(voice, features, bands) if method.measured else None
    aligned, transform = align_speaker(voice, recordings, warp.alpha if warp else 0.0)
    _warn_of_faults(voice, aligned)
    spectrum = method.function(speaker := NewSpeaker(voice, aligned, transform, warp, method.warp))
    if not isinstance(spectrum, SpectralAdaptation) or not all(
        np.shape(x) == voice.spectrum.means.shape and np.isfinite(x).all()
        for x in (spectrum.stream.means, spectrum.stream.variances)
    ):
        raise InputError(
            f"the method {method.name} must return a SpectralAdaptation whose means and variances "
            f"are finite, and of the shape {voice.spectrum.means.shape}"
        )
    if spectrum.warp and not spectrum.warp.converged:
        warn(f"the EM of {method.name} did not converge; try more speech, or its transcript")
    return speaker, spectrum


def _with_spectrum(speaker: NewSpeaker, spectrum: SpectralAdaptation) -> VoiceModel:
    voice, old, new = speaker.voice, speaker.voice.spectrum, spectrum.stream
    if new is old:
        return voice
    new = follow_leaves(old, replace(new, post_filter=None), speaker.tree)
    voice = replace(voice, corrections=spectrum.corrections or voice.corrections)
    matrix = np.eye(new.size) if spectrum.matrix is None else spectrum.matrix
    return with_model(voice, SPECTRUM, new, matrix)


def _warn_of_faults(voice: VoiceModel, recordings: Sequence[AlignedRecording]) -> None:
    for aligned in recordings:
        if aligned.recording.is_transcribed and not aligned.transcript:
            warn(f"{aligned.recording.name}: {aligned.recording.mismatch}, so the text is not used")


def _recorded(
    voice: VoiceModel, method: Method, alpha: float, recordings: Sequence[Recording]
) -> VoiceModel:
    """Note the adaptation, and restate the training speakers' warps from the new voice."""
    if space := voice.speaker_space:
        priors = shifted_prior(space.warp_priors, -alpha)
        measured = None if space.measured_warps is None else space.measured_warps - alpha
        space = replace(
            space,
            warps=space.warps - alpha,
            measured_warps=measured,
            warp_priors=priors,
            child_mean=None if method.other_streams else space.child_mean,  # it is in the leaves
        )
    entry = {
        "method": method.name,
        "alpha": round(alpha, 4),
        "recordings": len(recordings),
        "audio_seconds": round(sum(recording.seconds for recording in recordings), 1),
    }
    earlier = voice.history.get("adaptations")
    history = {
        **voice.history,
        "adaptations": [*(earlier if isinstance(earlier, list) else ()), entry],
    }
    return replace(voice, speaker_space=space, history=history)
