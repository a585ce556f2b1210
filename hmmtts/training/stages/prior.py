"""The stage `prior`: what the average voice knows of contexts, carried into another language.

Each phone is mapped to the nearest English one, so that the average voice gives means for any
context. Ridge regression takes those means, and the context's own answers, to the speaker's. It
then predicts the states of made-up sentences, which hold contexts that the recordings lack.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.features import SPECTRUM
from hmmtts.errors import warn
from hmmtts.formats.voices import load_voice
from hmmtts.hsmm import Statistics
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.sentence import Sentence, Syllable, Word
from hmmtts.text.defined.phone_set import in_english
from hmmtts.text.language import Language
from hmmtts.training.checkpoint import Checkpoint, state_questions
from hmmtts.training.estimation.examples import longest_state
from hmmtts.training.estimation.prior import Prior
from hmmtts.training.estimation.untying import untie
from hmmtts.training.runtime.run import Run
from hmmtts.training.stages.contexts import spoken_sentence
from hmmtts.voice.model import DURATIONS
from hmmtts.voice.states import look_up_states

_MOST_PHONES = 20_000  # that the regression is fitted to
_MEAN_PENALTY, _ANSWER_PENALTY = 100.0, 30.0  # in phones
_LEAST_ANSWERS = 4
_POOLED_FRAMES = 30.0  # pull a phone's variances towards those of all phones


def prior(
    checkpoint: Checkpoint, run: Run, *, phones: int = 12_000, weight: float = 0.3
) -> Checkpoint:
    """Make up sentences of so many `phones`. Each counts as `weight` of a recorded one."""
    model = checkpoint.model
    if any(utterance.labels for utterance in checkpoint.utterances):
        warn("the stage prior needs transcripts, so with --labels it is passed over")
        return checkpoint
    step = -(-sum(int(x.spoken.sum()) for x in checkpoint.utterances) // _MOST_PHONES)
    sample = replace(checkpoint, utterances=checkpoint.utterances[::step], prior=None)
    utterances = [x for shard in sample.shards() for x in shard.utterances]  # as they are untied
    recorded = [spoken_sentence(model, utterance) for utterance in utterances]
    sentences = [*recorded, *_made_up(recorded, phones, random.Random(run.seed))]
    contexts = [sentence_contexts(sentence) for sentence in sentences]
    answers = np.concatenate([model.voice.questions.answer(part) for part in contexts])
    names = np.searchsorted(model.inventory, [phone for part in contexts for phone in part.phones])
    count = sum(map(len, contexts[: len(recorded)]))
    assert model.voice.language is not None
    average = _average_means(model.voice.language, sentences) / _MEAN_PENALTY**0.5
    asked = answers[:, state_questions(model)]
    own = asked[:, asked[:count].sum(0) >= _LEAST_ANSWERS] / np.float32(_ANSWER_PENALTY**0.5)
    nearest = (
        (np.arange(model.voice.states) + 0.5) * average.shape[1] / model.voice.states
    ).astype(int)
    means: dict[str, Floats] = {}
    variances: dict[str, Floats] = {}
    voiced = []
    with untie(sample, run, 2 * _MOST_PHONES) as (_, untied):
        for name, part in model.voice.models.items():
            fits = []
            for tree in range(len(part.forest.roots)):
                known = average.mean(axis=1) if name == DURATIONS else average[:, nearest[tree]]
                statistics, inputs = untied.of_tree(name, tree), np.hstack([known, own])
                fits.append(_fit(statistics, inputs, names, longest_state(model)))
                if statistics.multi_space:
                    voiced.append(_voicing(statistics, inputs, longest_state(model)))
            means[name] = np.array([mean[count:] for mean, _ in fits], np.float32)
            variances[name] = np.array([variance for _, variance in fits], np.float32)
    means[DURATIONS] = np.maximum(means[DURATIONS], 1)
    means[SPECTRUM] = means[SPECTRUM].astype(np.float16)  # each later checkpoint holds them
    packed = np.packbits(answers[count:], axis=1)
    made = Prior(packed, names[count:], means, variances, np.array(voiced)[:, count:], weight)
    return replace(checkpoint, prior=made)


def _made_up(recorded: Sequence[Sentence], phones: int, draw: random.Random) -> Iterator[Sentence]:
    """Keep each sentence's function words and rhythm, and draw new onsets and rhymes."""
    pools: dict[tuple[bool, bool, bool], list[Syllable]] = {}

    def pool(word: Word, i: int) -> list[Syllable]:
        key = word.syllables[i].stressed, i == 0, i == len(word.syllables) - 1
        return pools.setdefault(key, [])

    for word in (word for sentence in recorded for word in sentence.words):
        for i, syllable in enumerate(word.syllables):
            pool(word, i).extend([syllable] if syllable.vowel else [])

    def new_syllable(word: Word, i: int) -> Syllable:
        old = word.syllables[i]
        if word.word_class != "content" or not old.vowel:
            return old
        first, second = draw.choices(pool(word, i), k=2)
        onset = first.phones[: first.phones.index(first.vowel)]
        rhyme = second.phones[second.phones.index(second.vowel) :]
        return replace(second, phones=onset + rhyme, accented=old.accented)

    def new_word(word: Word) -> Word:
        places = range(len(word.syllables))
        return replace(word, syllables=tuple(new_syllable(word, i) for i in places))

    while phones > 0:
        phrases = draw.choice(recorded).phrases
        made = Sentence(tuple(replace(p, words=tuple(map(new_word, p.words))) for p in phrases))
        phones -= sum(len(word.phones) for word in made.words)
        yield made


