"""Fold a voice's correction into larger trees, for engines that know only trees.

The corrected means are computed for the contexts of random sentences. Leaves are then split, best
first, by the question that most lowers the squared error to those means, in units of the leaf's
variance.
"""

import heapq
import random
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import APERIODICITY, PITCH, SPECTRUM
from hmmtts.hsmm import Forest
from hmmtts.labels.contexts import Contexts, sentence_contexts
from hmmtts.text.english.pronunciation.dictionary import DICTIONARY
from hmmtts.text.language import Language
from hmmtts.voice.model import DURATIONS, Stream, TiedGaussians, VoiceModel
from hmmtts.voice.states import look_up_states

Model = TypeVar("Model", bound=TiedGaussians)

_SENTENCES_PER_LEAF, _MOST_SENTENCES = 2, 1200
_BLOCK_PHONES = 2048
_PHONES_PER_SPLIT = {SPECTRUM: 7, PITCH: 12, DURATIONS: 20, APERIODICITY: 50}
_LEAST_PHONES = 6  # in a new leaf
_LEAST_GAIN = 1e-6  # less is rounding
_LARGE_LEAF = 200  # phones
SCORED_COLUMNS = 25  # the first statics decide the splits
_VOICING_DEVIATION = 0.15  # stands in for a standard deviation of the voiced weight
_FUNCTION_WORDS = (  # noqa: SIM905
    "the the the the of and and to to a a in that was it for with is he she I you we they his her "
    "as at on had have be not but by from this there would can will are were an or my when what"
).split()


class _CorrectedMeans(NamedTuple):
    """A row for each tree's leaf for each phone, phone after phone."""

    leaves: Ints
    means: Floats
    voiced: Floats | None


def can_distil(voice: VoiceModel) -> bool:
    """Sentences can be made up only in English, whose dictionary is at hand."""
    return bool(voice.corrections) and voice.speaks_english


def distil(voice: VoiceModel) -> VoiceModel:
    """Return a voice with no correction. Its forests are no longer numbered tree by tree."""
    assert voice.language
    count = min(_SENTENCES_PER_LEAF * len(voice.spectrum.means), _MOST_SENTENCES)
    contexts = random_contexts(voice.language, count)
    answers = np.concatenate([voice.questions.answer(part) for part in contexts])
    streams = voice.streams | {
        name: _grow_trees(voice.streams[name], _corrected(voice, answers, name), answers, name)
        for name in (SPECTRUM, PITCH)
    }
    corrected = _corrected(voice, answers, DURATIONS)
    durations = _grow_trees(voice.durations, corrected, answers, DURATIONS)
    return replace(
        voice, streams=streams, durations=durations, corrections=(), regression_tree=None
    )


def _corrected(voice: VoiceModel, answers: Bools, name: str) -> _CorrectedMeans:
    """Look up one model, a block of phones at a time, to bound the memory."""
    voice = replace(voice, streams={k: v for k, v in voice.streams.items() if k == name})
    leaves, means, voiced = [], [], []
    for start in range(0, len(answers), _BLOCK_PHONES):
        states = look_up_states(voice, answers[start : start + _BLOCK_PHONES])
        found = states.streams.get(name, states.durations)
        leaves.append(found.leaves)
        means.append(found.means.reshape(len(found.leaves), -1))
        voiced += [] if found.voiced is None else [found.voiced]
    return _CorrectedMeans(
        np.concatenate(leaves), np.vstack(means), np.vstack(voiced) if voiced else None
    )


def random_contexts(language: Language, count: int, marks: str = ".....?") -> Iterator[Contexts]:
    """Make up sentences that end in one of `marks`, the same at every call."""
    entries = (line.split(maxsplit=1)[0] for line in DICTIONARY.read_text("utf-8").splitlines())
    words = [word for word in entries if word.isalpha() and len(word) > 2]
    draw = random.Random(0)

    def word() -> str:
        if draw.random() < 0.45:
            return draw.choice(_FUNCTION_WORDS)
        return min(draw.choices(words, k=6), key=len)  # speech has shorter words than a dictionary

    for _ in range(count):
        phrases = [
            " ".join(word() for _ in range(draw.randint(1, 9))) for _ in range(draw.randint(1, 3))
        ]
        text = ", ".join(phrases) + draw.choice(marks)
        yield sentence_contexts(language.sentence(language.words(text)))


class _Split(NamedTuple):
    loss: float  # the change in squared error, so the best is the least
    leaf: int
    question: int


