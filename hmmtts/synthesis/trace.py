"""Speech together with its words, phones and pitch, for a display."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.dsp.features import Settings
from hmmtts.labels.timing import Interval, word_intervals
from hmmtts.synthesis.speech import Segment
from hmmtts.synthesis.word_controls import controlled_pitch, phone_controls


@dataclass(frozen=True, eq=False)
class Trace:
    audio: Audio
    words: list[Interval]  # pauses are left out of both lists
    phones: list[Interval]
    pitch: Floats  # (frames,) Hz after the controls, 0 where unvoiced
    frame_seconds: float


def trace_speech(
    segments: Iterable[Segment], settings: Settings, check: Callable[[float], None] = lambda _: None
) -> Trace:
    """Return all the samples of these segments, and what is in them.

    `check` is told the seconds that each would bring the speech to, before it is vocoded.
    """
    rate, step = settings.rate, settings.frame_seconds
    blocks: list[Floats] = [np.zeros(0, np.float32)]
    words, phones, contours = [], [], []
    count = 0
    for samples, item, utterance, _ in segments:
        start = count / rate
        check(start + (len(utterance.features) * step if utterance else 0))
        for block in samples:
            blocks.append(block)
            count += len(block)
        if item is None or utterance is None:
            continue
        timed = [Interval(i.text, start + i.start, start + i.end) for i in utterance.intervals]
        words += [word for word in word_intervals(item.sentence, timed) if word.text]
        phones += [phone for phone in timed if phone.text not in item.voice.pauses]
        lf0 = controlled_pitch(
            utterance, phone_controls(item.sentence, item.word_controls), item.voice
        )
        contours.append((start + np.arange(len(lf0)) * item.voice.settings.frame_seconds, lf0))
    pitch = np.zeros(count // settings.period + 1)
    for times, lf0 in contours:
        frames = np.minimum((times / step + 0.501).astype(int), len(pitch) - 1)
        pitch[frames] = np.nan_to_num(np.exp(lf0))
    return Trace(Audio(np.concatenate(blocks), rate), words, phones, pitch, step)
