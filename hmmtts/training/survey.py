"""What `prepare` finds in a corpus: its faults, its doubtful takes, and what is scarce."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.training.checkpoint import Checkpoint, TrainingUtterance, Verdict
from hmmtts.training.recipe import Recipe
from hmmtts.training.runtime.run import Run
from hmmtts.training.train import FrontEnd, run_recipe

RARE_PHONE = 5  # occurrences
_CLIPPED_SHARE = 1e-4  # of the samples: a few in a sentence are not heard
_WIDE_SHARE = 0.9  # of the voice's band


@dataclass(frozen=True)
class SpeakerSurvey:
    utterances: int
    minutes: float
    sex: str | None
    pitch_hz: list[int]  # the 5th, 50th and 95th percentiles


@dataclass(frozen=True)
class Survey:
    manifest: Manifest  # in which the suspects are used
    checkpoint: Checkpoint  # with the alignments
    by_speaker: dict[str, SpeakerSurvey]
    verdicts: dict[str, Verdict]  # of the utterances that are used, the worst first
    clipped: dict[str, float]  # id -> percent of its samples, the worst first
    narrow_band: dict[str, int]  # id -> the highest frequency of its speech, in Hz
    guessed_words: dict[str, int]  # the commonest first
    phones: dict[str, int]  # how often each is said, without the pauses

    @property
    def suspect(self) -> dict[str, str]:
        return {id: x.reason for id, x in self.verdicts.items() if x.reason}

    @property
    def rare_phones(self) -> dict[str, int]:
        return {phone: count for phone, count in self.phones.items() if count < RARE_PHONE}


def survey(given: Manifest, name: str, recipe: Recipe, front_end: FrontEnd, run: Run) -> Survey:
    """Only rough phone models can tell a wrong transcript, so training runs up to its screening."""
    names = [stage.name for stage in recipe.stages]
    last = next((names.index(x) for x in ("screen", "contexts") if x in names), -1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "scarce phones")  # they are in the report
        checking = replace(recipe, stages=recipe.stages[: last + 1])
        manifest, checkpoint = run_recipe(given, name, checking, front_end, run)
    verdicts = {id: x for id, x in checkpoint.verdicts.items() if id not in checkpoint.skipped}
    unwanted = {x.id for x in checkpoint.set_aside}
    manifest = manifest.skip(checkpoint.skipped).leave_out(
        {id: reason for id, reason in checkpoint.left_out.items() if id not in unwanted}
    )
    takes = {x.id: x for x in (*checkpoint.utterances, *checkpoint.set_aside)}
    takes |= {x.id: x for x in checkpoint.prior_utterances}
    used = {u.id: takes[u.id].sound.quality for u in manifest.utterances}
    ranked = sorted(
        used.keys() & verdicts, key=lambda id: (not verdicts[id].reason, -verdicts[id].severity, id)
    )
    by_clipping = sorted(used.items(), key=lambda item: -item[1].clipped)
    wide = _WIDE_SHARE * recipe.settings.rate / 2
    return Survey(
        manifest,
        checkpoint,
        {
            speaker: _speaker(group, [takes[u.id] for u in group])
            for speaker, group in manifest.by_speaker().items()
        },
        {id: verdicts[id] for id in ranked},
        {id: round(100 * x.clipped, 2) for id, x in by_clipping if x.clipped > _CLIPPED_SHARE},
        {id: round(x.band[1]) for id, x in used.items() if x.band[1] < wide},
        _guessed_words(checkpoint),
        _phone_counts(checkpoint),
    )


def _speaker(group: Sequence[Utterance], takes: Sequence[TrainingUtterance]) -> SpeakerSurvey:
    lf0 = np.concatenate([take.features().lf0[::10].copy() for take in takes])
    pitch = [round(hertz) for hertz in np.exp(np.nanpercentile(lf0, [5, 50, 95])).tolist()]
    minutes = round(sum(utterance.seconds for utterance in group) / 60, 2)
    return SpeakerSurvey(len(group), minutes, group[0].sex, pitch)


def _guessed_words(checkpoint: Checkpoint) -> dict[str, int]:
    words = [word for x in checkpoint.utterances if x.text for word in checkpoint.model.words(x)]
    return dict(Counter(word.text for word in words if word.guessed).most_common())


def _phone_counts(checkpoint: Checkpoint) -> dict[str, int]:
    voice, inventory = checkpoint.voice, checkpoint.model.inventory
    counts = Counter(inventory[phone] for x in checkpoint.utterances for phone in x.phones.tolist())
    known = {*counts, *(voice.language.phones if voice.language else ())} - {*voice.pauses}
    return {phone: counts[phone] for phone in sorted(known)}
