"""Finding where a reader paused between words."""

from collections.abc import Sequence

import numpy as np

from hmmtts.alignment.trellis import Trellis, build_trellis, search
from hmmtts.arrays import Bools, Ints
from hmmtts.dsp.features import Settings, Tracks
from hmmtts.labels.contexts import Contexts, sentence_contexts
from hmmtts.labels.label_files import Labels, check_dialect
from hmmtts.labels.sentence import Sentence, Word
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import look_up_states

_SHORTEST_PAUSE = 0.07  # seconds; a shorter silence is a stop's closure or a glottal onset
_PAUSE_PENALTY = 30.0  # the insertion penalty, in log likelihood


def optional_pauses(words: Sequence[Word]) -> Bools:
    """Mark the pauses between words in: pause, word, pause, word, ... pause."""
    places = np.cumsum([len(word.phones) + 1 for word in words])
    optional = np.zeros(places[-1] + 1, bool)
    optional[places[:-1]] = True
    return optional


def choose_pauses(
    trellis: Trellis, optional: Bools, settings: Settings
) -> tuple[Bools, Ints] | None:
    """Return which phones were spoken and where their states end, or None if they cannot fit."""
    found = search(trellis, optional, _PAUSE_PENALTY)
    if found is None:
        return None
    lengths = found.reshape(len(optional), -1)
    spoken = ~optional | (lengths.sum(1) >= settings.frames(_SHORTEST_PAUSE))
    # Frames of a pause that is too short fall to the next phone's first state.
    return spoken, np.cumsum(found).reshape(lengths.shape)[spoken].ravel().astype(np.int32)


def place_words(
    voice: VoiceModel, words: Sequence[Word], observations: Tracks, tempo: float = 1.0
) -> tuple[Sentence, Contexts, Ints] | None:
    """Return the words phrased as they were read, their contexts, and their states' ends."""
    assert voice.language is not None
    optional = optional_pauses(words)
    # Phones are scored as if read without a break, and pauses as if taken after every word.
    fluent, halting = (
        voice.questions.answer(sentence_contexts(voice.language.sentence(words, [x] * len(words))))
        for x in (False, True)
    )
    halting[~optional] = fluent
    states = look_up_states(voice, halting, corrected=False)
    chosen = choose_pauses(
        build_trellis(states, observations, tempo=tempo), optional, voice.settings
    )
    if chosen is None:
        return None
    spoken, ends = chosen
    sentence = voice.language.sentence(words, [*spoken[optional].tolist(), True])
    return sentence, sentence_contexts(sentence), ends


def place_labels(
    voice: VoiceModel, labels: Labels, observations: Tracks
) -> tuple[None, Contexts, Ints] | None:
    """As `place_words`, for labels, whose pauses are given."""
    contexts = labels.contexts
    answers = voice.questions.answer(contexts)
    check_dialect(voice.questions, labels, answers)
    trellis = build_trellis(look_up_states(voice, answers, corrected=False), observations)
    lengths = search(trellis, np.zeros(len(contexts), bool))
    return None if lengths is None else (None, contexts, lengths.cumsum())
