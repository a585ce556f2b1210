"""What each utterance says, as phones: from its transcript, or from HTS labels."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hmmtts.alignment.pauses import optional_pauses
from hmmtts.arrays import Bools, Floats
from hmmtts.corpus.manifest import Manifest
from hmmtts.errors import InputError, InputWarning, warn
from hmmtts.labels.context_features import ContextFeature, ExtendedQuestions
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.label_files import read_label_set
from hmmtts.labels.layout import SILENCES
from hmmtts.labels.question_files import fit_to_labels, read_questions
from hmmtts.labels.question_generation import generate_questions
from hmmtts.labels.questions import QuestionSet
from hmmtts.labels.sentence import PAUSE
from hmmtts.text.language import Language


@dataclass(frozen=True)
class Transcription:
    phones: tuple[str, ...]
    optional: Bools  # the pauses that the reader may or may not have made
    labels: tuple[str, ...] = ()
    times: Floats | None = None  # (phones,) their ends in seconds, if the labels give them


@dataclass(frozen=True)
class Transcriptions:
    by_id: dict[str, Transcription | str]  # a string says why there is none
    language: Language | None
    questions: QuestionSet
    pauses: tuple[str, ...]

    @property
    def faults(self) -> dict[str, str]:
        return {name: x for name, x in self.by_id.items() if isinstance(x, str)}


def transcribe_text(
    manifest: Manifest,
    language: Language,
    question_file: Path | None,
    features: Mapping[str, ContextFeature],
) -> Transcriptions:
    by_id = {u.id: _transcribe(language, u.id, u.text) for u in manifest.utterances}
    questions: QuestionSet = generate_questions(language.phones, language.tones)
    usable = [u for u in manifest.utterances if isinstance(by_id[u.id], Transcription)]
    sample = usable[:: len(usable) // 300 + 1] if question_file or features else []
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # given already
        sentences = [language.sentence(language.words(u.text)) for u in sample]
    if question_file:
        contexts = list(map(sentence_contexts, sentences))
        questions = fit_to_labels(read_questions(question_file), contexts, str(question_file))
    if features and sentences:
        questions = ExtendedQuestions.fitted(questions, features, sentences)
    return Transcriptions(by_id, language, questions, (PAUSE,))


def transcribe_labels(
    manifest: Manifest, path: Path, question_file: Path | None, language: Language
) -> Transcriptions:
    """The voice keeps `language`, and so speaks text, only if the labels are of that language."""
    labels = read_label_set(path)
    by_id: dict[str, Transcription | str] = {}
    contexts, used = [], set()
    mistimed: list[str] = []
    for utterance in manifest.utterances:
        try:
            name = labels.stem_for(utterance.id, utterance.audio)
        except InputError as error:
            by_id[utterance.id] = str(error)
            continue
        used.add(name)
        found = labels[name]
        contexts.append(found.contexts)
        phones = contexts[-1].phones
        times = None if found.times is None else found.times[:, 1]
        if difference := found.length_difference(utterance.seconds):
            times, mistimed = None, [*mistimed, f"{found.name}: {difference}"]
        by_id[utterance.id] = Transcription(
            phones, np.zeros(len(phones), bool), found.labels, times
        )
    if mistimed:
        others = f" (and so for {len(mistimed) - 1} more)" * (len(mistimed) > 1)
        warn(f"{mistimed[0]}, so its phones are used without their times{others}")
    for name in labels.keys() - used - {x.id for x in (*manifest.skipped, *manifest.left_out)}:
        by_id.setdefault(name, f"{labels[name].name}: has no recording; add one of that name")
    phones_used = {phone for found in contexts for phone in found.phones}
    pauses = tuple(sorted(phones_used & {*SILENCES, "sp"})) or (PAUSE,)
    speaks = len(phones_used & set(language.phones)) > 0.8 * len(phones_used - set(pauses))
    speaks = speaks and all("/J:" in x and "/K:" not in x for c in contexts[:1] for x in c.labels())
    if question_file:
        questions = fit_to_labels(read_questions(question_file), contexts, str(question_file))
    elif speaks or not contexts:
        generated = generate_questions(language.phones, language.tones).as_patterns()
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            questions = fit_to_labels(generated, contexts, str(path))
    else:
        raise InputError(
            f"{path}: these are not full-context labels of our front end's language; "
            "give their question file with --questions"
        )
    return Transcriptions(by_id, language if speaks else None, questions, pauses)


def _transcribe(language: Language, name: str, text: str) -> Transcription | str:
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            words = language.words(text)
        except InputError as error:
            return str(error)
    for warning in caught:
        warn(f"{name}: {warning.message}")
    if not words:
        return "the transcript has no words; write out what is said"
    phones = (PAUSE, *(phone for word in words for phone in (*word.phones, PAUSE)))
    return Transcription(phones, optional_pauses(words))
