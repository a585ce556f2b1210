"""Check that a voice's parts fit each other and stay within the limits. Faults raise ValueError."""

import re
from dataclasses import astuple
from itertools import pairwise

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.features import LOWPASS, PITCH, SPECTRUM, Settings
from hmmtts.hsmm import Forest
from hmmtts.voice.correction import VOICED, Correction, Layer
from hmmtts.voice.model import DURATIONS, Stream, TiedGaussians, VoiceModel

RATES = (4_000, 192_000)
FRAME_SECONDS = (0.001, 0.05)
MAX_STATES = 32
MAX_STREAMS = 8
MAX_VECTOR = 512
MAX_WINDOWS = 5
MAX_WINDOW_WIDTH = 9
MAX_STATE_SECONDS = 30.0
SUFFIX = r"[\w.-]{0,40}"
_MAX_MEAN = 1e6


def check_voice(voice: VoiceModel) -> None:
    settings, streams = voice.settings, voice.streams
    _check_settings(settings)
    _check_gaussians(DURATIONS, voice.durations, 1, len(voice.questions))
    _within("the number of states", voice.states, 1, MAX_STATES)
    longest = float(voice.durations.means.max()) * settings.frame_seconds
    _within("the longest state, in seconds,", longest, 0, MAX_STATE_SECONDS)
    _require({SPECTRUM, PITCH} <= set(streams), "the spectrum or the pitch stream is missing")
    _within("the number of streams", len(streams), 2, MAX_STREAMS)
    for name, stream in streams.items():
        _check_stream(name, stream, voice)
        size = settings.stream_sizes.get(name, stream.size)
        _require(stream.size == size, f"{name} has {stream.size} values a frame, not {size}")
    _require(LOWPASS not in streams or streams[LOWPASS].size % 2, "lowpass has even length")
    for correction in voice.corrections:
        _check_correction(correction, voice)
    _check_speaker_space(voice)
    for weight, part in voice.parts if voice.blend else ():
        _within("a blended voice's weight", weight, 0, 1)
        _require(part.layout == voice.layout, "the blended voices differ in their streams")
        check_voice(part)
    if voice.units is not None:
        voice.units.check(voice.states, settings.order, settings.period)


def _check_settings(settings: Settings) -> None:
    _within("the sample rate", settings.rate, *RATES)
    _within("the frame period, in seconds,", settings.frame_seconds, *FRAME_SECONDS)
    _within("the order", settings.order, 1, MAX_VECTOR - 1)
    _within("alpha", settings.alpha, -0.9, 0.9)
    _within("gamma", settings.gamma, -1, 0)
    _within("the sample scale", settings.full_scale, 1, 2**31)
    _require(all(a < b for a, b in pairwise(settings.band_edges)), "the bands do not rise")


def _check_stream(name: str, stream: Stream, voice: VoiceModel) -> None:
    _check_gaussians(name, stream, voice.states, len(voice.questions))
    _within(f"the number of {name} windows", len(stream.windows), 1, MAX_WINDOWS)
    for window in stream.windows:
        _within(f"the width of a {name} window", len(window), 1, MAX_WINDOW_WIDTH)
        _within(f"a {name} window's largest weight", float(np.abs(window).max()), 1e-6, 1e6)
    _require(re.fullmatch(SUFFIX, stream.suffix), f"the suffix of {name} is not part of a name")
    _within(f"the size of {name}", stream.size, 1, MAX_VECTOR)
    leaves = len(stream.means)
    _check_shape(f"{name} means", stream.means, leaves, stream.size * len(stream.windows))
    if stream.voiced is not None:
        _require(name == PITCH, f"{name} is a multi-space stream, which only pitch may be")
        _require(stream.voiced.ndim == 2 and stream.voiced.size, "the voiced weights are missing")
        _check_shape("the voiced weights", stream.voiced, leaves, stream.voiced.shape[1])
    _within(f"the gain limit of {name}", stream.gain_limit, 1, 10)
    _within(f"the voiced threshold of {name}", stream.voiced_threshold, 0.01, 0.99)
    if stream.equaliser is not None:
        _check_shape(f"the equaliser of {name}", stream.equaliser, stream.size)
    if stream.post_filter is not None:
        _require(name == SPECTRUM and voice.regression_tree, f"{name} cannot have a post-filter")
        _check_shape("the post-filter", stream.post_filter, stream.size, stream.size)
    if gv := stream.global_variance:
        _check_gaussians(f"{name} global variance", gv, 1, len(voice.questions))
        _check_shape(f"{name} global variance", gv.means, len(gv.means), stream.size)
        _require(gv.means.min() >= 0, f"{name} has a negative global variance")


