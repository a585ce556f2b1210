"""Tying states by a decision tree that is grown by minimum description length.

A node needs the statistics on the yes side of each of its questions. Only the smaller child's are
summed: its sibling's follow by subtraction.
"""

import math
from dataclasses import replace

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints, Packed
from hmmtts.hsmm.forest import Forest
from hmmtts.hsmm.statistics import FRAMES, VISITS, Statistics
from hmmtts.kernels import kernel

_BLOCK = 1024  # rows
_LEAST_FRAMES = 5


def grow_tree(
    statistics: Statistics,
    answers: Bools,
    *,
    mdl: float = 1.0,
    floor: Floats | float = 1e-6,
    least_visits: int = 1,
) -> tuple[Forest, Statistics]:
    """Return a tree and its leaves' statistics, from those of each context.

    `answers` is (contexts, questions). A node is split by the question that gains most log
    likelihood, as long as that gain exceeds

        mdl * (parameters of a leaf) / 2 * ln(frames at the root)

    so a larger `mdl` gives a smaller tree. A leaf has a mean and a variance, at least `floor`, for
    each column, and in a multi-space stream a voiced weight too. It is visited at least
    `least_visits` times. Source: Shinoda and Watanabe, J. Acoust. Soc. Japan (E) 21(2), 2000.

    >>> answers = np.random.default_rng(0).random((200, 3)) < 0.5
    >>> values = np.random.default_rng(1).normal(1 + 4 * answers[:, 2:])  # one question matters
    >>> contexts = Statistics.zeros(200, width=1)
    >>> contexts.add_values(values, np.arange(200))
    >>> tree, leaves = grow_tree(contexts, answers)
    >>> tree.questions.tolist(), leaves.estimate().means[tree.leaves(answers)[:3, 0], 0].round()
    ([2], array([5., 1., 1.]))
    """
    bits = np.asarray(answers, bool)
    if bits.ndim != 2 or len(bits) != len(statistics.rows):
        raise ValueError(f"expected answers for {len(statistics.rows)} contexts, got {bits.shape}")
    questions = np.arange(bits.shape[1])
    return grow_packed(statistics, np.packbits(bits, axis=1), questions, mdl, floor, least_visits)


