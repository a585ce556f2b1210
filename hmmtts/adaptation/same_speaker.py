"""Whether two folders hold one speaker, as the sessions of a corpus do.

A folder's supervector is its mean cepstrum in each English phone, less the average voice's, and
less the mean of that over all phones, which the microphone and the room change. Two are compared by
their cosine (Dehak et al., "Front-end factor analysis for speaker verification", 2011).
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import starmap
from typing import Any

import numpy as np

from hmmtts.alignment.phone_posteriors import PARTS, class_posteriors
from hmmtts.alignment.without_text import leaf_classes
from hmmtts.analysis.analyse import analyse
from hmmtts.analysis.conditioning import condition
from hmmtts.arrays import Floats
from hmmtts.corpus.manifest import Manifest, Utterance, excerpts
from hmmtts.dsp.features import Settings, join_features
from hmmtts.errors import warn
from hmmtts.formats.voices import load_voice

_SECONDS = 20.0  # of each folder
_RELEVANCE = 30.0  # frames: a rarer phone is drawn to the average voice's
# The rest were set on the chapters of LibriSpeech's dev-other and of the average voice's readers.
_HALF_RELIABLE = 7.0  # seconds of speech, at which the cosine of one speaker is halved
_PITCH_WEIGHT = 0.31  # for each neper between the medians
_LIKELY, _SURE = 0.50, 0.54  # about 1 in 70 pairs of strangers pass the first
_SAME_CHANNEL, _SAME_PITCH = 0.1, 0.1  # mean square in variances; nepers
_SESSION = re.compile(
    r"(?i)(?<![a-z])(day|session|sess|sitting|take|batch|part|chapter|chap|ch|book|week|rec|dis[ck]"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)day|morning|afternoon|evening|old|new|redo|retake)s?"
    r"(?![a-z])|\d{4}[-_.]\d\d[-_.]\d\d|^20\d\d[01]\d[0-3]\d|\d\d[-_.]\d\d[-_.]\d{4}"
)


@dataclass(frozen=True)
class Voiceprint:
    supervector: Floats  # of unit length
    channel: Floats  # (cepstra,) the mean over all phones, in standard deviations
    pitch: float  # the median of ln F0
    seconds: float


def merge_sessions(manifest: Manifest, map: Callable[..., Iterable[Any]] = starmap) -> Manifest:
    """Join the speakers that only a folder names, where their voices agree, and say so."""
    groups = {
        name: group
        for name, group in manifest.by_speaker().items()
        if all(utterance.speaker_is_folder for utterance in group)
    }
    if len(groups) < 2:
        return manifest
    found = zip(groups, map(voiceprint, [(group,) for group in groups.values()]), strict=True)
    prints = {name: x for name, x in found if x}
    joined: dict[str, str] = {}
    for names in _clusters(prints):
        joined |= dict.fromkeys(names, names[0])
        if names[1:]:
            warn(f"the folders {', '.join(names)} sound like one speaker, so are taken as one")
    renamed = (replace(u, speaker=joined.get(u.speaker, u.speaker)) for u in manifest.utterances)
    return replace(manifest, utterances=tuple(renamed))


def voiceprint(utterances: Sequence[Utterance]) -> Voiceprint | None:
    """Return None if there is no voiced speech to go by."""
    settings = Settings()
    parts = [analyse(condition(x, settings.rate), settings) for x in excerpts(utterances, _SECONDS)]
    if not (parts := [part for part in parts if part.voiced.any()]):
        return None
    means, deviations, shares = _average_phones()
    posteriors = np.vstack([class_posteriors(x.mcep, settings)[:, PARTS:] for x in parts])
    posteriors, features = posteriors.reshape(-1, len(means), PARTS).sum(2), join_features(parts)
    counts = posteriors.sum(0)
    shifts = ((posteriors.T @ features.mcep / counts[:, None] - means) / deviations)[:, 1:]
    channel = counts @ shifts / counts.sum()
    vector = (shifts - channel) * (shares**0.25 * counts / (counts + _RELEVANCE))[:, None]
    pitch, seconds = float(np.nanmedian(features.lf0)), len(features) * settings.frame_seconds
    return Voiceprint(vector.ravel() / np.linalg.norm(vector), channel, pitch, seconds)


def margin(first: Voiceprint, second: Voiceprint, are_sessions: bool) -> float:
    """Return how far the voices' agreement is above what makes them one speaker.

    Unless their names suggest sessions, the microphone and the pitch must agree too.
    """
    reliability = np.prod([x.seconds / (x.seconds + _HALF_RELIABLE) for x in (first, second)])
    gap = abs(first.pitch - second.pitch)
    score = first.supervector @ second.supervector / reliability**0.5 - _PITCH_WEIGHT * gap
    if are_sessions:
        return float(score - _LIKELY)
    channel = np.mean((first.channel - second.channel) ** 2)
    return float(min(score - _SURE, _SAME_CHANNEL - channel, _SAME_PITCH - gap))


def _clusters(prints: dict[str, Voiceprint]) -> list[list[str]]:
    """Average linkage, so that no chain of near voices joins two far ones."""
    from scipy.cluster.hierarchy import fcluster, linkage

    names = list(prints)
    # What is left of a session's name, such as ann in ann-day1, must be the same in both.
    owners = [
        re.sub(r"[\W\d_]", "", _SESSION.sub("", x)) if _SESSION.search(x) else x for x in names
    ]
    distances = [
        max(1 - margin(prints[a], prints[b], owners[i] == owners[j]), 0)
        for i, a in enumerate(names)
        for j, b in enumerate(names[i + 1 :], i + 1)
    ]
    numbers = fcluster(linkage(distances, "average"), 1, "distance") if distances else [1]
    return [[x for x, own in zip(names, numbers, strict=False) if own == n] for n in set(numbers)]


@cache
def _average_phones() -> tuple[Floats, Floats, Floats]:
    """Return the average voice's mean in each phone, its deviations, and each phone's share."""
    voice = load_voice("average")
    assert voice.regression_tree is not None
    stream, shares = voice.spectrum, voice.regression_tree.shares
    weights = (leaf_classes(voice) * shares).reshape(-1, PARTS, len(shares)).sum(1)
    means = weights @ stream.statics / weights.sum(1, keepdims=True)
    return means, np.sqrt(shares @ stream.variances[:, : stream.size]), weights.sum(1)
