"""What is wrong with one take, in words for its speaker."""

from collections.abc import Sequence

from hmmtts.alignment.phone_posteriors import (
    MOST_MISMATCH,
    SURELY_SAID,
    SURELY_UNSAID,
    network_costs,
    why_not_speech,
    worst_words,
)
from hmmtts.alignment.transcript_check import mismatch
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import active_level, condition
from hmmtts.analysis.quality import measure_sound, quality_findings
from hmmtts.audio.audio import Audio
from hmmtts.dsp.features import Settings
from hmmtts.labels.sentence import Word
from hmmtts.training.suspects import LOUD_EDGES_DB

SILENT, WRONG_WORDS = "silent", "wrong words"
ADVICE = {
    SILENT: "No speech was heard. Check that the microphone is switched on and chosen.",
    "quiet": "That was too quiet. Move closer to the microphone, or turn its level up.",
    "clipping": "That was too loud, and the sound clipped. Move back, or turn the level down.",
    "noise": "That was noisy. Switch off what hums or plays, or move closer to the microphone.",
    "echo": "The room echoes. Move closer to the microphone, or to a room with soft furnishings.",
    "second voice": "Someone else seems to be speaking. Wait until you are alone.",
    "narrow band": "The sound is muffled, as on a call. Use a wired or a built-in microphone.",
    "cut start": "The start was cut off. Wait a moment before you speak.",
    "cut end": "The end was cut off. Wait a moment before you stop.",
    WRONG_WORDS: "That did not sound like the sentence shown. If you did read it, keep it.",
}
_QUIET_LEVEL = 10 ** (-42 / 20)  # RMS of the speech; 16 bits leave it some 55 dB above their noise
_TRIMMED_DB = 12.0  # an edge may be so much louder if every word is heard


def check_take(audio: Audio, words: Sequence[Word]) -> list[str]:
    """Return the keys of `ADVICE` that apply. The `words` are English, or there are none."""
    settings = Settings()
    samples = condition(audio, settings.rate)
    features = analyse(samples, settings)
    if why_not_speech(features, settings):
        return [SILENT]
    sound = measure_sound(audio, samples, settings.rate)
    faults = ["quiet"] * (active_level(audio.samples, audio.rate) < _QUIET_LEVEL)
    findings = quality_findings(sound.quality, settings.rate)
    faults += [finding.cause for finding in findings]
    costs = network_costs(features.mcep, settings, words) if words else None
    is_wrong = costs is not None and mismatch(costs) > MOST_MISMATCH
    # Such a sound also fills the edges, and hides single words.
    if not any(x.is_masking and x.cause != "clipping" for x in findings):
        excess = worst_words(features.mcep, settings, words)[0] if words else 0.0
        slack = _TRIMMED_DB if excess < SURELY_SAID else 0.0
        edges = zip(("cut start", "cut end"), sound.edges_db, LOUD_EDGES_DB, strict=True)
        faults += (cuts := [name for name, level, most in edges if level > most + slack])
        is_wrong |= excess > SURELY_UNSAID and not cuts
    return faults + [WRONG_WORDS] * is_wrong
