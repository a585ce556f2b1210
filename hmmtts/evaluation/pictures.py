"""Pictures of features, of a decision tree and of warps' objectives."""

import io
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.errors import InputError
from hmmtts.evaluation.markup import image, tag
from hmmtts.files.output import PathLike, write_atomically

_MOST_COLUMNS, _MOST_NAMED, _MOST_ROWS = 2000, 10, 300


def picture_format(path: PathLike) -> str:
    if (kind := Path(path).suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: cannot draw in this format; end the name in .png, .svg or .pdf")
    return kind


def save_picture(figure: Figure, path: PathLike) -> None:
    figure.savefig(data := io.BytesIO(), format=picture_format(path), bbox_inches="tight")
    write_atomically(path, data.getvalue())


def features_picture(features: AcousticFeatures, settings: Settings, caption: str) -> str:
    """Return HTML that shows the spectral envelope above the pitch."""

    def draw() -> Figure:
        figure, step = Figure((8, 3.5), layout="constrained"), len(features) // _MOST_COLUMNS + 1
        above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        seconds = len(features) * settings.frame_seconds
        envelope = log_spectrum(features.mcep[::step], settings, 256)[0].T
        extent = 0, seconds, 0, settings.rate / 2000
        above.imshow(envelope, "magma", origin="lower", aspect="auto", extent=extent)
        pitch = np.exp(features.lf0[::step])
        below.plot(np.linspace(0, seconds, len(pitch)), pitch)
        above.set(ylabel="kHz")
        below.set(xlabel="seconds", ylabel="F0, Hz")
        return figure

    return tag("figure", image(draw, "The spectrum and the pitch"), tag("figcaption", caption))


def objectives_picture(curves: Mapping[str, tuple[float, Floats, Floats]]) -> Figure:
    """Draw each speaker's objective less its peak, from their warp and its values on a grid."""
    figure = Figure((7, 4))
    axes = figure.add_subplot(xlabel="alpha", ylabel="objective less its peak")
    for speaker, (alpha, alphas, values) in curves.items():
        values = values - values.max()
        (line,) = axes.plot(alphas, values, label=f" {speaker}")  # a leading _ would hide it
        axes.plot(alpha, np.interp(alpha, alphas, values), "o", color=line.get_color())
    if len(curves) <= _MOST_NAMED:
        for text in axes.legend(loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
            text.set_parse_math(False)
    return figure


def tree_picture(tree: Mapping[str, Any]) -> Figure:
    """Draw what `nested_tree` gives from left to right, with each yes above its no."""
    if (rows := sum(1 for _ in _ends(tree))) > _MOST_ROWS:
        raise InputError(f"the picture would have {rows} rows, over {_MOST_ROWS}; lower --depth")
    figure, row = Figure((1.9 * (max(_ends(tree)) + 1), 0.25 * rows + 0.5)), count()
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, max(_ends(tree)) + 0.5), ylim=(rows, -1))

    def draw(node: Mapping[str, Any], depth: int) -> float:
        places = [draw(node[x], depth + 1) for x in ("yes", "no") if x in node]
        y = float(np.mean(places)) if places else next(row)
        for place, (colour, style) in zip(
            places, (("#009e73", "-"), ("#d55e00", "--")), strict=False
        ):
            axes.plot([depth, depth, depth + 1], [y, place, place], style, color=colour)
        box = {"boxstyle": "round", "fc": "white" if places else "#eeeeee", "ec": "#999999"}
        axes.text(
            depth, y, node["name"], size=8, ha="center", va="center", bbox=box, parse_math=False
        )
        return y

    draw(tree, 0)
    axes.set_axis_off()
    axes.set_title("Solid lines are yes, and dashed lines no", size=8, loc="left")
    return figure


def _ends(node: Mapping[str, Any], depth: int = 0) -> Iterator[int]:
    """Yield the depth of each node that is drawn with no children."""
    if "yes" in node:
        yield from (x for side in ("yes", "no") for x in _ends(node[side], depth + 1))
    else:
        yield depth
