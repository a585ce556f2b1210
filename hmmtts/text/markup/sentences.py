"""Turn a parsed document into sentences, with the settings and the break that go with each word.

The text of neighbouring spans is read as one, so that markup changes no word: in
`Dr. <emphasis>Lane</emphasis>` the title is still a title.
"""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import tee

from hmmtts.errors import InputError, warn
from hmmtts.labels.sentence import Division, Mark, Sentence, Word
from hmmtts.text.aligned import AlignedText
from hmmtts.text.characters import MAX_TOKEN_LENGTH, clean
from hmmtts.text.front_end import Language
from hmmtts.text.markup.document import Break, Item, SentenceEnd, Settings, Span
from hmmtts.text.markup.parsing import parse_markup
from hmmtts.text.options import TextOptions
from hmmtts.text.phrasing import group_sentences, predict_pauses
from hmmtts.text.syllables import with_accent, without_accent
from hmmtts.text.tokens import Token, punctuate

_Run = list[Span | Break | Mark]


@dataclass(frozen=True)
class MarkedSentence:
    """A sentence, or the part of one that ends at a timed break."""

    sentence: Sentence
    voice: str | None  # None: the voice that the caller chose
    settings: tuple[Settings, ...]  # one for each of `sentence.words`
    pause: float | None  # the seconds until the next speech; None leaves them to the voice


@dataclass
class _MarkedToken:
    token: Token
    span: Span
    following: list[Break | Mark] = field(default_factory=list)  # up to the next token

    @property
    def pause(self) -> float | None:
        breaks = [item.seconds for item in self.following if isinstance(item, Break)]
        return sum(breaks) if breaks else None


def document_sentences(
    items: Sequence[Item],
    language: Language,
    options: TextOptions,
    voice_languages: Mapping[str, Language] | None = None,
) -> Iterator[MarkedSentence | Break | Mark]:
    """Yield sentences, each break that follows no word, and each mark that precedes none.

    A change of voice starts a new sentence, in that voice's language if `voice_languages` has it.
    """
    if sum(bool(i.content.text.strip()) for i in items if isinstance(i, Span)) > 1:
        options = options._replace(names_lone_sign=False)
    silence = 0.0  # seconds of breaks since the last word
    opens = Division.SENTENCE
    for run, voice, closing_mark, after in _runs(items):
        speaker = (voice_languages or {}).get(voice or "", language)
        leading: list[Break | Mark] = []
        marked, tokens = tee(_read_run(run, speaker, options, closing_mark, leading))
        groups = group_sentences((item.token for item in tokens), speaker.break_score)
        parts = (p for g in groups for p in _parts([next(marked) for _ in g], voice, speaker))
        part = next(parts, None)  # this fills `leading`
        for item in leading:
            silence += item.seconds if isinstance(item, Break) else 0.0
            yield item if isinstance(item, Break) else replace(item, seconds=silence)
        while part:
            sentence, following = part
            yield replace(sentence, sentence=replace(sentence.sentence, opens=opens))
            silence, opens = 0.0, Division.SENTENCE
            for item in following:
                if isinstance(item, Break):
                    silence += item.seconds
                else:
                    yield replace(item, seconds=silence)
            part = next(parts, None)
        opens = max(opens, after)


def spoken_sentences(
    text: str, language: Language, options: TextOptions, name: str
) -> list[Sentence]:
    """Return the sentences of a text in any markup but SSML, without their settings."""
    if options.markup == "text":
        language.check_length(AlignedText.at(text), text, name, "text")
        return list(language.sentences(text, options))
    items = parse_markup(text, options.markup, name)
    check_lengths(items, language, text, name, options.markup)
    marked = document_sentences(items, language, options)
    return [item.sentence for item in marked if isinstance(item, MarkedSentence)]


def check_lengths(
    items: Iterable[Item], language: Language, source: str, name: str, markup: str
) -> None:
    for item in items:
        if isinstance(item, Span) and len(item.content.text) > MAX_TOKEN_LENGTH:
            language.check_length(item.content, source, name, markup)


def _runs(items: Iterable[Item]) -> Iterator[tuple[_Run, str | None, str, Division]]:
    """Yield what lies between sentence ends and changes of voice, with what ends it."""
    run: _Run = []
    voice = None
    for item in items:
        if isinstance(item, SentenceEnd):
            yield run, voice, ".", item.division
            run = []
            continue
        if isinstance(item, Span) and item.voice != voice and _has_words(item):
            yield run, voice, ",", Division.SENTENCE
            run, voice = [], item.voice
        run.append(item)
    yield run, voice, ".", Division.SENTENCE


def _has_words(span: Span) -> bool:
    return bool(
        span.phonemes or span.alias or span.say_as or any(map(str.isalnum, span.content.text))
    )


