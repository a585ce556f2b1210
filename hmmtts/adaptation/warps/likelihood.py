"""The E-step of the warp's EM, for a voice and a speaker's recordings.

The pauses stay where the first alignment put them and are not warped, so the number of frames in
the Jacobian's term is fixed.

With no transcript, a first pass under the measured warp gives each frame a few likely leaves, and a
path picks among those. Free to pick any leaf, it would explain a short tract as other vowels.
"""

from dataclasses import replace

import numpy as np

from hmmtts.adaptation.occupancies import find_occupancies, pause_phones
from hmmtts.adaptation.speaker import NewSpeaker
from hmmtts.adaptation.statistics import Occupancies, row_statistics, with_bias
from hmmtts.adaptation.warps.measure import measure_warp
from hmmtts.alignment.forced import AlignedRecording, first_transform, realign, scoring_model
from hmmtts.alignment.trellis import build_trellis, low_orders
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.hsmm.segmentations import BAND, forward_backward
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import look_up_states
from hmmtts.vtln import RowStatistics, warping_matrix

_MOST_FRAMES = 40_000  # one number needs no more


class WarpLikelihood:
    def __init__(self, speaker: NewSpeaker) -> None:
        voice, recordings, transform = speaker.voice, speaker.recordings, speaker.transform
        assert speaker.settings is not None
        self.settings, self.size = speaker.settings, speaker.settings.size(voice.spectrum.size)
        recordings = recordings[:: sum(len(x.features) for x in recordings) // _MOST_FRAMES + 1]
        if bare := [x for x in recordings if not x.transcript]:
            features, bands = zip(
                *((x.recording.features, x.recording.band) for x in bare), strict=True
            )
            transform = first_transform(
                voice, recordings, measure_warp(voice, features, bands).alpha
            )
        self._first = find_occupancies(voice, recordings, transform)
        self._parts = [
            _Likelihood(voice, aligned, transform, first)
            for aligned, first in zip(recordings, self._first, strict=True)
        ]
        self._stream = self._parts[0].stream  # they differ only in the pauses' means
        self.first = row_statistics(self._first, self._stream, self.size)

    def __call__(self, transform: Floats) -> tuple[float, RowStatistics]:
        """Return the log likelihood under the transform [A | b], and the statistics there."""
        found = [part(transform, self.settings.likelihood_scale) for part in self._parts]
        statistics = row_statistics([x for _, x in found], self._stream, self.size)
        frames = float(sum(part.speech.sum() for part in self._parts))
        return sum(likelihood for likelihood, _ in found), replace(statistics, frames=frames)

    def full_transform(self, alpha: float) -> Floats:
        return with_bias(warping_matrix(alpha, self._stream.size - 1), self._first, self._stream)


class _Likelihood:
    """That of one recording, with its occupancies."""

    def __init__(
        self, voice: VoiceModel, aligned: AlignedRecording, transform: Floats, first: Occupancies
    ) -> None:
        model, self._scored = scoring_model(voice, aligned, transform)
        self.stream = model.spectrum
        self._own = voice.observe(aligned.features)
        self._transcript = aligned.transcript
        if self._transcript is None:
            self.speech = np.bincount(first.frames, first.weights, len(aligned.features)) > 0.5
            rows = self.speech[first.frames]
            leaves = {SPECTRUM: first.leaves[SPECTRUM][rows]}
            self._likely = Occupancies(self._own, first.frames[rows], first.weights[rows], leaves)
            return
        contexts = self._transcript.contexts
        self._states = look_up_states(model, voice.questions.answer(contexts), corrected=False)
        self._ends = realign(voice, aligned, transform)[1].ends
        self._pauses = np.repeat(pause_phones(voice, self._transcript), voice.states)
        self.speech = np.repeat(~self._pauses, np.diff(self._ends, prepend=0))
        self._band = BAND * ~(np.append(self._pauses, True) | np.append(True, self._pauses))

    def __call__(self, transform: Floats, scale: float) -> tuple[float, Occupancies]:
        size, shape = len(transform), (len(self.speech), len(self.stream.windows), -1)
        spectrum = self._scored[SPECTRUM].copy()
        warped = self._own[SPECTRUM].reshape(shape)[self.speech, :, :size] @ transform[:, :-1].T
        warped[:, 0] += transform[:, -1]
        spectrum.reshape(shape)[self.speech, :, :size] = warped
        if self._transcript is None:
            return self._among_likely(low_orders(spectrum, self.stream.size, size), size, scale)
        trellis = build_trellis(self._states, self._scored | {SPECTRUM: spectrum}, size)
        found = forward_backward(*trellis.scaled(scale), near=self._ends, band=self._band)
        rows = ~self._pauses[found.states]
        visited = {SPECTRUM: self._states.spectrum.leaves[found.states[rows]]}
        occupancies = Occupancies(self._own, found.frames[rows], found.weights[rows], visited)
        return found.log_likelihood, occupancies

    def _among_likely(self, spectrum: Floats, size: int, scale: float) -> tuple[float, Occupancies]:
        frames, leaves = self._likely.frames, self._likely.leaves[SPECTRUM]
        means, variances = (
            low_orders(x, self.stream.size, size)[leaves]
            for x in (self.stream.means, self.stream.variances)
        )
        distances = (spectrum[frames] - means) ** 2 / variances + np.log(variances)
        scores = np.log(self._likely.weights) - scale / 2 * distances.sum(axis=1, dtype=np.float64)
        totals = np.full(len(spectrum), -np.inf)
        np.logaddexp.at(totals, frames, scores)
        weights = np.exp(scores - totals[frames]).astype(np.float32)
        return float(totals[self.speech].sum()), replace(self._likely, weights=weights)
