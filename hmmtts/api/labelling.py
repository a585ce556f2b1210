"""What the front end makes of a text, with no sound."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

from hmmtts.api.arguments import NamedText, text_name
from hmmtts.api.voices import Voice, VoiceLike, load
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import read_text
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.layout import guarded
from hmmtts.labels.questions import PatternQuestions
from hmmtts.text.language import Language, load_language
from hmmtts.text.options import MARKUPS, PUNCTUATION_LEVELS, TextOptions

_MARKUP_BY_EXTENSION = {
    **dict.fromkeys((".md", ".markdown", ".mdown", ".mkd"), "markdown"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".srt", ".vtt", ".ass", ".ssa"), "subtitles"),
    ".ssml": "ssml",
}
# How a file starts, where its name does not tell.
_MARKUP_BY_START = {
    "subtitles": r"WEBVTT\b|\d+\s+[\d:,.]+ *--> *\d|\[Script Info\]",
    "ssml": r"(<\?xml[^>]*>\s*)?(<![^>]*>\s*)*<speak[\s>]",
    "html": r"(?i)(<\?xml[^>]*>\s*)?<(!doctype html|html[\s>])",
}


def label(
    text: str | PathLike,
    voice: VoiceLike | None = None,
    *,
    words: bool = False,
    guessed: bool = False,
    pronunciations: bool = False,
    markup: str | None = None,
    punctuation: str | None = None,
    language: PathLike | None = None,
    lexicon: PathLike | None = None,
) -> list[str] | dict[str, str] | list[dict[str, Any]]:
    """Return a text's full-context labels, one for each phone.

    With `words`, return the spoken words instead; with `guessed`, the phones of each word that no
    lexicon has, the commonest first; with `pronunciations`, each spoken word with its phones and
    its written word's place. A `voice` brings its own language, and the dialect that its questions
    expect. A `Path` stands for the text or the book in that file.
    """
    from hmmtts.text.markup.sentences import spoken_sentences

    source, markup = read_source(text, markup)
    if markup == "ssml" and hasattr(source, "name"):
        raise InputError(f"{source.name}: is SSML, which only `say` reads; give its plain text")
    name, options = text_name(source), text_options(markup, punctuation)
    if words + guessed + pronunciations > 1:
        raise InputError(
            "more than one of words, guessed and pronunciations was asked for; keep one"
        )
    front_end, dialect = _front_end(source, voice, language, lexicon)
    sentences = spoken_sentences(source, front_end, options, name)
    if not sentences:
        raise InputError(f"{name} has no words to say; give some text")
    spoken = [word for sentence in sentences for word in sentence.words]
    if words:
        return [word.text for word in spoken]
    if pronunciations:
        return [
            {
                "word": w.text,
                "offset": w.offset,
                "length": w.length,
                "phones": " ".join(w.stressed_phones),
            }
            for w in spoken
        ]
    if guessed:
        sounds = {word.text: " ".join(word.stressed_phones) for word in spoken if word.guessed}
        counts = Counter(word.text for word in spoken if word.guessed)
        return {word: sounds[word] for word, _ in counts.most_common()}
    return [
        guarded(x) for sentence in sentences for x in sentence_contexts(sentence).labels(dialect)
    ]


def questions(voice: VoiceLike | None = None, *, language: PathLike | None = None) -> list[str]:
    """Return the lines of an HTS question file: a voice's questions, or a language's own."""
    from hmmtts.formats.htsvoice.writing import question_lines
    from hmmtts.labels.question_generation import generate_questions

    if voice is not None and language is not None:
        raise InputError("both a voice and a language were given; keep one")
    if voice is not None:
        return question_lines(load(voice).questions)
    front_end = load_language(os.fspath(language or "english"))
    return question_lines(generate_questions(front_end.phones, front_end.tones))


def text_options(
    markup: str | None = None,
    punctuation: str | None = None,
    ssml: bool = False,
    names_lone_sign: bool = True,
) -> TextOptions:
    """Check the arguments that say how a text is read. None stands for the default."""
    for flag, value, allowed in (
        ("--markup", markup, MARKUPS),
        ("--punctuation", punctuation, PUNCTUATION_LEVELS),
    ):
        if value is not None and value not in allowed:
            raise InputError(f"{flag} cannot be {value!r}; give one of {', '.join(allowed)}")
    if ssml and markup is not None:
        raise InputError("both --ssml and --markup were given; keep one")
    return TextOptions("ssml" if ssml else markup or "text", punctuation or "some", names_lone_sign)


def read_source(text: Any, markup: str | None, ssml: bool = False) -> tuple[Any, str | None]:
    """Return text as it is, or a file's, with its markup.

    A string is never taken for a path, since a server may pass on a stranger's text and markup.
    """
    is_file = isinstance(text, os.PathLike)
    if is_file and (markup == "epub" or (markup is None and not ssml and _is_epub(text))):
        return read_book(Path(text), str(text)), "epub"
    if is_file:
        text = NamedText(read_text(text, as_written=True), str(text))
        return text, markup if ssml else markup or markup_of(text.name, text)
    return text, markup


def read_book(source: Path | BinaryIO, name: str) -> str:
    from hmmtts.text.markup.epub import read_epub

    return read_epub(source, name)


def _is_epub(path: PathLike) -> bool:
    if Path(path).suffix.lower() == ".epub" or os.path.isfile(Path(path, "META-INF/container.xml")):
        return True
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return b"mimetypeapplication/epub+zip" in file.read(100)


def markup_of(text_file: str | None, text: str) -> str | None:
    """Return the markup that a file's extension stands for, or else its first characters."""
    start = text[:1000].lstrip("\u2060 \t\r\n")
    found = (markup for markup, pattern in _MARKUP_BY_START.items() if re.match(pattern, start))
    return _MARKUP_BY_EXTENSION.get(Path(text_file or "").suffix.lower()) or next(found, None)


