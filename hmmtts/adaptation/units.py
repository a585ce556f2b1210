"""Keeping a speaker's recordings in their adapted voice, for unit selection.

The adapted voice aligns them, gives the targets, and fills in wherever no unit fits.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from hmmtts.alignment.forced import AlignedRecording, realign
from hmmtts.alignment.units import AlignedTake, build_inventory, index_takes
from hmmtts.dsp.frames import cut
from hmmtts.errors import InputError, warn
from hmmtts.voice.model import VoiceModel

# Minutes of speech lack most contexts, so a unit is held nearer to the generated features than in a
# trained voice. At this part, the phone network finds the speech about as clear as the vocoder's.
_TOLERANCE = 0.3
_STREAM_SECONDS = 60  # of sound that is read from the file at once


def with_units(voice: VoiceModel, recordings: Sequence[AlignedRecording]) -> VoiceModel:
    """`voice` is adapted to `recordings`. Those without a transcript that fits are not kept."""
    kept = [(x, x.transcript.contexts) for x in recordings if x.transcript]
    if not kept:
        raise InputError(
            f"{recordings[0].recording.name}: units need a transcript that fits the recording; "
            "give one, or leave out --units"
        )
    if lacking := len(recordings) - len(kept):
        warn(f"{lacking} of {len(recordings)} recordings lack a transcript, so they give no units")
    phones = tuple(sorted({phone for _, contexts in kept for phone in contexts.phones}))
    period, same = voice.settings.period, np.eye(voice.spectrum.size, voice.spectrum.size + 1)
    takes = []
    for aligned, contexts in kept:
        ends = realign(voice, replace(aligned, pitch_shift=0.0), same)[1].ends
        start = np.array([aligned.span.start * period])
        samples = cut(aligned.recording.samples, start, len(aligned.features) * period)[0]
        places, answers = np.searchsorted(phones, contexts.phones), voice.questions.answer(contexts)
        takes.append(
            AlignedTake(samples, aligned.features, places, answers, np.diff(ends, prepend=0))
        )
    streams = np.cumsum([len(x.samples) for x in takes]) // (_STREAM_SECONDS * voice.settings.rate)
    groups = groupby(zip(streams, takes, strict=True), key=lambda pair: pair[0])
    parts = [index_takes(voice, [take for _, take in group]) for _, group in groups]
    inventory = replace(build_inventory(phones, parts), tolerance=_TOLERANCE)
    return replace(voice, units=inventory)
