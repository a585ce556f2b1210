"""The silence between sentences, and the fades at their ends."""

from collections.abc import Iterable, Iterator

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.labels.sentence import Division
from hmmtts.synthesis.utterance import GeneratedUtterance
from hmmtts.synthesis.word_controls import ControlledSentence
from hmmtts.text.tokens import SENTENCE_ENDS

# In seconds at rate 1: the pause before each part of a text, and that within a sentence.
PAUSES = {
    Division.SENTENCE: 0.55,
    Division.PARAGRAPH: 0.9,
    Division.SCENE: 1.4,
    Division.CHAPTER: 2.0,
}
_PHRASE_PAUSE = 0.25
_FADE_IN, _FADE_OUT = 0.003, 0.03


class Pauses:
    """Times the gap between two sentences, from the last phone of one to the first of the next.

    A generated sentence starts and ends with a pause phone, so the zeros put between two last
    `breaks + usual pause - final pause phone - initial pause phone`.
    """

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._speed = 1.0  # the speaking rate at the end of the last sentence
        # The rest are in seconds.
        self._tail = 0.0  # the pause phone that ended the last sentence
        self._usual = 0.0  # the usual pause, if another sentence follows
        self._breaks = 0.0  # SSML's breaks, which replace the usual pause

    def ask(self, seconds: float) -> None:
        """Add a break to the current gap."""
        self._breaks, self._usual = self._breaks + seconds, 0.0

    def before(
        self, utterance: GeneratedUtterance, opens: Division = Division.SENTENCE
    ) -> Iterator[Floats]:
        """Return the zeros that go before this sentence."""
        if opens and self._usual:
            self._usual = PAUSES[opens] / self._speed
        lead = utterance.lengths[0] * utterance.settings.frame_seconds
        return self._silence(self._breaks + self._usual - self._tail - lead)

    def at_end(self) -> Iterator[Floats]:
        """Return the zeros of any break after the last sentence."""
        return self._silence(self._breaks - self._tail)

    def fitted(
        self, blocks: Iterable[Floats], item: ControlledSentence, utterance: GeneratedUtterance
    ) -> Iterator[Floats]:
        """Return a sentence's samples at `rate` Hz, its last pause cut to any shorter break."""
        settings = utterance.settings
        self._tail = utterance.lengths[-1] * settings.frame_seconds
        self._breaks, self._usual = item.pause or 0.0, 0.0
        if item.pause is None:
            is_whole = item.sentence.words[-1].punctuation in SENTENCE_ENDS
            seconds = PAUSES[Division.SENTENCE] if is_whole else _PHRASE_PAUSE
            self._speed = item.word_controls[-1].controls.rate
            self._usual = seconds / self._speed
        else:
            self._tail = min(self._tail, max(item.pause, _FADE_OUT))
        if settings.rate != self.rate:
            blocks = _resampled(blocks, settings.rate, self.rate)
        seconds = utterance.lengths[:-1].sum() * settings.frame_seconds + self._tail
        return _faded(blocks, round(seconds * self.rate), min(self._tail, _FADE_OUT), self.rate)

    def _silence(self, seconds: float) -> Iterator[Floats]:
        count, step = round(seconds * self.rate), self.rate
        return (np.zeros(min(step, count - i), np.float32) for i in range(0, count, step))


def _faded(blocks: Iterable[Floats], length: int, fade_out: float, rate: int) -> Iterator[Floats]:
    """Keep `length` samples, and fade both ends, so that a voice's room noise does not click."""
    start = 0
    for block in blocks:
        end, fall = start + len(block), max(fade_out * rate, 1)
        if start < _FADE_IN * rate or end > length - fall:
            places = np.arange(start, min(end, length), dtype=np.float32)
            gains = np.minimum(places / (_FADE_IN * rate), (length - places) / fall)
            block = block[: len(places)] * np.minimum(gains, 1)
        yield block.astype(np.float32, copy=False)
        start = end


def _resampled(blocks: Iterable[Floats], old_rate: int, rate: int) -> Iterator[Floats]:
    from hmmtts.audio.audio import Audio
    from hmmtts.audio.reading import resample
    from hmmtts.dsp.limiter import limit

    yield limit(resample(Audio(np.concatenate(list(blocks)), old_rate), rate).samples, rate)
