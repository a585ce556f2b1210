"""Viterbi search of an ordinary HMM with any topology, frame by frame.

    total_j(t) = ln b_j(t) + max_i (total_i(t - 1) + ln a_ij)

Durations are geometric here, which makes the search easy to prune and lets it skip states. It finds
the first alignment, and forward-backward then refines that with the real duration densities.
Source: Young et al., The HTK Book, chapters 1 and 13.
"""

from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.hsmm.gaussians import LogLikelihoods
from hmmtts.kernels import either_form, kernel

START = NO_OUTPUT = -1
_BLOCK = 32  # frames between prunings; a power of two
_UNPRUNED_BLOCK = 256
_MOST_NODES = 600  # kept by pruning; bounds the cost of a transcript that does not fit


@dataclass(frozen=True)
class Graph:
    """A node with NO_OUTPUT takes no frame. If it follows another such, it must come after it."""

    columns: Ints  # (nodes,) each one's column of the log likelihoods, or NO_OUTPUT
    sources: Ints  # (nodes, ways) the nodes that lead to it, or START
    weights: Floats  # (nodes, ways) ln a_ij; -inf for a way that is not used
    finals: Ints  # the nodes that may hold the last frame


def left_to_right(
    columns: Ints, optional: Bools, stay: Floats | float = 0.0, enter: Floats | float = 0.0
) -> Graph:
    """Return a chain in which each run of `optional` nodes is visited whole, or skipped."""
    nodes = np.arange(len(columns) + 1)
    # The last node before each that cannot be skipped.
    needed = np.maximum.accumulate(np.append(START, np.where(optional, START, nodes[:-1])))
    skips = ~np.append(optional, False) & (needed < nodes - 1)
    weights = np.column_stack(
        np.broadcast_arrays(stay, enter, np.where(skips[:-1], enter, -np.inf))
    )
    sources = np.column_stack([nodes, nodes - 1, np.where(skips, needed, nodes)])
    return Graph(columns, sources[:-1], weights, np.unique([nodes[-2], needed[-1]]))


def decode(
    log_likelihoods: Floats | LogLikelihoods, graph: Graph, beam: float = np.inf
) -> tuple[Ints, float]:
    """Return each frame's node on the best path, and that path's log likelihood: -inf for none.

    A `beam`, in nats below the best node, is for a chain from `left_to_right`. It is widened
    tenfold if the best nodes keep falling too far behind to reach the end.
    """
    path, total, shortfall = _search(log_likelihoods, graph, beam)
    return _search(log_likelihoods, graph, 10 * beam)[:2] if shortfall > beam / 4 else (path, total)


def _search(table: Floats | LogLikelihoods, graph: Graph, beam: float) -> tuple[Ints, float, float]:
    """Also return by how much, at most, a node that was too late beat those that were in time."""
    frames, count = table.shape[0], len(graph.columns)
    sources, columns = np.ascontiguousarray(graph.sources % (count + 1), np.uint32), graph.columns
    weights, is_null = np.ascontiguousarray(graph.weights, np.float64), columns == NO_OUTPUT
    is_pruned, step = beam < np.inf, _BLOCK if beam < np.inf else _UNPRUNED_BLOCK
    reach, remaining = (
        _horizons(graph.sources[:, 2].copy(), graph.finals)
        if is_pruned
        else (np.full(count + 1, count), columns)
    )
    totals = np.append(np.full(count, -np.inf), 0.0)  # the last is START's
    low, high, shortfall, blocks = 0, START, 0.0, []
    for first in range(0, frames, step):
        high = reach[high]
        rows, own = slice(first, first + step), columns[low:high]
        scores = table[rows].take(own, 1) if isinstance(table, np.ndarray) else table[rows, own]
        scores = scores.astype(np.float32, copy=False)
        choices = np.zeros(scores.shape, np.min_scalar_type(sources.shape[1]))
        _advance(totals, scores, sources, weights, is_null, low, choices)
        blocks.append((first, low, choices))
        if is_pruned:
            low, high, behind = _prune(
                totals, low, high, remaining, frames - first - len(scores), beam
            )
            if (shortfall := max(shortfall, behind)) == np.inf:
                break
    node = int(graph.finals[totals[graph.finals].argmax()])
    path, total = np.zeros(frames, np.int64), float(totals[node])
    for first, low, choices in reversed(blocks if total > -np.inf else []):
        node = _trace(node, sources, is_null, low, choices, path[first : first + len(choices)])
    return path, total, shortfall


