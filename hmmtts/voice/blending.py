"""Interpolation between voices, state by state (Yoshimura et al., Eurospeech 1997).

Each voice keeps its own trees and networks, and `look_up_states` sums what they give.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.errors import InputError
from hmmtts.labels.questions import PatternQuestions, QuestionSet
from hmmtts.voice.correction import Correction, Layer
from hmmtts.voice.model import BlendedVoice, Stream, VoiceModel


def blend_voices(voices: Sequence[VoiceModel], weights: Sequence[float]) -> VoiceModel:
    """The weights sum to 1. The heaviest voice gives the front end and the glottal source."""
    for voice in voices[1:]:
        _check_alike(voices[0], voice)
    parts = [
        (weight * share, part)
        for voice, weight in zip(voices, weights, strict=True)
        for share, part in (voice.parts if weight else ())
    ]
    shares, voices = zip(*sorted(parts, key=lambda part: -part[0]), strict=True)
    if len(voices) == 1:
        return voices[0]
    first, *others = _with_common_questions(voices)
    streams = {
        k: _with_mean_variance([x.streams[k] for x in (first, *others)], shares)
        for k in first.streams
    }
    pairs = zip(shares[1:], others, strict=True)
    credits = dict.fromkeys(str(x.history["credit"]) for x in voices if "credit" in x.history)
    return replace(
        first,
        streams=streams,
        blend=tuple(BlendedVoice(w, x.streams, x.durations, x.corrections) for w, x in pairs),
        history={"weights": list(shares), **({"credit": " ".join(credits)} if credits else {})},
        units=None,
        speaker_space=None,
        regression_tree=None,
        training_set=None,
    )


def _check_alike(first: VoiceModel, second: VoiceModel) -> None:
    differences: dict[str, list[Any]] = {
        "sample rates": [x.settings.rate for x in (first, second)],
        "formats": ["htsvoice" if x.imported else "hmmtts" for x in (first, second)],
        "languages": [x.language.name if x.language else "labels" for x in (first, second)],
        "analyses": [x.settings for x in (first, second)],
        "states or streams": [x.layout for x in (first, second)],
    }
    for what, (one, other) in differences.items():
        if one != other:
            values = f" ({one} and {other})" if isinstance(one, int | str) else ""
            raise InputError(
                f"the voices have different {what}{values}; blend voices trained alike"
            )


def _with_mean_variance(streams: Sequence[Stream], weights: Sequence[float]) -> Stream:
    """Give the first the weighted sum of what applies to a whole trajectory."""

    def mean(values: Sequence[Any]) -> Any:
        return sum(x * weight for x, weight in zip(values, weights, strict=True))

    first, gv = streams[0], streams[0].global_variance
    if gv is not None:  # a voice without one goes by the first's
        others = [(x.global_variance or gv).means.mean(0) for x in streams[1:]]
        gv = replace(gv, means=mean([gv.means, *others]))
    filters = [0 if x.equaliser is None else x.equaliser for x in streams]
    return replace(
        first,
        global_variance=gv,
        post_filter=None,  # it fits one voice's leaves; the global variance stands in
        equaliser=mean(filters) if any(x.equaliser is not None for x in streams) else None,
        gain_limit=max(mean([x.gain_limit for x in streams]), 1.0),
        voiced_threshold=mean([x.voiced_threshold for x in streams]),
    )


def _with_common_questions(voices: Sequence[VoiceModel]) -> list[VoiceModel]:
    if all(voice.questions.to_data() == voices[0].questions.to_data() for voice in voices):
        return list(voices)
    sets = [voice.questions.as_patterns() for voice in voices]
    if len({x.dialect for x in sets}) > 1:
        raise InputError("the voices' labels are of different dialects; blend voices trained alike")
    names = {
        patterns: name for x in sets for name, patterns in zip(x.names, x.patterns, strict=True)
    }
    common = PatternQuestions(tuple(names.values()), tuple(names), sets[0].dialect)
    places = {patterns: place for place, patterns in enumerate(names)}
    return [
        _renumbered(voice, common, np.array([places[x] for x in own.patterns], int))
        for voice, own in zip(voices, sets, strict=True)
    ]


def _renumbered(voice: VoiceModel, questions: QuestionSet, places: Ints) -> VoiceModel:
    """`places` says where each of the voice's questions is among the new ones."""

    def tied(model: Any) -> Any:
        if gv := getattr(model, "global_variance", None):
            model = replace(model, global_variance=tied(gv))
        return replace(
            model, forest=replace(model.forest, questions=places[model.forest.questions])
        )

    def network(correction: Correction) -> Correction:
        first, *rest = correction.layers
        weights: Floats = np.zeros((len(questions), len(first.bias)), np.float32)
        np.add.at(weights, places, first.weights)
        return replace(correction, layers=(Layer(weights, first.bias), *rest))

    voice = voice.with_models({name: tied(model) for name, model in voice.models.items()})
    return replace(voice, questions=questions, corrections=tuple(map(network, voice.corrections)))