def text_parts(text: NamedText, markup: str, voice: Voice) -> Sequence[str]:
    """Divide a text into its lines, its cues or its blocks. One SSML document stays whole."""
    if markup == "ssml" and len(re.findall(r"<speak[\s>]", text)) == 1:
        return [text]
    if markup in ("text", "ssml"):
        from hmmtts.text.markup.plain import unwrapped_lines

        lines = list(enumerate(text.split("\n"), 1))
        if markup == "text" and (language := voice.language):
            lines = unwrapped_lines(text, language.leans_forward, language.may_abbreviate)
        return [NamedText(x, f"{text.name}, line {number}") for number, x in lines if x.strip()]
    from hmmtts.text.markup.parsing import ParsedText, parse_parts

    if not (parts := parse_parts(text, markup, text.name)):
        raise InputError(f"{text.name} has no words to say; give some text")
    return [ParsedText(items, f"{text.name}, part {n}") for n, items in enumerate(parts, 1)]


def is_wordless(text: str, voice: Voice) -> bool:
    """Whether a line is only signs that are not spoken, such as `* * *`."""
    if voice.language is None or any(map(str.isalpha, text)):
        return False
    return not any(voice.language.sentences(text, TextOptions(names_lone_sign=False)))


def _front_end(
    text: str, voice: VoiceLike | None, language: PathLike | None, lexicon: PathLike | None
) -> tuple[Language, str]:
    if voice is None:
        own = None if lexicon is None else Path(lexicon)
        name = str(language or "english")
        texts = [] if name.lower().startswith("espeak:") else [text]  # eSpeak NG needs no sample
        return load_language(name, own, texts), "festival"
    if language is not None:
        raise InputError("--language cannot replace a voice's own; give it or --voice")
    model = load(voice, lexicon=lexicon)
    if model.language is None:
        name = "this voice" if isinstance(voice, Voice) else f"{voice}:"
        raise InputError(f"{name} has no front end for text; give --language instead")
    questions = model.questions
    dialect = questions.dialect if isinstance(questions, PatternQuestions) else "festival"
    return model.language, dialect
