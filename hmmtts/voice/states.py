"""The Gaussians that a voice gives to a sequence of phones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import PITCH, SPECTRUM
from hmmtts.hsmm import Gaussians
from hmmtts.voice.correction import VOICED, Head
from hmmtts.voice.model import DURATIONS, TiedGaussians, VoiceModel


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StateGaussians(Gaussians):
    """A row per state, phone after phone."""

    leaves: Ints  # (states,); for durations, (phones,)
    size: int = 1  # of the statics


@dataclass(frozen=True, eq=False, repr=False)
class States:
    streams: dict[str, StateGaussians]
    durations: StateGaussians

    @property
    def spectrum(self) -> StateGaussians:
        return self.streams[SPECTRUM]

    @property
    def pitch(self) -> StateGaussians:
        return self.streams[PITCH]

    def of_phones(self, phones: Ints) -> "States":
        """Pick and repeat phones by their places."""
        count = len(self.durations.leaves)
        rows = np.arange(len(self.durations.means)).reshape(count, -1)[phones].ravel()

        def picked(part: StateGaussians, leaves: Ints) -> StateGaussians:
            return StateGaussians(**vars(part[rows]), leaves=part.leaves[leaves], size=part.size)

        streams = {name: picked(part, rows) for name, part in self.streams.items()}
        return States(streams, picked(self.durations, phones))


def look_up_states(voice: VoiceModel, answers: Bools, corrected: bool = True) -> States:
    """Walk the trees with `answers`, (phones, questions), and correct the means found."""
    if voice.blend:
        weights, voices = zip(*voice.parts, strict=True)
        parts = [look_up_states(part, answers, corrected) for part in voices]
        streams = {k: _blended([x.streams[k] for x in parts], weights) for k in voice.streams}
        return States(streams, _blended([x.durations for x in parts], weights))
    heads: dict[str, tuple[Head, Floats]] = {}
    for correction in voice.corrections if corrected else ():
        hidden = correction.hidden(answers)
        heads |= {name: (head, hidden) for name, head in correction.heads.items()}

    found = voice.leaves(answers)

    def shifted(name: str, values: Floats, leaves: Ints) -> Floats:
        if name not in heads:
            return values[leaves]
        head, hidden = heads[name]
        return values.take(leaves, axis=0) + head.shifts(hidden, leaves)

    def look_up(name: str, model: TiedGaussians, width: int, size: int) -> StateGaussians:
        leaves, voiced = found[name], model.voiced
        if voiced is not None:
            voiced = np.clip(shifted(VOICED, voiced, leaves).reshape(leaves.size, -1), 0, 1)
        means = shifted(name, model.means, leaves).reshape(-1, width)
        variances = model.variances.take(leaves, axis=0).reshape(-1, width)
        return StateGaussians(means, variances, voiced, leaves=leaves.ravel(), size=size)

    streams = {
        name: look_up(name, x, x.means.shape[1], x.size) for name, x in voice.streams.items()
    }
    return States(streams, look_up(DURATIONS, voice.durations, 1, 1))


def look_up_together(
    voice: VoiceModel, answers: Sequence[Bools], corrected: bool = True
) -> list[States]:
    """As `look_up_states` for each of several utterances, which costs little more than for one."""
    states = look_up_states(voice, np.concatenate(answers), corrected)
    edges = pairwise(accumulate(map(len, answers), initial=0))
    return [states.of_phones(np.arange(*x)) for x in edges] if answers[1:] else [states]


def _blended(parts: Sequence[StateGaussians], weights: Sequence[float]) -> StateGaussians:
    """Each parameter is the weighted sum of the voices', as in hts_engine."""
    sums: dict[str, Any] = {
        name: sum(weight * getattr(x, name) for x, weight in zip(parts, weights, strict=True))
        for name in ("means", "variances", "voiced")
        if getattr(parts[0], name) is not None
    }
    return replace(parts[0], **sums)
