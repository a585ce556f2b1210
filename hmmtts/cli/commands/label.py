"""Print a text's full-context labels, or the words that it is spoken as."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from hmmtts.api.voices import load
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result
from hmmtts.errors import InputError
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.questions import PatternQuestions
from hmmtts.text.language import Language, load_language


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_text(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--words", action="store_true", help="print the spoken words, in lower case on one line")
    add("--guessed", action="store_true", help="print the words that no lexicon has, as a lexicon")
    parser.add_argument("--voice", metavar="NAME_OR_FILE", help="use its language and dialect")
    shared.add_language(parser)
    shared.add_lexicon(parser)


def run(options: Namespace) -> Result:
    text, name = shared.given_text(options)
    language, dialect = _front_end(options, text)
    sentences = list(language.sentences(text))
    if not sentences:
        raise InputError(f"{name} has no words to say; give some text")
    words = [word for sentence in sentences for word in sentence.words]
    if options.words:
        spoken = [word.text for word in words]
        return Result({"words": spoken}, " ".join(spoken))
    if options.guessed:
        guessed = {word.text: " ".join(word.phones) for word in words if word.guessed}
        return Result({"guessed": guessed}, "\n".join(map(" ".join, guessed.items())))
    labels = [label for x in sentences for label in sentence_contexts(x).labels(dialect)]
    return Result({"labels": labels}, "\n".join(labels))


def _front_end(options: Namespace, text: str) -> tuple[Language, str]:
    if options.voice is None:
        lexicon = None if options.lexicon is None else Path(options.lexicon)
        return load_language(options.language or "english", lexicon, [text]), "festival"
    shared.refuse(options, ("language",), "cannot replace a voice's own; give it or --voice")
    voice = load(options.voice, lexicon=options.lexicon)
    if voice.language is None:
        raise InputError(f"{options.voice}: has no front end for text; give --language instead")
    questions = voice.questions
    dialect = questions.dialect if isinstance(questions, PatternQuestions) else "festival"
    return voice.language, dialect
