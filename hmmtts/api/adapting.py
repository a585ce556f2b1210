"""Adapting a voice to recordings or to a corpus."""

from collections.abc import Sequence
from typing import Any, Unpack

from hmmtts.adaptation.adapt import adapt_spectrum, adapt_voice
from hmmtts.adaptation.methods import Method, MethodLike, choose_method
from hmmtts.adaptation.warps.measure import MeasuredWarp
from hmmtts.alignment.recordings import Recording
from hmmtts.api.adaptation_input import AdaptationInput, Texts
from hmmtts.api.arguments import VtlnSettings
from hmmtts.api.voices import Voice, VoiceLike, load
from hmmtts.audio.reading import AudioLike
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike
from hmmtts.kernels import kernels_for
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import Warp

HOLDS_RECORDINGS = (
    "holds the recordings themselves, and anyone who has it can play them; "
    "share it only if the speaker agrees"
)


def adapt(
    voice: VoiceLike,
    recordings: AudioLike | Sequence[AudioLike],
    text: Texts = None,
    *,
    method: MethodLike = "auto",
    spectrum_only: bool = False,
    units: bool = False,
    labels: PathLike | None = None,
    part: str | None = None,
    lexicon: PathLike | None = None,
    f0_range: Sequence[float] | None = None,
    raw_rate: int | None = None,
    **settings: Unpack[VtlnSettings],
) -> Voice:
    """Return a voice like the speaker of one recording, a list of them, or a corpus.

    `text` is what is said, one for each recording, or `labels` has their HTS labels; both may be
    left out. With `units` the voice keeps the recordings, and speaks with them where they fit. The
    `settings` replace those of a VTLN method.
    """
    speech = AdaptationInput(recordings, text, labels, part, f0_range, raw_rate)
    voice = load(voice, lexicon=lexicon)
    return run_adaptation(voice, speech, method, settings, spectrum_only, units=units)[0]


def estimate_warp(
    voice: VoiceLike,
    recordings: AudioLike | Sequence[AudioLike],
    text: Texts = None,
    *,
    method: MethodLike = "t6",
    labels: PathLike | None = None,
    part: str | None = None,
    lexicon: PathLike | None = None,
    f0_range: Sequence[float] | None = None,
    raw_rate: int | None = None,
    **settings: Unpack[VtlnSettings],
) -> Warp:
    """Return the warp that `adapt` would find, with the same arguments: see `vtln.Warp`."""
    chosen, voice = choose_method(method, **settings), load(voice, lexicon=lexicon)
    speech = AdaptationInput(recordings, text, labels, part, f0_range, raw_rate)
    return speaker_warp(voice, speech.read(voice).recordings, chosen)


def speaker_warp(voice: VoiceModel, recordings: Sequence[Recording], method: Method) -> Warp:
    seconds = sum(recording.seconds for recording in recordings)
    with kernels_for(seconds):
        warp = adapt_spectrum(voice, recordings, method)[1].warp
    if warp is None:
        raise InputError(f"the method {method.name} has no warp; use t1 to t7, grid or warp")

    def objective(alpha: float) -> float:
        with kernels_for(seconds):
            return warp.objective(alpha)

    return Warp(warp.alpha, warp.converged, objective, warp.history)


def run_adaptation(
    voice: Voice,
    speech: AdaptationInput,
    method: MethodLike = "auto",
    settings: VtlnSettings | None = None,
    spectrum_only: bool = False,
    pulses: bool = True,
    units: bool = False,
) -> tuple[Voice, dict[str, Any]]:
    """Return the voice, and what `adapt --json` prints.

    Without `pulses` the glottal source stays as it is.
    """
    chosen = choose_method(method, **(settings or {}))
    if units and spectrum_only:
        raise InputError("units have the speaker's pitch and tempo; leave out --spectrum-only")
    if units and voice.imported:
        raise InputError("an .htsvoice cannot keep units; adapt a .voice, or leave out --units")
    found, manifest = speech.read(voice)
    with kernels_for(sum(recording.seconds for recording in found)):
        adapted = adapt_voice(voice, found, chosen, spectrum_only, pulses, units)
    if units:
        warn(f"the voice {HOLDS_RECORDINGS}")
    elif voice.units:
        warn("the adapted voice loses this voice's recordings, and speaks through the vocoder")
    warp = adapted.spectrum.warp
    return load(adapted.voice), {
        "method": adapted.method,
        "alpha": adapted.alpha,
        "alpha_interval": list(warp.interval) if isinstance(warp, MeasuredWarp) else None,
        "alphas": adapted.alphas,
        "objective": list(warp.history) if warp else [],
        "converged": warp.converged if warp and warp.history else None,
        "utterances": len(found),
        "audio_seconds": round(sum(recording.seconds for recording in found), 3),
        "transcribed_seconds": round(sum(x.seconds for x in found if x.is_transcribed), 3),
        "skipped": manifest.summary()["skipped"] if manifest else [],
    }
