"""Draw the pictures of docs/theory.md, with the public names alone.

python scripts/plot_theory.py docs/images
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import hmmtts
from hmmtts import hsmm, vtln

GREY, BLUE, ORANGE = "#777777", "#0072b2", "#d55e00"


def occupancies() -> Figure:
    """Noisy frames, and how forward-backward shares them among five states."""
    means, lengths = np.array([[0.0], [1.2], [2.0], [0.8], [-0.3]]), np.array([8, 6, 12, 7, 9])
    clean = np.convolve(np.pad(means[:, 0].repeat(lengths), 2, "edge"), np.ones(5) / 5, "valid")
    frames = np.random.default_rng(0).normal(clean, 0.25)[:, None]
    table = hsmm.log_likelihoods([(frames, hsmm.Gaussians(means, np.full((5, 1), 0.25)))])
    durations = np.full(5, 8.0), np.full(5, 9.0)
    figure = Figure((7, 3.6))
    above, below = figure.subplots(2, sharex=True)
    above.plot(frames, ".", color=GREY, label="frames")
    best = means.repeat(hsmm.viterbi(table, *durations))
    above.plot(best, color=BLUE, drawstyle="steps-mid", label="means on Viterbi's path")
    above.set(ylabel="a feature")
    above.legend(frameon=False, loc="upper right")
    for state, share in enumerate(hsmm.forward_backward(table, *durations).occupancies.T):
        below.fill_between(range(len(share)), share, alpha=0.35)
        below.text(np.average(range(len(share)), weights=share), 0.3, state + 1, ha="center")
    below.set(xlabel="frame", ylabel="each state's\noccupancy")
    return figure


def trajectories() -> Figure:
    """Ten made-up states, each with a mean slope towards its neighbours."""
    means = np.array([0.0, 0.9, 1.6, 1.3, 0.2, -0.7, -1.1, -0.2, 0.8, 0.3])
    lengths = np.array([6, 4, 7, 5, 4, 6, 8, 4, 6, 7])
    slopes = np.gradient(means) / lengths
    spoken = np.column_stack([means, slopes, 0 * means]).repeat(lengths, axis=0)
    smooth = hsmm.mlpg(spoken, [0.2, 0.02, 0.005])
    figure = Figure((7, 2.6))
    axes = figure.subplots()
    axes.plot(spoken[:, 0], color=GREY, drawstyle="steps-mid", label="the states' means")
    axes.plot(smooth, color=BLUE, label="MLPG")
    stretched = hsmm.scale_variance(smooth, 1.6 * smooth.var(axis=0))
    axes.plot(stretched, "--", color=ORANGE, label="with global variance")
    axes.set(xlabel="frame", ylabel="a feature")
    axes.legend(frameon=False, loc="lower left")
    return figure


def warps() -> Figure:
    """The warped axis, and the matrix applied to the cepstra of slt's "ah"."""
    features, omega = hmmtts.generate("Ah."), np.linspace(0, np.pi, 400)
    vowel, kilohertz = features.mcep[features.mcep[:, 0].argmax()], 8 / np.pi
    mel = vtln.warp_frequency(omega, hmmtts.load("slt").settings.alpha)
    cosines = np.cos(np.outer(mel, np.arange(len(vowel))))
    figure = Figure((7, 2.8))
    axis, spectrum = figure.subplots(1, 2, width_ratios=[1, 2])
    for alpha, colour in (-0.1, BLUE), (0, GREY), (0.1, ORANGE):
        axis.plot(kilohertz * omega, kilohertz * vtln.warp_frequency(omega, alpha), color=colour)
        decibels = 20 / np.log(10) * cosines @ vtln.warping_matrix(alpha, len(vowel) - 1) @ vowel
        spectrum.plot(kilohertz * omega, decibels, color=colour, label=f"α = {alpha}")
    axis.set(xlabel="kHz", ylabel="warped kHz")
    spectrum.set(xlabel="kHz", ylabel="dB", xlim=(0, 5), ylim=(-65, -5))
    spectrum.legend(frameon=False)
    return figure


def main(folder: Path) -> None:
    for name, figure in {"hsmm": occupancies(), "mlpg": trajectories(), "warp": warps()}.items():
        for axes in figure.axes:
            axes.spines[["top", "right"]].set_visible(False)
        figure.set_layout_engine("constrained")
        figure.savefig(folder / f"{name}.png", dpi=100)
    hmmtts.info("slt", tree="mcep:4", depth=3, plot=folder / "tree.png", force=True)
    for name in "hsmm", "mlpg", "warp", "tree":  # few colours make small files
        path = folder / f"{name}.png"
        Image.open(path).convert("RGB").quantize(48).save(path, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
