"""From text or SSML to a stream of samples, sentence by sentence."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.controls.table import Controls, choose_vocoder
from hmmtts.errors import InputError
from hmmtts.labels.contexts import Contexts, sentence_contexts
from hmmtts.labels.sentence import Mark
from hmmtts.synthesis.generation import generate_states
from hmmtts.synthesis.pauses import Pauses
from hmmtts.synthesis.question_intonation import raise_questions
from hmmtts.synthesis.utterance import GeneratedUtterance, sentence_frames, trim_and_retime
from hmmtts.synthesis.word_controls import (
    ControlledSentence,
    WordControls,
    phone_controls,
    render_words,
)
from hmmtts.text.aligned import AlignedText
from hmmtts.text.options import DEFAULT_OPTIONS, TextOptions
from hmmtts.vocoder.interface import SAMPLE_VOCODERS, Vocoder, default_vocoder
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States, look_up_together

Item = ControlledSentence | Mark | float  # a number is a silence, in seconds

_NO_CONTROLS = Controls()


class NoWordsError(InputError):
    """A text with nothing to say, which is no fault in a piece of a longer one."""


class Segment(NamedTuple):
    """A sentence, a silence or a mark. The vocoder runs only as `blocks` is read."""

    blocks: Iterable[Floats]  # float32 samples
    item: ControlledSentence | None = None
    utterance: GeneratedUtterance | None = None
    mark: Mark | None = None


def synthesise(
    items: Iterable[Item], rate: int, seed: int, name: str, ahead: int = 0
) -> Iterator[Segment]:
    """Sentences -> utterances -> vocoder -> samples at `rate` Hz, reading `ahead` words on."""
    pauses, number, has_marks = Pauses(rate), -1, False
    for batch in _batches(items, ahead):
        utterances = iter(_generate([x for x in batch if isinstance(x, ControlledSentence)]))
        for item in batch:
            if isinstance(item, Mark):
                has_marks = True
                yield Segment((), mark=item)
                continue
            number += 1  # seeds the vocoder, so marks do not count
            if not isinstance(item, ControlledSentence):
                pauses.ask(item)
                continue
            utterance, controls = next(utterances)
            blocks = render_words(utterance, controls, item.voice, seed + number)
            yield Segment(pauses.before(utterance, item.sentence.opens))
            yield Segment(pauses.fitted(blocks, item, utterance), item, utterance)
    if number < 0 and not has_marks:
        raise NoWordsError(f"{name} has no words to say; give some text")
    yield Segment(pauses.at_end())


def _batches(items: Iterable[Item], most: int) -> Iterator[list[Item]]:
    """Each ends with the sentence that reaches `most` words."""
    batch, words = [], 0
    for item in items:
        batch.append(item)
        words += len(item.word_controls) if isinstance(item, ControlledSentence) else 0
        if words >= most:
            yield batch
            batch, words = [], 0
    yield batch


def _generate(
    items: Sequence[ControlledSentence],
) -> list[tuple[GeneratedUtterance, list[WordControls]]]:
    """Sentences -> contexts -> states -> utterances, each with its phones' controls.

    Each step takes all the sentences in turn, so that its tables stay in the processor's cache.
    """
    contexts = [sentence_contexts(x.sentence) for x in items]
    answers = [x.voice.questions.answer(own) for x, own in zip(items, contexts, strict=True)]
    states: list[States] = []
    for voice, run in groupby(zip(items, answers, strict=True), lambda pair: pair[0].voice):
        states += look_up_together(voice, [own for _, own in run])
    return list(map(_utterance, items, contexts, answers, states))


def _utterance(
    item: ControlledSentence, contexts: Contexts, answers: Bools, states: States
) -> tuple[GeneratedUtterance, list[WordControls]]:
    voice, controls = item.voice, phone_controls(item.sentence, item.word_controls)
    rates = np.array([phone.controls.rate for phone in controls])
    frames = sentence_frames(voice, states, rates[0])
    features = generate_states(voice, contexts, states, frames, answers)
    ends = np.cumsum(frames.sum(axis=1))
    features = raise_questions(features, item.sentence, ends)
    units = bool(voice.units) and any(phone.vocoder in SAMPLE_VOCODERS for phone in controls)
    if units:
        from hmmtts.synthesis.units.fitting import select_units

        features, frames = select_units(voice, contexts.phones, answers, states, frames, features)
        ends = np.cumsum(frames.sum(axis=1))
        features = raise_questions(features, item.sentence, ends)  # they keep their own pitch
    return trim_and_retime(voice, contexts, features, ends, rates, units), controls


def speak(
    text: str | Iterable[str],
    voice: VoiceModel,
    controls: Controls = _NO_CONTROLS,
    vocoder: Vocoder | None = None,
    seed: int = 0,
    ssml: bool = False,
    name: str = "the text",
    named_voices: Mapping[str, VoiceModel] = MappingProxyType({}),
    options: TextOptions = DEFAULT_OPTIONS,
    sample_rate: int | None = None,
    ahead: int = 0,
) -> Iterator[Segment]:
    """Check what can be checked now, and then read no more text than each segment needs.

    With `ahead`, it reads so many words at a time.
    The pieces of an iterable are joined as they are. `name` is the text's file, for messages, and
    `named_voices` are those that SSML may ask for.
    """
    plain = WordControls(controls, choose_vocoder(controls, vocoder, default_vocoder(voice)))
    if voice.language is None:
        raise InputError("this voice has no front end for text; give it HTS labels with --labels")
    items: Iterable[Item]
    if ssml:
        options = options._replace(markup="ssml")
    if options.markup != "text":
        from hmmtts.synthesis.ssml import read_document

        whole = text if isinstance(text, str) else "".join(text)
        items = read_document(whole, name, voice, controls, vocoder, named_voices, options)
    else:
        if isinstance(text, str):
            voice.language.check_length(AlignedText.at(text), text, name, "text")
        sentences = voice.language.sentences(text, options)
        items = (ControlledSentence(x, voice, (plain,) * len(x.words)) for x in sentences)
    return synthesise(items, sample_rate or voice.settings.rate, seed, name, ahead)
