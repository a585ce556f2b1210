"""The voice that `say` speaks with: loaded, blended, adapted, or without global variance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtts.api.arguments import VTLN_SETTINGS
from hmmtts.api.voices import ADAPTING_VOICE, SPEAKING_VOICE, Voice, VoiceLike, load
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.progress import report_progress

if TYPE_CHECKING:
    from hmmtts.adaptation.methods import MethodLike
    from hmmtts.audio.reading import AudioLike

Voices = VoiceLike | Sequence[VoiceLike] | None

ADAPTING_OPTIONS = ("like", "like_text", "method", "raw_rate", *VTLN_SETTINGS)
VOICE_OPTIONS = ("weights", "lexicon", "global_variance", *ADAPTING_OPTIONS)


def interpolate(voices: Sequence[VoiceLike], weights: Sequence[float] | None = None) -> Voice:
    """Return a blend of voices, state by state. It speaks and saves like any other.

    The weights are scaled to sum to 1, and are equal by default. The voices must share their
    language, analysis and streams, but not their trees.
    """
    from hmmtts.voice.blending import blend_voices

    if not isinstance(voices, list | tuple) or not voices:
        raise TypeError("give a list of the voices to blend")
    try:
        shares = np.array([1] * len(voices) if weights is None else weights, float, ndmin=1)
    except (TypeError, ValueError):
        shares = np.zeros(0)
    if shares.shape != (len(voices),) or not (shares.min() >= 0 and 0 < shares.sum() < np.inf):
        raise InputError(
            f"--weights cannot be {weights}: give a number of 0 or more for each of the "
            f"{len(voices)} voices, as in 0.3,0.7"
        )
    return load(blend_voices(list(map(load, voices)), (shares / shares.sum()).tolist()))


def speaking_voice(
    voice: Voices = None,
    *,
    weights: Sequence[float] | None = None,
    lexicon: PathLike | None = None,
    global_variance: bool = True,
    like: "AudioLike | Sequence[AudioLike] | None" = None,
    like_text: str | Sequence[str | None] | None = None,
    method: "MethodLike | None" = None,
    raw_rate: int | None = None,
    pulses: bool = True,
    outputs: Sequence[PathLike] = (),
    **settings: Any,
) -> Voice:
    """`pulses` and `outputs` are those of `run_adaptation`."""
    given = {"like_text": like_text, "method": method, **settings}
    if like is None and (unused := [name for name, x in given.items() if x is not None]):
        flag = unused[0].replace("_", "-")
        raise InputError(f"--{flag} is for adapting; give a recording with --like")
    if voice is None:
        voice = SPEAKING_VOICE if like is None else ADAPTING_VOICE
    voices: Any = voice if isinstance(voice, list | tuple) else [voice]
    if len(voices) > 1 and weights is None:
        raise InputError("--voice is given twice or more; keep one, or blend them with --weights")
    chosen = load(voices[0] if weights is None else interpolate(voices, weights), lexicon=lexicon)
    if like is not None:
        from hmmtts.api.adaptation_input import AdaptationInput
        from hmmtts.api.adapting import run_adaptation

        speech = AdaptationInput(like, like_text, raw_rate=raw_rate, outputs=outputs)
        vtln: Any = settings
        chosen, report = run_adaptation(chosen, speech, method or "auto", vtln, pulses=pulses)
        report_progress(f"adapted by {report['method']}, with a warp of {report['alpha']:+.3f}")
    for name in () if global_variance else chosen.streams:
        chosen = chosen.with_stream(name, global_variance=None)
    return chosen


def take_voice_options(options: dict[str, Any]) -> dict[str, Any]:
    """Move the keywords of `speaking_voice` out of `options`."""
    return {name: options.pop(name) for name in VOICE_OPTIONS if name in options}
