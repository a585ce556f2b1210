"""State occupancies of a speaker's speech, and the sufficient statistics summed from them.

Frames in pauses are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import SPECTRUM, Tracks
from hmmtts.hsmm import Gaussians, Posterior, Statistics
from hmmtts.voice.model import Stream
from hmmtts.voice.regression_tree import RegressionTree
from hmmtts.voice.states import States
from hmmtts.vtln import RowStatistics

FRAMES_PER_OBSERVATION = 6.0  # neighbouring frames are far from independent
_LEAST_WEIGHT = 0.05
_BLOCK = 1024  # rows


@dataclass(frozen=True)
class Occupancies:
    """One recording. A row is a frame in a state, with the probability of that."""

    observations: Tracks
    frames: Ints  # (rows,)
    weights: Floats  # (rows,)
    leaves: dict[str, Ints]  # by stream, (rows,); only mcep when there is no transcript
    visits: Ints | None = None  # (rows,) each one's state among those of the phones
    answers: Bools | None = None  # (phones, questions), with a transcript
    duration_leaves: Ints | None = None  # (phones,)
    durations: Floats | None = None  # (phones, states), in frames


def state_occupancies(
    observations: Tracks,
    states: States,
    posterior: Posterior,
    pauses: Bools,
    answers: Bools | None = None,
) -> Occupancies:
    """Keep the rows of `posterior` that are speech; `pauses`, (phones,), marks the rest."""
    per_phone = len(posterior.ends) // len(pauses)
    rows = ~pauses[posterior.states // per_phone] & (posterior.weights > _LEAST_WEIGHT)
    visited = posterior.states[rows]
    return Occupancies(
        observations,
        posterior.frames[rows],
        posterior.weights[rows],
        {name: stream.leaves[visited] for name, stream in states.streams.items()},
        visited - per_phone * np.cumsum(pauses)[visited // per_phone],
        None if answers is None else answers[~pauses],
        states.durations.leaves[~pauses],
        posterior.durations.reshape(-1, per_phone)[~pauses],
    )


def prior_share(stream: Stream, occupancies: Sequence[Occupancies]) -> float:
    """Return the voice's part of the evidence, if each leaf counts as one independent frame."""
    observations = sum(float(x.weights.sum()) for x in occupancies) / FRAMES_PER_OBSERVATION
    return len(stream.means) / (len(stream.means) + observations)


def leaf_statistics(occupancies: Sequence[Occupancies], name: str, stream: Stream) -> Statistics:
    leaves, width = stream.means.shape
    totals = Statistics.zeros(leaves, width, multi_space=True)  # a missing band is NaN too
    for part in occupancies:
        if name in part.leaves and name in part.observations:
            totals.add_weighted(
                part.observations[name], part.frames, part.weights, part.leaves[name]
            )
    return totals


def leaf_sums(
    occupancies: Sequence[Occupancies], name: str, stream: Stream
) -> tuple[Floats, Floats]:
    """Return each leaf's frames and the sum of its observations, both (leaves, width)."""
    totals = leaf_statistics(occupancies, name, stream)
    return totals.counts, totals.sums


def row_statistics(
    occupancies: Sequence[Occupancies], stream: Stream, size: int, chosen: Bools | None = None
) -> RowStatistics:
    """Sum over the first `size` cepstra, for the leaves that `chosen` marks (default: all)."""
    windows, gaussians = len(stream.windows), Gaussians(stream.means, stream.variances)
    total = RowStatistics(
        np.zeros((size, size + 1, size + 1)), np.zeros((size, size + 1)), 0, windows
    )
    for part in occupancies:
        leaves, values = part.leaves[SPECTRUM], part.observations[SPECTRUM]
        rows = np.arange(len(leaves)) if chosen is None else np.flatnonzero(chosen[leaves])
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            pairs = values[part.frames[block]], gaussians[leaves[block]], part.weights[block]
            total += RowStatistics.of(*pairs, windows=windows, size=size)
    return total


def node_statistics(
    occupancies: Sequence[Occupancies], stream: Stream, regression_tree: RegressionTree, size: int
) -> list[RowStatistics]:
    """Return each regression node's statistics, which include those of the nodes under it."""
    totals = [
        row_statistics(occupancies, stream, size, regression_tree.classes == node)
        for node in range(len(regression_tree.parents))
    ]
    for node in range(len(totals) - 1, 0, -1):
        totals[regression_tree.parents[node]] += totals[node]
    return totals


def with_bias(matrix: Floats, occupancies: Sequence[Occupancies], stream: Stream) -> Floats:
    """Return [A | b], with the bias that matches the speaker's mean to the aligned leaves'."""
    counts, sums = (part[:, : stream.size] for part in leaf_sums(occupancies, SPECTRUM, stream))
    expected = np.sum(counts * stream.means[:, : stream.size], axis=0)
    bias = (expected - matrix @ sums.sum(0)) / max(counts[:, 0].sum(), 1e-9)
    return np.column_stack([matrix, bias])