def grow_packed(
    statistics: Statistics,
    answers: Packed,
    allowed: Ints,
    mdl: float,
    floor: Floats | float,
    least_visits: int,
) -> tuple[Forest, Statistics]:
    """As `grow_tree`, from answers packed eight to a byte, of which only `allowed` are asked."""
    centre, width = statistics.pooled().moments()[0], statistics.width
    rows = _shifted(statistics, centre).rows  # so that float32 sums keep the variances
    root = rows.sum(0, dtype=np.float64)
    cost = mdl * width * (2 + statistics.multi_space) / 2 * math.log(root[FRAMES] + 2)
    floor = np.full(width, floor, np.float64)
    contexts = np.arange(len(rows))
    questions: list[int] = []
    links = [0]  # the root's, then each node's two
    leaves: list[Floats] = []
    pairs = np.pad(answers, ((0, 0), (0, answers.shape[1] % 2))).view(">u2")
    words = np.ascontiguousarray(pairs.T, np.uint16)
    yes = _yes_sides(rows, words, contexts, allowed)
    pending = [(0, contexts, root, allowed, yes)]
    while pending:
        slot, members, total, asked, yes = pending.pop()
        gains = split_gains(yes, total, floor, least_visits)
        if not len(gains) or gains.max() <= cost:
            links[slot] = ~len(leaves)
            leaves.append(rows[members].sum(0, dtype=np.float64))
            continue
        best = int(gains.argmax())
        question, totals = int(asked[best]), (total - yes[best], yes[best].copy())
        links[slot] = len(questions)
        questions.append(question)
        said = words[question // 16, members] & (0x8000 >> question % 16) > 0
        sides = members[~said], members[said]
        alive = gains > -np.inf  # a side that is too small here is so in every child
        asked, yes = asked[alive], yes[alive]
        small = int(len(sides[1]) < len(sides[0]))
        part = _yes_sides(rows, words, sides[small], asked)
        yes -= part
        # The small side goes first, so that few nodes wait.
        pending.append((len(links) + 1 - small, sides[1 - small], totals[1 - small], asked, yes))
        pending.append((len(links) + small, sides[small], totals[small], asked, part))
        links += [0, 0]
    forest = Forest(
        np.array(links[:1], np.int32),
        np.array(questions, np.int32),
        np.array(links[1:], np.int32).reshape(-1, 2),
    )
    return forest, _shifted(replace(statistics, rows=np.array(leaves)), -centre)


def _shifted(statistics: Statistics, centre: Floats) -> Statistics:
    """Return the statistics that the same frames would give with `centre` subtracted."""
    shifted = np.empty_like(statistics.rows)
    for start in range(0, len(shifted), _BLOCK):
        block = replace(statistics, rows=statistics.rows[start : start + _BLOCK].astype(np.float64))
        block.squares[:] += (block.counts * centre - 2 * block.sums) * centre
        block.sums[:] -= block.counts * centre
        shifted[start : start + _BLOCK] = block.rows
    return replace(statistics, rows=shifted)


@kernel(fastmath=True)
def _yes_sides(rows: Floats, words: Ints, members: Ints, asked: Ints) -> Floats:
    """Return the summed rows of the `members` that answer yes, (asked, columns).

    `words`, (words, contexts), hold sixteen answers each. Neighbouring questions ask about the same
    thing, so a word takes few values, and the rows are summed for each value first.
    """
    width = rows.shape[1]
    yes, side = np.zeros((len(asked), width)), np.empty(width, rows.dtype)
    sums = np.empty((min(len(members), _BLOCK), width), rows.dtype)
    values, places = np.empty(len(sums), np.int64), np.empty(2**16, np.uint16)
    for start in range(0, len(members), _BLOCK):
        count, word = 0, -1
        for number, question in enumerate(asked):
            if question // 16 != word:
                count, word = 0, question // 16
                for member in members[start : start + _BLOCK]:
                    value = words[word, member]
                    place = places[value]  # which may be stale, or never set
                    if place >= count or values[place] != value:
                        place = places[value] = count
                        values[count], count = value, count + 1
                        for column in range(width):
                            sums[place, column] = 0
                    for column in range(width):
                        sums[place, column] += rows[member, column]
            side[:] = 0
            for place in range(count):
                if values[place] & (0x8000 >> question % 16):
                    for column in range(width):
                        side[column] += sums[place, column]
            for column in range(width):
                yes[number, column] += side[column]
    return yes


@kernel()
def split_gains(yes: Floats, total: Floats, floor: Floats, least_visits: int) -> Floats:
    """Return L(yes) + L(total - yes) - L(total) for each row of `yes`; -inf if a side is small."""
    gains = np.full(len(yes), -np.inf)
    no, spare = np.empty_like(total), np.empty_like(floor)
    whole = _log_likelihood(total, floor, spare)
    for question in range(len(yes)):
        side = yes[question]
        if min(side[VISITS], total[VISITS] - side[VISITS]) < least_visits - 0.5:
            continue
        if min(side[FRAMES], total[FRAMES] - side[FRAMES]) < min(_LEAST_FRAMES, least_visits) - 0.5:
            continue
        for column in range(len(total)):
            no[column] = total[column] - side[column]
        both = _log_likelihood(side, floor, spare) + _log_likelihood(no, floor, spare)
        gains[question] = both - whole
    return gains


@kernel(fastmath=True, error_model="numpy")
def _log_likelihood(row: Floats, floor: Floats, spare: Floats) -> float:
    """L of a node's N frames under their own Gaussian, less the terms that no split changes.

        L = -N / 2 sum_c ln var_c

    In a multi-space stream whose column c is voiced in V_c frames (Yoshimura et al., 1999),

        L = sum_c [V_c ln(V_c / N) + (N - V_c) ln(1 - V_c / N) - V_c / 2 ln var_c]
    """
    width, frames, first = len(floor), row[FRAMES], len(row) - 2 * len(floor)
    sums, squares = row[first : first + width], row[first + width :]
    total = 0.0
    if first > 2:  # multi-space
        for column in range(width):
            voiced = row[2 + column]
            if voiced > 1e-2:
                variance = squares[column] / voiced - (sums[column] / voiced) ** 2
                total += voiced * (
                    math.log(voiced / frames) - 0.5 * math.log(max(variance, floor[column]))
                )
            if frames - voiced > 1e-2:
                total += (frames - voiced) * math.log(1 - max(voiced, 0.0) / frames)
        return total
    share = 1 / frames
    for column in range(width):
        mean = sums[column] * share
        spare[column] = max(squares[column] * share - mean * mean, floor[column])
    for start in range(0, width, 24):  # one logarithm for a product that stays in range
        product = 1.0
        for variance in spare[start : start + 24]:
            product *= variance
        total += math.log(product)
    return -0.5 * frames * total