def _check_gaussians(name: str, model: TiedGaussians, trees: int, questions: int) -> None:
    _check_forest(name, model.forest, trees, questions)
    _require(model.means.ndim == 2 and model.means.size, f"the {name} means are not a table")
    for kind, values in ("means", model.means), ("variances", model.variances):
        _check_shape(f"{name} {kind}", values, model.forest.leaf_count, model.means.shape[1])
    # Comparisons with NaN are false, so these find it too.
    largest = max(model.means.max(), -model.means.min())
    _require(largest < _MAX_MEAN, f"a mean of {name} is out of range")
    usable = model.variances.min() >= 0 and model.variances.max() < np.inf
    _require(usable, f"a variance of {name} is negative or not finite")


def _check_forest(name: str, forest: Forest, trees: int, questions: int) -> None:
    nodes = forest.questions.size
    shapes = forest.roots.shape, forest.questions.shape, forest.children.shape
    _require(shapes == ((trees,), (nodes,), (nodes, 2)), f"{name} does not have {trees} trees")
    asked = forest.questions
    _require(((asked >= 0) & (asked < questions)).all(), f"{name} asks an unknown question")
    links = np.concatenate([forest.roots, forest.children.ravel()])
    inside = (links < nodes) & (links >= -forest.leaf_count)
    onward = (forest.children < 0) | (forest.children > np.arange(nodes)[:, None])
    _require(inside.all() and onward.all(), f"a tree of {name} has a broken link or a loop")


def _check_correction(correction: Correction, voice: VoiceModel) -> None:
    def outputs(name: str, layer: Layer, inputs: int) -> int:
        _check_shape(f"the weights of {name}", layer.weights, inputs, layer.bias.size)
        _check_shape(f"the bias of {name}", layer.bias, layer.bias.size)
        return layer.bias.size

    if (weights := correction.speaker_weights) is not None:
        first = correction.layers[0].bias.size if correction.layers else 0
        _check_shape("the speaker weights", weights, len(weights), first)
    width = len(voice.questions)
    for layer in correction.layers:
        width = outputs("the correction", layer, width)
    corrected = {name: (x.means, len(x.forest.roots)) for name, x in voice.models.items()}
    if (voiced := voice.pitch.voiced) is not None:
        corrected[VOICED] = voiced, voice.states
    for name in corrected.keys() & correction.heads.keys():
        (values, trees), head = corrected[name], correction.heads[name]
        _check_shape(f"the anchors of {name}", head.anchors, *values.shape)
        fits = outputs(f"the {name} correction", head.layer, width) == trees * values.shape[1]
        _require(fits, f"the {name} correction has the wrong number of outputs")


def _check_speaker_space(voice: VoiceModel) -> None:
    tree, space, stream = voice.regression_tree, voice.speaker_space, voice.spectrum
    if tree is None:
        return
    nodes = tree.parents.size
    for values in tree.shares, tree.classes:
        _check_shape("the regression classes", values, len(stream.means))
    inside = (tree.parents < np.arange(nodes)).all() and tree.classes.max() < nodes
    _require(inside, "the regression tree has a broken link")
    if space is None:
        return
    _require(np.min(astuple(space.factor_variances)) >= 0, "a factor's variance is negative")
    speakers, regressors = space.warps.size, stream.size + nodes
    voices = len(space.eigenvoices), regressors, stream.size
    for name, array, shape in (
        ("pitches", space.pitches, (speakers,)),
        ("measured warps", space.measured_warps, (speakers,)),
        ("warp priors", space.warp_priors, (nodes, *space.warp_priors.shape[1:2], 2)),
        ("eigenvoices", space.eigenvoices, voices),
        ("network voices", space.network_voices, voices),
        ("children's mean", space.child_mean, voices[1:]),
        ("spread", space.spread, (regressors, regressors)),
        ("scales", space.scales, (stream.size,)),
    ):
        if array is not None:
            _check_shape(f"the speaker space's {name}", array, *shape)
    _require(all(0 <= x < speakers for x in space.children), "a child is not among the speakers")


def _check_shape(name: str, values: Floats | Ints, *shape: int) -> None:
    _require(values.shape == shape, f"{name}: the shape is {values.shape}, not {shape}")


def _within(name: str, value: float, low: float, high: float) -> None:
    _require(low <= value <= high, f"{name} is {value:g}, outside the limits {low:g} to {high:g}")


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
