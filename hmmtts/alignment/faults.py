"""Signs, in a finished alignment, that a part of the transcript and the speech do not agree.

Speech that the transcript lacks must go into a pause or stretch some phones. Words that were not
said are squeezed into the fewest frames that their states allow.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.alignment.mixture import leaf_scores
from hmmtts.alignment.phone_posteriors import SURELY_SAID, SURELY_UNSAID, worst_words
from hmmtts.alignment.transcript_check import word_chain
from hmmtts.analysis.activity import speech_frames
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.hsmm.decoding import decode
from hmmtts.labels.sentence import Word
from hmmtts.labels.timing import clock_time
from hmmtts.voice.model import Stream

_VOICED_IN_PAUSE = 0.3  # seconds
_LOUD_NEPERS = 1.7  # 15 dB below the loud frames; breaths and the room are weaker
_STRETCHED_PHONES, _STRETCH, _STRETCH_SECONDS = (1, 4), 2.5, 0.4
_SQUEEZED_PHONES, _SQUEEZE = 8, 0.45  # of their usual length, at the reader's pace


def alignment_fault(
    features: AcousticFeatures,
    ends: Ints,
    usual: Floats,
    pauses: Bools,
    frame_seconds: float,
    start: float = 0.0,
) -> str | None:
    """Say what looks wrong, and when, counting from `start` seconds.

    By phone: `ends` are the frames after their last, `usual` their mean lengths in frames, and
    `pauses` marks the pauses.
    """
    lengths = np.diff(ends, prepend=0)
    firsts, levels = ends - lengths, features.mcep[:, 0]
    said = features.voiced & speech_frames(levels)
    said &= levels > np.percentile(levels, 90) - _LOUD_NEPERS
    in_pauses = np.diff(np.append(0, said.cumsum())[np.append(0, ends)]) * pauses

    def at(frame: int) -> str:
        return clock_time(start + frame * frame_seconds)

    if in_pauses.max() * frame_seconds > _VOICED_IN_PAUSE:
        first = firsts[in_pauses.argmax()]
        return f"the transcript lacks what is said at {at(first + said[first:].argmax())}"
    lengths, usual, firsts = lengths[~pauses], usual[~pauses], firsts[~pauses]
    if len(lengths) < _SQUEEZED_PHONES:
        return None
    pace = float(np.median(lengths / usual))

    def sums(values: Floats, count: int) -> Floats:
        return np.convolve(values, np.ones(count), "valid")

    for count in _STRETCHED_PHONES:
        excess = sums(lengths - _STRETCH * np.clip(pace, 1, 1.5) * usual, count)
        if excess.max() * frame_seconds > _STRETCH_SECONDS:
            place = at(firsts[excess.argmax()])
            return f"a word at {place} is too long, as if the transcript lacks some"
    shares = sums(lengths, _SQUEEZED_PHONES) / sums(usual, _SQUEEZED_PHONES)
    if shares.min() < _SQUEEZE * np.clip(pace, 0.9, 1):
        return f"the words at {at(firsts[shares.argmin()])} are too short, as if they were not said"
    return None


def recognised_fault(
    fault: str | None, mcep: Floats, settings: Settings, words: Sequence[Word], start: float
) -> str | None:
    """Return `fault` as the phone network judges it: dismissed, kept, or with a place added."""
    excess, seconds = worst_words(mcep, settings, words)
    if excess < SURELY_UNSAID:
        return fault if excess > SURELY_SAID else None
    return f"the speech at {clock_time(start + seconds)} differs from the transcript" + (
        f"; {fault}" if fault else ""
    )


def truncation_gains(
    stream: Stream, spectrum: Floats, leaves: Ints, pauses: Bools
) -> tuple[float, float]:
    """Return the log likelihood gained by leaving the first phones unsaid, and the last.

    `leaves` is (phones, states), and `pauses` marks the pauses among the phones.
    """
    own = np.concatenate([x[:, leaves.ravel()] for _, x in leaf_scores(stream, spectrum)])
    own = own.reshape(len(own), *leaves.shape)
    silence = own[:, pauses].max(axis=(1, 2), initial=own.min())
    table = np.column_stack([silence, own[:, ~pauses].reshape(len(own), -1)])
    phones = np.arange(1, table.shape[1]).reshape(-1, leaves.shape[1])

    def stopping_early(table: Floats, phones: Ints) -> float:
        chain = word_chain(list(phones))
        ends = np.flatnonzero(np.isin(chain.columns, (0, *phones[:, -1])))
        return decode(table, replace(chain, finals=ends))[1]

    whole = decode(table, word_chain(list(phones)))[1]
    return stopping_early(table[::-1], phones[::-1, ::-1]) - whole, stopping_early(
        table, phones
    ) - whole
