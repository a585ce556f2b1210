"""The paper's figures. Speakers appear by number, so no text of a corpus is drawn."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hmmtts.arrays import Floats
from hmmtts.evaluation.report.study import TECHNIQUES, Study
from hmmtts.evaluation.report.tables import JACOBIAN_SIZES, JACOBIAN_WARPS
from hmmtts.vtln import log_jacobian, log_prior
from hmmtts.vtln.auxiliary import BOUND

# Name, colour and marker; the colours are Okabe and Ito's, which the colour-blind can tell apart.
_SEXES = {
    "f": ("women", "#d55e00", "o"),
    "m": ("men", "#0072b2", "s"),
    "": ("sex not given", "#777777", "^"),
}
_BINS = np.linspace(-BOUND, BOUND, 21)


def warp_histograms(study: Study) -> Figure:
    figure = Figure((10, 4.6))
    figure.subplots_adjust(0.05, 0.1, 0.98, 0.87, wspace=0.22, hspace=0.45)
    training, *panels = figure.subplots(2, 4).flat
    space = study.voice.speaker_space
    prior = space.warp_priors[0] if space else None
    for axes, name in zip(panels, TECHNIQUES, strict=True):
        _histogram(axes, study.evaluation.alphas(name), _sexes(study), prior)
        axes.set_title(name.upper())
    if space:
        _histogram(training, space.warps, space.sexes, prior)
        training.set_title("Training speakers, T6")
    else:
        training.remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper center", ncols=4)
    figure.supxlabel("alpha", fontsize=9)
    figure.supylabel("speakers", fontsize=9, x=0)
    return figure


def jacobian(_: Study) -> Figure:
    figure, axes = _panel("alpha", "log |A|")
    for size, dashes in zip(JACOBIAN_SIZES, ("-", "--", ":"), strict=True):
        values = [log_jacobian(alpha, size - 1) for alpha in JACOBIAN_WARPS]
        axes.plot(JACOBIAN_WARPS, values, dashes, color="#222222", label=f"{size} coefficients")
    axes.legend()
    return figure


def mcd_and_bias(study: Study) -> Figure:
    figure = Figure((10, 3.2))
    figure.subplots_adjust(0.06, 0.15, 0.98, 0.95)
    left, right = figure.subplots(1, 2)
    numbers = np.arange(1, len(study.speakers) + 1)
    before, after = map(study.evaluation.mcds, ("none", "t6"))
    left.vlines(numbers, before, after, color="#999999")
    left.plot(numbers, before, "o", color="#222222", fillstyle="none", label="unadapted")
    left.plot(numbers, after, "o", color="#009e73", markersize=4, label="T6")
    left.legend()
    right.bar(numbers, study.biases, color=[_SEXES[sex][1] for sex in _sexes(study)])
    for axes, label in (left, "MCD, dB"), (right, "length of the CMLLR bias"):
        axes.set(xlabel="speaker", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    return figure


def class_warps(study: Study) -> Figure:
    figure = Figure((10, 3.6))
    figure.subplots_adjust(0.15, 0.13, 0.98, 0.9, wspace=0.08)
    methods = ("t5-multi", "t6-multi")
    for axes, method in zip(figure.subplots(1, 2, sharey=True), methods, strict=True):
        found = [speaker.class_warps.get(method, {}) for speaker in study.speakers]
        kinds = sorted({kind for warps in found for kind in warps}, reverse=True)
        warps = np.array([[own.get(kind, np.nan) for kind in kinds] for own in found])
        axes.axvline(0, color="#cccccc", linewidth=1)
        _scatter(axes, warps, np.broadcast_to(range(len(kinds)), warps.shape), _sexes(study))
        axes.set_yticks(range(len(kinds)), kinds)
        axes.set(xlabel="alpha", title=method.upper().replace("-MULTI", ", multiple"))
    return figure


def warp_and_pitch(study: Study) -> Figure:
    figure, axes = _panel("mean pitch, Hz", "alpha, T6")
    if space := study.voice.speaker_space:
        axes.scatter(space.pitches, space.warps, 10, "#bbbbbb", label="training speakers")
    _scatter(axes, study.pitches, study.evaluation.alphas("t6"), _sexes(study))
    axes.legend()
    return figure


def _panel(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure((6, 3.2))
    figure.subplots_adjust(0.12, 0.15, 0.97, 0.96)
    return figure, figure.add_subplot(xlabel=across, ylabel=up)


def _sexes(study: Study) -> list[str]:
    return [speaker.sex for speaker in study.speakers]


def _scatter(axes: Axes, across: Floats, up: np.ndarray, sexes: Sequence[str]) -> None:
    for sex, (name, colour, marker) in _SEXES.items():
        if (chosen := np.array(sexes) == sex).any():
            axes.scatter(
                across[chosen], up[chosen], 22, colour, marker=marker, alpha=0.8, label=name
            )


def _histogram(axes: Axes, warps: Floats, sexes: Sequence[str], prior: Floats | None) -> None:
    below = np.zeros(len(_BINS) - 1)
    for sex, (name, colour, _) in _SEXES.items():
        if (chosen := np.array(sexes) == sex).any():
            above = below + np.histogram(np.clip(warps[chosen], -BOUND, BOUND), _BINS)[0]
            axes.stairs(above, _BINS, baseline=below, fill=True, color=colour, label=name)
            below = above
    if prior is not None:
        fine = np.linspace(-BOUND, BOUND, 201)
        density = np.exp([log_prior(prior, alpha) for alpha in fine])
        expected = density * len(warps) * (_BINS[1] - _BINS[0])
        axes.plot(fine, expected, color="#222222", linewidth=1, label="the voice's prior")
    axes.set_xticks([-BOUND, 0, BOUND])
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
