"""Choose a unit for each state by Viterbi search with preselection.

The target cost is the unit's negative log likelihood under the state's Gaussians. That sees only
its mean sound, so two more terms ask whether it will be heard as the phone that is wanted: how its
context differs, and how like another phone it sounds. The join cost compares each side with what
the other side had beside it in its own recording, so it is zero for units spoken in a row.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints, squared_distances
from hmmtts.voice.units import DURATION_STEP, LF0, POSITION_BITS, VOICING, UnitInventory

GENERATED = -2  # in place of a unit: the state's generated frames

# Twice as many of each give the same MCD on held-out sentences.
_COMPARED = 250  # examples of a phone, by their context
_PRESELECTED = 24  # of those, by the target cost of the state that they fit best
_CONTINUED = 12  # and the natural successors of this many of the best paths

# All costs are in nats.
_SHORTER_COUNTS = 3.0  # a missing frame, in extra ones: a short burst or closure costs words
_CONTEXT_COST = 4.0  # beside another phone than the one wanted
# For each bit of `position_codes` that differs, in the first and in the last state of a phone.
_POSITION_COSTS = (1.5, 3.0, 0.0, 1.0, 3.0, 1.0), (0.0, 1.0, 1.5, 3.0, 3.0, 1.0)
_CONFUSION_WEIGHT, _MOST_CONFUSION = 2.0, 6.0
_GENERATED_COST = 50.0
_JOIN_COST = 2.0
_VOICED_JOIN_COST = 4.0  # added, where periods meet
_JOIN_WEIGHT = 24.0  # for each neper of cepstral distance
_JOIN_PITCH, _JOIN_VOICING = 9.0, 0.5  # the cepstral distance that a difference of one counts as


class Targets(NamedTuple):
    """A row for each state, with the columns of `UnitInventory.means` and `predictions`."""

    phones: tuple[str, ...]
    positions: Ints  # (phones,)
    means: Floats
    precisions: Floats
    frames: Ints
    duration_precisions: Floats
    predictions: Floats
    prediction_precisions: Floats


def search_units(inventory: UnitInventory, targets: Targets) -> Ints:
    """Return the unit of each state on the cheapest path."""
    states = len(targets.frames) // len(targets.phones)
    target_costs = _TargetCosts(inventory, targets)
    # These have a row more at each end, so row n + 1 is state n and join n comes before state n.
    around = np.r_[0, : len(targets.frames), -1]
    levels, voiced = (
        target_costs.levels[around, : len(inventory.steps)],
        targets.means[around, VOICING],
    )
    voicing = np.minimum(voiced[:-1], voiced[1:])
    weights = np.ones_like(levels[1:])
    weights[:, LF0], weights[:, VOICING] = _JOIN_PITCH * voicing, _JOIN_VOICING
    weights = np.tile(weights * inventory.steps * (_JOIN_WEIGHT / 2**0.5), 2).astype(np.float32)
    join_costs = _JOIN_COST + _VOICED_JOIN_COST * voicing
    # A unit whose neighbours fit too is likely to save a join.
    outlook = 0.5 ** np.abs(np.arange(states) - np.arange(states)[:, None]).astype(np.float32)

    # The states of a phone share their candidates, so that their joins are found at once.
    chosen: list[Ints] = []  # for each state, the candidates
    predecessors: list[Ints] = []  # and the best predecessor of each
    totals, ahead = np.zeros(1, np.float32), np.zeros((1, 2 * levels.shape[1]), np.float32)
    last = np.array([GENERATED])
    for phone in range(len(targets.phones)):
        own = slice(phone * states, (phone + 1) * states)
        following = (last[_smallest(totals, _CONTINUED)] + 1) // states
        examples, costs, is_kept = target_costs.of_phone(phone, following)
        if len(examples):
            prospects = outlook @ costs
            prospects -= prospects.min(axis=1, keepdims=True)
            is_kept[_smallest(prospects.min(axis=0), _PRESELECTED)] = True
        rows = is_kept.nonzero()[0]
        # The generated frames are one more candidate, the last.
        units = np.full((states + 2, len(rows) + 1), GENERATED)
        units[:, :-1] = examples[rows] * states + np.arange(-1, states + 1)[:, None]
        own_costs = np.full((states, len(rows) + 1), _GENERATED_COST, np.float32)
        own_costs[:, :-1] = costs[:, rows]
        # What each has on both sides of the phone's edges, beside what is generated there.
        gaps = (
            inventory.levels.take(units, axis=0, mode="clip")
            - levels[own.start : own.stop + 2, None]
        )
        gaps[:, -1] = 0
        sides = (
            np.concatenate([gaps[:-1], gaps[1:]], axis=2) * weights[own.start : own.stop + 1, None]
        )
        between = _distances(sides[0], ahead) + join_costs[own.start]
        between[units[1, :, None] == last + 1] = between[-1, -1] = 0
        within = _distances(sides[1:-1], sides[1:-1])
        within += join_costs[own][1:, None, None]
        every = np.arange(len(rows) + 1)
        within[:, every, every] = 0
        for paths, state_costs in zip([between * (phone > 0), *within], own_costs, strict=True):
            paths += totals
            predecessors.append(paths.argmin(axis=1))
            totals = paths[every, predecessors[-1]] + state_costs
        totals, last, ahead = totals - totals.min(), units[-2], sides[-1]
        chosen += list(units[1:-1])
    path, place = [], int(totals.argmin())
    for candidates, best in zip(chosen[::-1], predecessors[::-1], strict=True):
        path.append(candidates[place])
        place = best[place]
    return np.array(path[::-1])


def _smallest(values: Floats, count: int) -> Ints:
    """Return the places of the `count` smallest in each row."""
    if values.shape[-1] <= count:
        return values.argsort()
    return values.argpartition(count)[..., :count]


class _TargetCosts:
    """Works on the stored levels, which saves scaling every example."""

    def __init__(self, inventory: UnitInventory, targets: Targets) -> None:
        self._inventory, self._targets = inventory, targets
        numbers = {name: number for number, name in enumerate(inventory.phones)}
        self._wanted = [-1, *(numbers.get(name, -1) for name in targets.phones), -1]
        cepstra = slice(targets.predictions.shape[1] - 1)
        centres = np.r_[inventory.centres, inventory.centres[cepstra], 0]
        steps = np.r_[inventory.steps, inventory.steps[cepstra], DURATION_STEP]
        means = np.hstack([targets.means, targets.predictions])
        precisions = np.hstack([targets.precisions, targets.prediction_precisions])
        self.levels = ((means - centres) / steps).astype(np.float32)
        # w (x - m) ** 2 as w x ** 2 - 2 w m x + w m ** 2, which are products with the examples.
        weights = (precisions * steps**2 / 2).astype(np.float32)
        self._weights, self._linear = weights[..., None], (-2 * weights * self.levels)[..., None]
        self._constants = np.vecdot(weights, self.levels**2)[:, None]
        self._frames = targets.frames[:, None].astype(np.float32)
        self._duration_weights = (targets.duration_precisions[:, None] / 2).astype(np.float32)

    def of_phone(self, phone: int, following: Ints) -> tuple[Ints, Floats, Bools]:
        """Return examples for this place, costs (states, examples), and which are in `following`.

        Only those and the examples of the nearest contexts are compared in sound.
        """
        targets, (before, wanted, after) = self._targets, self._wanted[phone : phone + 3]
        examples = self._inventory.examples(wanted)
        states = len(examples.levels)
        codes = examples.positions ^ targets.positions[phone]
        codes |= (examples.beside[0] != before) << POSITION_BITS
        codes |= (examples.beside[1] != after) << POSITION_BITS + 1
        confusions = _CONFUSION_WEIGHT * np.minimum(examples.confusions, _MOST_CONFUSION)
        table = _context_costs(states)
        ranks = table[-1].take(codes) + confusions
        if len(ranks):
            near = examples.places[:-1].searchsorted(following)
            ranks[near[examples.places[near] == following]] = -1
        rows = _smallest(ranks, _COMPARED)

        own = slice(phone * states, (phone + 1) * states)
        levels = examples.levels.take(rows, axis=1).astype(np.float32)
        costs = (levels @ self._linear[own])[..., 0]
        costs += (np.square(levels, out=levels) @ self._weights[own])[..., 0]
        costs += self._constants[own]
        longer = examples.lengths.take(rows, axis=1) - self._frames[own]
        longer = np.minimum(longer, _SHORTER_COUNTS * longer)
        costs += longer * longer * self._duration_weights[own]
        costs += table[:-1].take(codes[rows], axis=1)
        costs += confusions[rows]
        return examples.places[rows], costs, ranks[rows] < 0


@cache
def _context_costs(states: int) -> Floats:
    """Return (states + 1, codes), with the states' mean last.

    A code has a bit for each position and neighbour that differs.
    """
    first, last = _POSITION_COSTS
    costs = np.linspace([*first, _CONTEXT_COST, 0], [*last, 0, _CONTEXT_COST], states)
    bits = np.arange(1 << costs.shape[1]) >> np.arange(costs.shape[1])[:, None] & 1
    return (np.vstack([costs, costs.mean(axis=0)]) @ bits).astype(np.float32)


def _distances(these: Floats, those: Floats) -> Floats:
    return np.sqrt(np.abs(squared_distances(these, those)))
