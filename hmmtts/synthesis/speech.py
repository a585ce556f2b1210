"""From text or labels to a stream of samples at the voice's rate."""

from collections.abc import Iterable, Iterator

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.errors import InputError
from hmmtts.labels.label_files import Labels
from hmmtts.synthesis.utterance import label_utterance, sentence_utterance
from hmmtts.vocoder.controls import Controls, choose_vocoder
from hmmtts.vocoder.intonation import typical_pitch
from hmmtts.vocoder.render import render_blocks
from hmmtts.voice.model import Voice

_PLAIN = Controls()


def speak(
    text: str | Iterable[str],
    voice: Voice,
    controls: Controls = _PLAIN,
    vocoder: str | None = None,
    seed: int = 0,
    ssml: bool = False,
) -> Iterator[Floats]:
    choose_vocoder(controls, vocoder)
    if voice.language is None:
        raise InputError("this voice has no front end for text; give it --labels")
    for number, sentence in enumerate(voice.language.sentences(text)):
        if number:
            yield np.zeros(round(0.35 * voice.settings.rate / controls.rate), np.float32)
        features = sentence_utterance(voice, sentence, controls.rate).features
        yield from render_blocks(
            features, voice.settings, controls, vocoder, voice.glottal, seed, typical_pitch(voice)
        )


def speak_labels(
    labels: Labels,
    voice: Voice,
    controls: Controls = _PLAIN,
    vocoder: str | None = None,
    seed: int = 0,
    keep_times: bool = False,
) -> Iterator[Floats]:
    """Yield frames * period samples, with no silence trimmed."""
    choose_vocoder(controls, vocoder)
    features = label_utterance(voice, labels, controls.rate, keep_times).features
    return render_blocks(
        features, voice.settings, controls, vocoder, voice.glottal, seed, typical_pitch(voice)
    )
