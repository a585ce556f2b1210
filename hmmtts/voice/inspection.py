"""What a voice's trees ask, what each question gains, and the states that they lead to."""

from collections import Counter
from typing import Any

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.voice.model import TiedGaussians, VoiceModel
from hmmtts.voice.states import look_up_states

_UNSEEN_FRAMES = 0.5  # for a leaf that the sample does not reach


def leaf_frames(voice: VoiceModel, name: str, sample: Bools | None) -> Floats:
    """Return each leaf's occupancy in training, (leaves, 1).

    For a voice that was stored without it, count what the `sample` of answers would be spoken with.
    """
    model = voice.models[name]
    if model.frames is not None:
        return np.maximum(model.frames, _UNSEEN_FRAMES, dtype=np.float64)
    frames = np.full((len(model.means), 1), _UNSEEN_FRAMES)
    if sample is not None:
        states = look_up_states(voice, sample, corrected=False)
        lengths = states.durations.means if name in voice.streams else 1
        np.add.at(frames, states.streams.get(name, states.durations).leaves, lengths)
    return frames


def node_gains(model: TiedGaussians, frames: Floats) -> Floats:
    """Return the log likelihood that each node's question gains, in nats, (nodes,).

    A node's statistics are the sums of its leaves', and its likelihood is that of `hsmm.grow_tree`.
    """
    forest, means = model.forest, model.means.astype(np.float64)
    counts = np.broadcast_to(frames * (1 if model.voiced is None else model.voiced), means.shape)
    squares = np.maximum(model.variances, 1e-12) + means**2
    leaves = np.stack([frames + 0 * means, counts, counts * means, counts * squares], axis=1)
    rows = np.concatenate([np.zeros((len(forest.questions), *leaves.shape[1:])), leaves[::-1]])
    for node in reversed(range(len(forest.questions))):  # ~leaf counts from the end
        rows[node] = rows[forest.children[node]].sum(axis=0)
    total, voiced, sums, squares = rows.swapaxes(0, 1)
    voiced = np.maximum(voiced, 1e-9)
    unvoiced = np.maximum(total - voiced, 1e-9)
    variances = np.maximum(squares / voiced - (sums / voiced) ** 2, 1e-12)
    terms = voiced * (np.log(voiced / total) - np.log(variances) / 2)
    likelihoods = (terms + unvoiced * np.log(unvoiced / total)).sum(axis=1)
    return likelihoods[forest.children].sum(axis=1) - likelihoods[: len(forest.questions)]


def ranked_questions(voice: VoiceModel, name: str, frames: Floats) -> list[dict[str, Any]]:
    """Return the questions that a model's trees ask, by their summed gain."""
    model = voice.models[name]
    asked = model.forest.questions
    gains, uses = np.bincount(asked, node_gains(model, frames)), Counter(asked.tolist())
    return [
        {
            "name": voice.questions.names[question],
            "gain": round(float(gains[question]), 1),
            "share": round(float(gains[question] / gains.sum()), 4),
            "nodes": uses[question],
        }
        for question in sorted(uses, key=lambda question: -gains[question])
    ]


def nested_tree(
    voice: VoiceModel, name: str, tree: int, frames: Floats, depth: int
) -> dict[str, Any]:
    """Return a node's question with its "yes" and "no", down to the leaves or to `depth`."""
    model = voice.models[name]
    forest, gains = model.forest, node_gains(model, frames)
    sizes = np.ones(len(gains) + forest.leaf_count, int)
    for inner in reversed(range(len(gains))):
        sizes[inner] = sizes[forest.children[inner]].sum()

    def node(link: int, depth: int) -> dict[str, Any]:
        if link < 0:
            return {"name": f"leaf {~link}", "leaf": ~link}
        if depth == 0:
            return {"name": f"{sizes[link]} leaves", "leaves": int(sizes[link])}
        no, yes = (node(int(child), depth - 1) for child in forest.children[link])
        question = voice.questions.names[forest.questions[link]]
        return {"name": question, "gain": round(float(gains[link]), 1), "yes": yes, "no": no}

    return node(int(forest.roots[tree]), depth)


def state_rows(voice: VoiceModel, phones: tuple[str, ...], answers: Bools) -> list[dict[str, Any]]:
    """Return each state's Gaussians, as speaking finds them. States count from 2, as in HTS."""
    states = look_up_states(voice, answers)
    parts = {**states.streams, "duration": states.durations}
    rows = []
    for row in range(len(phones) * voice.states):
        phone, state = divmod(row, voice.states)
        found: dict[str, Any] = {"phone": phones[phone], "state": state + 2}
        for name, part in parts.items():
            found[name] = {
                "leaf": int(part.leaves[phone if name == "duration" else row]),
                "means": part.means[row].tolist(),
                "variances": part.variances[row].tolist(),
                **({} if part.voiced is None else {"voiced": float(part.voiced[row, 0])}),
            }
        rows.append(found)
    return rows