def _average_means(language: Language, sentences: Sequence[Sentence]) -> Floats:
    """Return all of the average voice's means, standardised: (phones, states, columns)."""
    average = load_voice("average")
    english = (
        Sentence(tuple(replace(p, words=in_english(p.words, language.phones)) for p in s.phrases))
        for s in sentences
    )
    answers = np.concatenate([average.questions.answer(sentence_contexts(x)) for x in english])
    states = look_up_states(average, answers)
    parts = [part.means for part in (*states.streams.values(), states.durations)]
    voiced = states.pitch.voiced
    assert voiced is not None
    means = np.hstack([*parts, voiced]).reshape(len(answers), average.states, -1)
    return (means - means.mean(0)) / (means.std(0) + 1e-6)


def _ridge(inputs: Floats, targets: Floats, weights: Floats) -> Floats:
    """Fit to the first rows with a penalty of 1, and predict for all."""
    weights = (weights / max(weights.mean(), 1e-9) + 1e-6).astype(np.float32)
    centre = np.average(targets, axis=0, weights=weights)
    inputs = inputs - np.average(inputs[: len(targets)], axis=0, weights=weights)
    weighted = inputs[: len(targets)].T * weights
    gram = weighted @ inputs[: len(targets)] + np.eye(len(weighted), dtype=np.float32)
    return centre + inputs @ np.linalg.solve(gram, weighted @ (targets - centre).astype(np.float32))


def _fit(
    statistics: Statistics, inputs: Floats, phones: Ints, longest: int
) -> tuple[Floats, Floats]:
    """Return the means for all contexts, and each phone's variance of frames about them."""
    counts, sums, squares = (
        x.astype(np.float64) for x in (statistics.counts, statistics.sums, statistics.squares)
    )
    targets = sums / np.maximum(counts, 1e-6)
    means = _ridge(inputs, targets, np.minimum(counts.min(axis=1), longest))
    fitted, own = means[: len(sums)], phones[: len(sums)]
    errors = np.maximum(squares - 2 * fitted * sums + counts * fitted**2, 0)
    members = (own == np.arange(phones.max() + 1)[:, None]).astype(np.float64)
    pooled = errors.sum(0) / np.maximum(counts.sum(0), 1e-6)
    return means, (members @ errors + _POOLED_FRAMES * pooled) / (members @ counts + _POOLED_FRAMES)


def _voicing(statistics: Statistics, inputs: Floats, longest: int) -> Floats:
    frames = np.maximum(statistics.frames[:, 0], 1e-6)
    shares = statistics.counts / frames[:, None]
    return np.clip(_ridge(inputs, shares, np.minimum(frames, longest)), 0, 1)