def _read_run(
    run: _Run,
    language: Language,
    options: TextOptions,
    closing_mark: str,
    leading: list[Break | Mark],
) -> Iterator[_MarkedToken]:
    """Yield a run's tokens lazily. Breaks and marks before the first are added to `leading`."""
    text, spans, starts, events = _joined(run, language)
    dictated = [_dictated_tokens(span, language) for span in spans]
    last: _MarkedToken | None = None
    between = leading
    for read in language.token_stream(text.text, options, closing_mark):
        while events and events[0][0] <= read.offset:
            between.append(events.popleft()[1])
        index = bisect_right(starts, read.offset) - 1
        span, tokens = spans[index], dictated[index]
        if tokens is None:
            tokens = [read]
            read.move(*text.place(read.offset, read.offset + read.length))
        else:
            dictated[index] = []
            punctuate(tokens or ([last.token] if last else []), read.punctuation)
        for token in tokens:
            if span.alias is not None or span.say_as is not None or span.phonemes is not None:
                written = span.content.strip() if span.content.text.strip() else span.content
                token.move(*written.place(0, len(written.text)))
                token.written = written.text
            token.marks = _take_closing_marks(between)
            if last:
                yield last
            last = _MarkedToken(token, span)
            between = last.following
    between += [event for _, event in events]
    if last:
        yield last


def _joined(
    run: _Run, language: Language
) -> tuple[AlignedText, list[Span], list[int], deque[tuple[int, Break | Mark]]]:
    """Return a run's text, its spans, their offsets in it, and its breaks and marks by offset."""
    pieces: list[AlignedText] = []
    spans, starts, events = [], [], deque[tuple[int, Break | Mark]]()
    length = reached = 0
    for item in run:
        if isinstance(item, Span):
            piece = item.content
            if item.say_as is not None or item.phonemes is not None:
                piece = piece.instead_of(f" {language.stand_in} ", reached, reached)
            elif item.alias is not None:
                piece = piece.instead_of(item.alias, reached, reached)
            spans.append(item)
            starts.append(length)
        else:
            events.append((length, item))
            piece = AlignedText.instead_of(" " * isinstance(item, Break), reached, reached)
        pieces.append(piece)
        if piece.text:
            length, reached = length + len(piece.text), piece.ends[-1]
    text = AlignedText.join(pieces)
    # The source's lines mean nothing, unless a word is broken over two.
    unwrapped = re.sub(r"(?<![-\xad\ufffe\x02])\n", " ", text.text)
    return text._replace(text=unwrapped), spans, starts, events


def _take_closing_marks(between: list[Break | Mark]) -> tuple[str, ...]:
    """Remove the marks that no pause parts from the next word, and return their names."""
    pauses = [i for i, item in enumerate(between) if isinstance(item, Break) and item.seconds]
    start = pauses[-1] + 1 if pauses else 0
    names = tuple(item.name for item in between[start:] if isinstance(item, Mark))
    between[start:] = [item for item in between[start:] if isinstance(item, Break)]
    return names


def _dictated_tokens(span: Span, language: Language) -> list[Token] | None:
    """Return the tokens of a span whose reading the markup dictates."""
    text = span.content.text
    if span.phonemes is not None:
        word = " ".join(clean(text).lower().split())
        try:
            phones = language.read_phones(span.phonemes, word, span.form.lower())
        except InputError as error:
            raise InputError(f"{span.line}: {error}") from None
        return [Token(word or span.phonemes, pronunciation=phones)]
    if span.say_as is None:
        return None
    unspoken: list[str] = []
    tokens = language.say_as(text, span.say_as.lower(), span.form.lower(), unspoken)
    if tokens is None:
        warn(
            f"{span.line}: {text[:30]!r} cannot be read as {span.say_as[:30]}; it is read as usual"
        )
        tokens = language.tokens(text, unspoken)
    language.warn_unspoken(unspoken)
    return tokens


def _parts(
    marked: Sequence[_MarkedToken], voice: str | None, language: Language
) -> Iterator[tuple[MarkedSentence, list[Break | Mark]]]:
    """Part a sentence at its timed breaks. Each part keeps the tones that it had in the whole."""
    said = language.pronounce([item.token for item in marked])
    words = [_emphasised(w, item.span.emphasis) for w, item in zip(said, marked, strict=True)]
    breaks = [item.pause for item in marked]
    punctuated = [
        replace(word, punctuation=",") if seconds and not word.punctuation else word
        for word, seconds in zip(words, breaks, strict=True)
    ]
    predicted = predict_pauses(punctuated, language.best_break)
    pauses = [pause and seconds != 0 for pause, seconds in zip(predicted, breaks, strict=True)]
    phrases = language.sentence(words, pauses).phrases
    first_phrase = first_word = end = 0
    for number, phrase in enumerate(phrases, 1):
        end += len(phrase.words)
        last = marked[end - 1]
        if last.pause is not None or number == len(phrases):
            settings = tuple(item.span.settings for item in marked[first_word:end])
            part = Sentence(phrases[first_phrase:number])
            yield MarkedSentence(part, voice, settings, last.pause), last.following
            first_phrase, first_word = number, end


def _emphasised(word: Word, level: str | None) -> Word:
    if level is None:
        return word
    return with_accent(word) if level in ("strong", "moderate") else without_accent(word)
