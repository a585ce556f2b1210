"""Learn phrase breaks from the pauses that readers make, and score them on other readers.

python scripts/english/train_phrase_breaks.py CACHE --train CORPUS... --test CORPUS... [--tune]

CACHE is a folder for the pauses that are found, which takes two CPU minutes for an hour of speech.
"""

import argparse
import json
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from logistic import fit_logistic

from hmmtts.alignment.forced import align_speaker
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.api.voices import ADAPTING_VOICE, load
from hmmtts.corpus.load import load_corpus
from hmmtts.files.output import write_atomically
from hmmtts.labels.sentence import Word
from hmmtts.text.english import breaks
from hmmtts.text.english.language import English
from hmmtts.text.phrasing import predict_pauses, scored_break

SHORTEST_PAUSE = 0.1  # seconds
# LibriSpeech has no punctuation. So each sentence is also seen with marks at its longer pauses.
MARKED_PAUSE = 0.4
VARIANCE, SMALLEST = 0.05, 0.08  # of the prior on a weight; a smaller weight is not stored
ENGLISH = English()


class Reading(NamedTuple):
    speaker: str
    words: list[Word]
    pauses: list[float]  # seconds after each word


def find_pauses(corpus: Path) -> Iterator[dict[str, object]]:
    voice, by_speaker = load(ADAPTING_VOICE).with_regression_tree(), defaultdict(dict)
    for utterance in load_corpus(corpus).utterances:
        by_speaker[utterance.speaker][utterance.id] = utterance
    for speaker, utterances in by_speaker.items():
        clips = [Clip(u.id, u.read(), u.text) for u in utterances.values()]
        recordings = prepare_recordings(voice, clips, lambda *_: None, enhanced=False)
        for aligned in align_speaker(voice, recordings)[0]:
            if found := aligned.transcript:
                ends = found.ends.reshape(len(found.contexts), -1)[:, -1]
                seconds = np.diff(ends, prepend=0) * voice.settings.frame_seconds
                silences = seconds[np.isin(found.contexts.phones, voice.pauses)][1:].tolist()
                phrases = zip(found.sentence.phrases, silences, strict=True)
                pauses = [x for phrase, s in phrases for x in [0] * (len(phrase.words) - 1) + [s]]
                text = utterances[aligned.recording.name].text
                yield {"speaker": speaker, "text": text, "pauses": pauses}


def readings(corpus: Path, cache: Path) -> Iterator[Reading]:
    path = cache / f"{corpus.name}.jsonl"
    if not path.exists():
        write_atomically(path, "\n".join(map(json.dumps, find_pauses(corpus))).encode())
    for row in map(json.loads, path.read_text().splitlines()):
        if len(words := ENGLISH.words(row["text"])) == len(row["pauses"]):
            yield Reading(row["speaker"], words, row["pauses"])


def with_marks(reading: Reading) -> Reading:
    pairs = zip(reading.words, reading.pauses, strict=True)
    words = [replace(w, punctuation=",") if x > MARKED_PAUSE else w for w, x in pairs]
    return reading._replace(words=words)


def examples(reading: Reading) -> Iterator[tuple[list[str], bool, float]]:
    words = reading.words
    marks = [i + 1 for i, word in enumerate(words[:-1]) if word.punctuation]
    for start, end in pairwise([0, *marks, len(words)]):
        texts = [word.text for word in words[start:end]]
        ends = list(accumulate(len(word.syllables) for word in words[start:end]))
        for cut, left in enumerate(ends[:-1], 1):
            is_pause = reading.pauses[start + cut - 1] >= SHORTEST_PAUSE
            yield list(breaks.features(texts, cut, left, ends[-1] - left)), is_pause, 1.0


def fit(training: Sequence[Reading]) -> dict[str, float]:
    rows = [x for r in training for seen in (r, with_marks(r)) for x in examples(seen)]
    counts = Counter(name for names, _, _ in rows for name in names)
    # The few weights that every example has need no prior to hold them.
    variances = {
        name: 1.0 if name.startswith(("bias", "left", "right")) else VARIANCE
        for name, count in counts.items()
        if count > 5 and name.isascii()
    }
    return {name: w for name, w in fit_logistic(rows, variances).items() if abs(w) >= SMALLEST}


def score(testing: Sequence[Reading], best_break: Callable[[Sequence[Word]], int]) -> str:
    """Count only the places with no punctuation, since every rule pauses at the others."""
    counts = Counter(
        (is_predicted, seconds >= SHORTEST_PAUSE)
        for _, words, pauses in testing
        for word, is_predicted, seconds in zip(
            words[:-1], predict_pauses(words, best_break), pauses, strict=False
        )
        if not word.punctuation
    )
    right = counts[True, True]
    predicted, made = right + counts[True, False], right + counts[False, True]
    return (
        f"precision {right / max(predicted, 1):.3f}, recall {right / made:.3f}, "
        f"F1 {2 * right / (predicted + made):.3f} ({predicted} predicted, {made} made)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--train", type=Path, nargs="+", required=True)
    parser.add_argument("--test", type=Path, nargs="*", default=[])
    parser.add_argument("--tune", action="store_true", help="try thresholds on a third of --train")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    training = [x for corpus in options.train for x in readings(corpus, options.cache)]
    if options.tune:
        held = [x for x in training if zlib.crc32(x.speaker.encode()) % 3 == 0]
        weights = fit([x for x in training if zlib.crc32(x.speaker.encode()) % 3])
        for odds in (-1.2, -0.8, -0.4, 0.0):
            breaks.LEAST_ODDS = odds
            print(odds, score(held, partial(breaks.best_break, weights=weights)))
        return
    lines = sorted(f"{name} {weight}\n" for name, weight in fit(training).items())
    write_atomically(breaks.WEIGHTS, "".join(lines).encode("ascii"))
    for corpus in options.test:
        testing = list(readings(corpus, options.cache))
        print(corpus.name, "learnt:", score(testing, breaks.best_break))
        print(
            corpus.name,
            "by rule:",
            score(testing, partial(scored_break, score=ENGLISH.break_score)),
        )


if __name__ == "__main__":
    main()