def _grow_trees(model: Model, corrected: _CorrectedMeans, answers: Bools, name: str) -> Model:
    leaves, means, voiced = corrected
    size = model.size if isinstance(model, Stream) else model.means.shape[1]
    scored = slice(min(size, SCORED_COLUMNS))
    errors = means[:, scored] - model.means[leaves, scored]
    errors /= np.sqrt(model.variances[leaves, scored] + 1e-12)
    if voiced is not None:
        errors = np.hstack([errors * voiced[:, :1], voiced[:, :1] / _VOICING_DEVIATION])
    forest, parents, members = split_leaves(model.forest, answers, errors, name)

    def averaged(old: Floats, values: Floats) -> Floats:
        """The old leaf counts as one phone, so a leaf that no sentence reached stays."""
        sums = np.array([values[rows].sum(axis=0) for rows in members])
        return (old[parents] + sums) / (1 + np.array([[len(rows)] for rows in members]))

    changes: dict[str, Any] = {"means": averaged(model.means, means)}
    if isinstance(model, Stream) and model.voiced is not None and voiced is not None:
        changes["voiced"] = averaged(model.voiced, voiced)
    return replace(model, forest=forest, variances=model.variances[parents], **changes)


def split_leaves(
    forest: Forest, answers: Bools, errors: Floats, name: str
) -> tuple[Forest, list[int], list[Ints]]:
    """Return a larger forest, and for each leaf the old one that it comes from, and its rows.

    `errors` has a row for each tree for each phone, phone after phone.
    """
    trees, leaves = len(forest.roots), forest.leaves(answers).ravel()
    links = [*forest.roots.tolist(), *forest.children.ravel().tolist()]
    slots = {~link: slot for slot, link in enumerate(links) if link < 0}
    questions, parents = forest.questions.tolist(), list(range(forest.leaf_count))
    sizes = np.bincount(leaves, minlength=len(parents))
    members: list[Ints] = np.split(np.argsort(leaves, kind="stable"), np.cumsum(sizes)[:-1])
    splits: list[_Split] = []

    kept: dict[int, Floats] = {}  # a large leaf's sums: those of one child then give the other's

    def sums_of(leaf: int) -> Floats:
        """Return the count and the errors' sums for each question's yes, a column each."""
        rows = members[leaf]
        terms = np.column_stack([np.ones(len(rows)), errors[rows]]).astype("f")
        return (terms.T @ answers[rows // trees].astype("f")).astype(float)

    def consider(leaf: int, sums: Floats | None = None) -> None:
        rows = members[leaf]
        if len(rows) >= 2 * _LEAST_PHONES:
            sums = sums_of(leaf) if sums is None else sums
            loss, question = _best_question(sums, errors[rows])
            if loss < -_LEAST_GAIN:
                heapq.heappush(splits, _Split(loss, leaf, question))
                kept.update({leaf: sums} if len(rows) > _LARGE_LEAF else {})

    for leaf in range(len(parents)):
        consider(leaf)
    for _ in range(len(answers) // _PHONES_PER_SPLIT[name]):
        if not splits:
            break
        _, leaf, question = heapq.heappop(splits)
        rows, new = members[leaf], len(parents)
        is_yes = answers[rows // trees, question]
        members[leaf] = rows[~is_yes]
        members.append(rows[is_yes])
        parents.append(parents[leaf])
        links[slots[leaf]] = len(questions)
        questions.append(question)
        slots[leaf], slots[new] = len(links), len(links) + 1
        links += [~leaf, ~new]
        small, large = sorted((leaf, new), key=lambda child: len(members[child]))
        whole, part = kept.pop(leaf, None), sums_of(small)
        consider(small, part)
        consider(large, None if whole is None else whole - part)
    children = np.array(links[trees:], np.int64).reshape(-1, 2)
    grown = Forest(np.array(links[:trees]), np.array(questions, np.int64), children)
    return grown, parents, members


def _best_question(sums: Floats, errors: Floats) -> tuple[float, int]:
    """Splitting n centred errors lowers their squares by |sum over yes| ** 2 n / (n_yes n_no)."""
    count = len(errors)
    yes, no = sums[0], count - sums[0]
    centred = sums[1:] - np.outer(errors.mean(axis=0, dtype=float), yes)
    gains = np.square(centred).sum(axis=0) * count / np.maximum(yes * no, 1)
    gains[np.minimum(yes, no) < _LEAST_PHONES] = 0
    return -float(gains.max()), int(gains.argmax())