@either_form
def _horizons(skipped: Ints, finals: Ints) -> tuple[Ints, Ints]:
    """For a chain: the node past those within a block of each, and each one's steps to the end."""
    count = len(skipped)
    onward, steps = np.arange(1, count + 2), np.zeros(count, np.int64)
    onward[count - 1], onward[START] = count - 1, 0
    for target in np.flatnonzero(skipped != np.arange(count)):
        onward[skipped[target]] = target
    for node in range(finals[0] - 1, -1, -1):
        steps[node] = steps[onward[node]] + 1
    steps[finals[0] + 1 :] = np.arange(count - finals[0] - 1)[::-1]
    for _ in range(int(np.log2(_BLOCK))):
        onward = onward[onward]
    for node in range(1, count):
        onward[node] = max(onward[node], onward[node - 1])
    return onward + 1, steps


@either_form
def _prune(
    totals: Floats, low: int, high: int, remaining: Ints, frames: int, beam: float
) -> tuple[int, int, float]:
    """Return the first and last nodes that are kept, and how far behind a late one the best is."""
    active = totals[low:high]
    best = active.max()
    active[remaining[low:high] > frames] = -np.inf
    leader = active.argmax()
    if active[leader] == -np.inf:
        return low, high, np.inf
    kept = np.flatnonzero(active >= active[leader] - beam)
    kept = kept[np.abs(kept - leader) <= _MOST_NODES // 2]
    active[: kept[0]] = active[kept[-1] + 1 :] = -np.inf
    return low + kept[0], low + kept[-1], best - active[leader]


def _advance_in_numpy(
    totals: Floats,
    scores: Floats,
    sources: Ints,
    weights: Floats,
    is_null: Bools,
    low: int,
    choices: Ints,
) -> None:
    window = is_null[low : low + scores.shape[1]]
    nulls, places = low + np.flatnonzero(window), np.flatnonzero(~window)
    nodes, own = low + places, np.arange(len(places))
    own_sources, own_weights = sources[nodes], weights[nodes]
    for row, choice in zip(scores[:, places], choices, strict=True):
        for node in nulls:
            ways = totals[sources[node]] + weights[node]
            totals[node], choice[node - low] = ways.max(), ways.argmax()
        ways = totals[own_sources] + own_weights
        choice[places] = best = ways.argmax(axis=1)
        totals[nodes], totals[START] = ways[own, best] + row, -np.inf


@kernel(_advance_in_numpy)
def _advance(
    totals: Floats,
    scores: Floats,
    sources: Ints,
    weights: Floats,
    is_null: Bools,
    low: int,
    choices: Ints,
) -> None:
    """Take `totals` through the frames of `scores`, whose columns are the nodes from `low` on."""
    window, new = is_null[low : low + scores.shape[1]], np.empty(scores.shape[1])
    order = np.concatenate((np.flatnonzero(window), np.flatnonzero(~window))).astype(np.uint32)
    ways = np.full(len(new), sources.shape[1], np.uint32)
    for place in order:
        while ways[place] and weights[low + place, ways[place] - 1] == -np.inf:
            ways[place] -= 1
    own, own_sources, own_weights = totals[low:], sources[low:], weights[low:]
    for frame in range(len(scores)):
        for place in order:
            best, choice = -np.inf, 0
            for way in range(ways[place]):
                total = totals[own_sources[place, way]] + own_weights[place, way]
                choice, best = way if total > best else choice, max(total, best)
            choices[frame, place], new[place] = choice, best
            if window[place]:
                own[place] = best
        for place in range(len(new)):
            own[place] = new[place] + scores[frame, place]
        totals[START] = -np.inf


@either_form
def _trace(node: int, sources: Ints, is_null: Bools, low: int, choices: Ints, path: Ints) -> int:
    """Fill a block's `path` back from `node`, and return the node before it."""
    for frame in range(len(path) - 1, -1, -1):
        path[frame] = node
        node = int(sources[node, choices[frame, node - low]])
        while node < len(is_null) and is_null[node]:
            node = int(sources[node, choices[frame, node - low]])
    return node
