"""Estimating the warp by EM or by a grid search, both on one objective.

With A the warp of the first n cepstra and their deltas, b a bias on c0, F the frames of speech and
psi the likelihood's scale, the objective is equation 11 with the scale of equation 20:

    J(alpha, b) = log sum_paths p(path) prod_t p(A x_t + b | state at t) ** psi
                  + F log |A| + prior_scale * log p(alpha)

The pauses stay where the first alignment put them and are not warped, so F is fixed. The E-step
and the M-step see the same Gaussians, so J never falls.

With no transcript, a first pass under the measured warp gives each frame a few likely leaves, and a
path picks among those. Free to pick any leaf, it would explain a short tract as other vowels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.adaptation.occupancies import find_occupancies, pause_phones
from hmmtts.adaptation.statistics import Occupancies, RowStatistics, row_statistics, with_bias
from hmmtts.adaptation.vtln.auxiliary import GRID, best_warp, penalty, warp_transform
from hmmtts.adaptation.vtln.measure import measure_warp
from hmmtts.adaptation.vtln.prior import warp_priors
from hmmtts.adaptation.vtln.settings import WarpSettings
from hmmtts.alignment.forced import AlignedRecording, first_transform, realign, scoring_model
from hmmtts.alignment.hsmm import BAND, forward_backward
from hmmtts.alignment.observations import low_orders, observe
from hmmtts.alignment.trellis import build_trellis
from hmmtts.arrays import Floats
from hmmtts.dsp.warping import warping_matrix
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import look_up_states

_MOST_ITERATIONS = 30
_SETTLED = 2e-4
_MOST_FRAMES = 40_000  # one number needs no more


@dataclass(frozen=True)
class Warp:
    alpha: float
    transform: Floats  # the warp with its most likely bias, for aligning
    objective: tuple[float, ...] = ()  # J for each frame of speech, before and after each iteration
    converged: bool | None = None  # None: it was not found by EM


def em_warp(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    transform: Floats,
    settings: WarpSettings,
    biased: bool = False,
) -> Warp:
    """With `biased`, b covers all n cepstra, for the methods that go on to learn a bias."""
    objective = WarpObjective(voice, recordings, transform, settings)
    rows, alpha = objective.size if biased else 1, 0.0
    value, statistics = objective(alpha, warp_transform(objective.first, alpha, rows))
    values = [value]
    for _ in range(_MOST_ITERATIONS):
        before, alpha = alpha, best_warp(statistics, settings, objective.prior, rows, alpha)
        value, statistics = objective(alpha, warp_transform(statistics, alpha, rows))
        values.append(value)
        if converged := abs(alpha - before) < _SETTLED:
            break
    return Warp(alpha, objective.full_transform(alpha), tuple(values), converged)


def grid_warp(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    transform: Floats,
    settings: WarpSettings,
) -> Warp:
    """Equation 1: warp the frames by each value of the grid, align them anew, and score them."""
    objective = WarpObjective(voice, recordings, transform, settings)
    values = [objective(x, warp_transform(objective.first, x, 1))[0] for x in GRID]
    alpha = round(float(GRID[np.argmax(values)]), 6)
    return Warp(alpha, objective.full_transform(alpha))


class WarpObjective:
    def __init__(
        self,
        voice: VoiceModel,
        recordings: Sequence[AlignedRecording],
        transform: Floats,
        settings: WarpSettings,
    ) -> None:
        recordings = recordings[:: sum(len(x.features) for x in recordings) // _MOST_FRAMES + 1]
        self.settings, self.prior = settings, warp_priors(voice)[0]
        self.size = settings.size(voice.streams["mcep"].size)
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

    def __call__(self, alpha: float, transform: Floats) -> tuple[float, RowStatistics]:
        """The E-step: return J a frame at the transform [A | b], and the statistics there."""
        found = [part(transform, self.settings.likelihood_scale) for part in self._parts]
        statistics = row_statistics([x for _, x in found], self._stream, self.size)
        frames = sum(part.speech.sum() for part in self._parts)
        terms = penalty(alpha, frames, statistics.windows, self.size, self.settings, self.prior)
        return float((sum(likelihood for likelihood, _ in found) + terms) / frames), statistics

    def full_transform(self, alpha: float) -> Floats:
        return with_bias(warping_matrix(alpha, self._stream.size - 1), self._first, self._stream)


class _Likelihood:
    """The first term of J for one recording, with its occupancies."""

    def __init__(
        self, voice: VoiceModel, aligned: AlignedRecording, transform: Floats, first: Occupancies
    ) -> None:
        model, self._scored = scoring_model(voice, aligned, transform)
        self.stream = model.streams["mcep"]
        self._own = observe(aligned.features, self.stream.windows)
        self._transcript = aligned.transcript
        if self._transcript is None:
            self.speech = np.bincount(first.frames, first.weights, len(aligned.features)) > 0.5
            rows = self.speech[first.frames]
            leaves = {"mcep": first.leaves["mcep"][rows]}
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
        spectrum = self._scored["mcep"].copy()
        warped = self._own["mcep"].reshape(shape)[self.speech, :, :size] @ transform[:, :-1].T
        warped[:, 0] += transform[:, -1]
        spectrum.reshape(shape)[self.speech, :, :size] = warped
        if self._transcript is None:
            return self._among_likely(low_orders(spectrum, self.stream.size, size), size, scale)
        trellis = build_trellis(self._states, self._scored | {"mcep": spectrum}, size)
        found = forward_backward(trellis, self._ends, self._band, scale)
        rows = ~self._pauses[found.states]
        visited = {"mcep": self._states.streams["mcep"].leaves[found.states[rows]]}
        occupancies = Occupancies(self._own, found.frames[rows], found.weights[rows], visited)
        return found.log_likelihood, occupancies

    def _among_likely(self, spectrum: Floats, size: int, scale: float) -> tuple[float, Occupancies]:
        frames, leaves = self._likely.frames, self._likely.leaves["mcep"]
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
