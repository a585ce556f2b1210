"""Forced alignment of one recording."""

from dataclasses import dataclass, replace

from hmmtts.adaptation.recordings import Recording
from hmmtts.adaptation.regression_tree import leaf_usage
from hmmtts.adaptation.takes import lay_out, realigned_ends
from hmmtts.arrays import Ints
from hmmtts.errors import InputError
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.sentence import Sentence
from hmmtts.voice.model import Voice


@dataclass(frozen=True)
class Alignment:
    sentence: Sentence  # phrased as it was read
    contexts: Contexts
    ends: Ints  # of every state, in frames of the whole recording
    mismatched: bool  # the transcript plainly belongs to something else


def align_recording(voice: Voice, recording: Recording) -> Alignment:
    """Only the recording's mean cepstrum and pitch level are matched to the voice first."""
    if not recording.words:
        raise InputError(f"{recording.name}: has no transcript to align; give its text")
    voice = replace(voice, usage=leaf_usage(voice))
    (take,), transform = lay_out(voice, [recording])
    if take.reading is None:
        raise InputError(f"{recording.name}: is too short for its transcript; check the text")
    ends = realigned_ends(voice, take, transform) + take.span.start
    ends[-1] = len(recording.features)
    return Alignment(take.reading.sentence, take.reading.contexts, ends, not take.reading.fits)
