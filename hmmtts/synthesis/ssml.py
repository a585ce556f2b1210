"""From SSML or other markup to sentences, each with its voice and its words' controls."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import groupby

from hmmtts.controls.table import CONTROLS, Controls, choose_vocoder
from hmmtts.labels.sentence import Mark
from hmmtts.synthesis.word_controls import ControlledSentence, WordControls
from hmmtts.text.markup.document import Break, Settings, Span
from hmmtts.text.markup.parsing import parse_markup
from hmmtts.text.markup.sentences import check_lengths, document_sentences
from hmmtts.text.markup.ssml import Processor, parse_ssml
from hmmtts.text.options import TextOptions
from hmmtts.vocoder.interface import Vocoder, default_vocoder
from hmmtts.voice.model import VoiceModel


def read_document(
    text: str,
    name: str,
    voice: VoiceModel,
    controls: Controls,
    vocoder: Vocoder | None,
    named_voices: Mapping[str, VoiceModel],
    options: TextOptions,
) -> Iterator[ControlledSentence | Mark | float]:
    """Check the whole document now, and read its sentences as they are asked for."""
    language = voice.language
    assert language is not None
    word_controls = partial(_word_controls, outer=controls, vocoder=vocoder)

    @cache
    def speaker(name: str | None) -> VoiceModel | None:
        """A document may come from anyone, so it can name a voice that is offered, never a file."""
        return named_voices.get(name) if name else voice

    def language_of(name: str) -> str | None:
        found = speaker(name)
        return found.language.code if found and found.language else None

    if options.markup == "ssml":
        limits = {key: control.limits for key, control in CONTROLS.items() if control.limits}
        items = parse_ssml(text, name, Processor(limits, language_of, word_controls))
    else:
        items = parse_markup(text, options.markup, name)
    check_lengths(items, language, text, name, options.markup)
    names = {item.voice for item in items if isinstance(item, Span) and item.voice}
    voices = {key: speaker(key) or voice for key in names}
    # The caller's own lexicon goes on applying under another voice of the same language.
    languages = {
        key: other.language
        for key, other in voices.items()
        if other.language and other.language.name != language.name
    }

    def sentences() -> Iterator[ControlledSentence | Mark | float]:
        for marked in document_sentences(items, language, options, languages):
            if isinstance(marked, Break):
                yield marked.seconds
            elif isinstance(marked, Mark):
                yield marked
            else:
                own = voices.get(marked.voice or "", voice)
                default = default_vocoder(own)
                by_word: tuple[WordControls, ...] = ()
                for settings, words in groupby(marked.settings):
                    by_word += (word_controls(settings, default=default),) * len(list(words))
                yield ControlledSentence(marked.sentence, own, by_word, marked.pause)

    return sentences()


def _word_controls(
    settings: Settings, outer: Controls, vocoder: Vocoder | None, default: str = "straight"
) -> WordControls:
    """Rate, pitch and range build on the caller's controls, as far as their limits allow."""
    values = {key: CONTROLS[key].read(value) for key, value in settings.items() if key in CONTROLS}
    marked = Controls(**values)  # type: ignore[arg-type]
    for key, value in (
        ("rate", outer.rate * marked.rate),
        ("pitch", outer.pitch + marked.pitch),
        ("pitch_range", outer.pitch_range * marked.pitch_range),
    ):
        low, high = CONTROLS[key].limits or (value, value)
        values[key] = min(max(value, low), high)
    controls = replace(outer, **values)  # type: ignore[arg-type]
    chosen = choose_vocoder(controls, settings.get("vocoder", vocoder), default)
    return WordControls(controls, chosen, settings.get("volume", 1.0))
