"""Write the results of a listening test: a page with plots, and the CSV files beside it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hmmtts.evaluation.listening.results import ListeningResults, PairScore, SystemScore, scores
from hmmtts.evaluation.markup import Html, document, image, interval, p_value, table, tag
from hmmtts.evaluation.spreadsheet import Sheet
from hmmtts.files.output import write_atomically

FILES = ("systems.csv", "pairs.csv", "answers.csv", "index.html")
_COLOUR = "#0072b2"
_LABEL_CHARACTERS = 40


def write_results(results: ListeningResults, folder: Path) -> None:
    scores = Sheet(SystemScore._fields, results.systems), Sheet(PairScore._fields, results.pairs)
    sheets = dict(zip(FILES, (*scores, _answers(results)), strict=False))
    title = f"Listening test: {results.key.task.title}"
    links = tag("ul", *(tag("li", tag("a", name, href=name)) for name in sheets))
    page = document(title, tag("h1", title), *_sections(results), tag("h2", "The numbers"), links)
    for name, sheet in sheets.items():
        write_atomically(folder / name, sheet.to_csv(), own=True)
    write_atomically(folder / FILES[-1], page, own=True)


def _answers(results: ListeningResults) -> Sheet:
    """A row for each system that a trial played."""
    task = results.key.task
    return Sheet(
        ("file", "listener", "trial", "sentence", "side", "system", "score", "seconds"),
        [
            (file.name, number, place, t.sentence, side, x, *scores(task, [t], x, x), t.seconds)
            for number, file, trials in results.listeners
            for place, t in enumerate(trials, 1)
            for side, x in enumerate(t.systems, 1)
        ],
    )


def _sections(results: ListeningResults) -> list[Html]:
    score = "rating" if results.key.task.scale else "share of its trials won"
    parts = [
        tag(
            "p",
            f"Listeners: {len(results.listeners)}. A system's score is its {score}, averaged for "
            "each listener and then over listeners. Intervals are 95%, by Student's t.",
        ),
        tag("h2", "Systems"),
        image(partial(_systems_figure, results), "Means and answers, as in systems.csv"),
        table(
            "Scores",
            ["System", "Mean", "Median", "Listeners"],
            [[s.system, interval(*s[1:4]), f"{s.median:g}", str(s[-1])] for s in results.systems],
        ),
    ]
    if not results.pairs:
        return parts
    return [
        *parts,
        tag("h2", "Pairs"),
        image(partial(_pairs_figure, results), "Each pair's difference, as in pairs.csv"),
        table(
            "Wilcoxon's two-sided signed-rank test over listeners. The corrected p is multiplied "
            f"by the number of pairs, {len(results.pairs)}. Bold is under 0.01.",
            ["Pair", "Difference", "p", "Corrected p"],
            [[_name(x), interval(*x[2:5]), *map(p_value, x[5:7])] for x in results.pairs],
        ),
    ]


def _systems_figure(results: ListeningResults) -> Figure:
    task, names = results.key.task, [score.system for score in results.systems]
    figure = Figure((9, 1.5 + 0.35 * len(names)), layout="constrained")
    means, shares = figure.subplots(1, 2, sharey=True)
    _intervals(means, names, [score[1:4] for score in results.systems])
    low, high = (1, len(task.scale)) if task.scale else (0, 1)
    means.set(xlim=(low - 0.03 * high, 1.03 * high), xlabel="mean, with 95% interval")

    levels = {float(n): str(n) for n in range(1, len(task.scale) + 1)} or (
        {0.0: "lost", **({0.5: "tied"} if task.allows_ties else {}), 1.0: "won"}
    )
    trials = [trial for listener in results.listeners for trial in listener.trials]
    counts = np.array([list(map(scores(task, trials, x, x).count, levels)) for x in names])
    parts = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    colours = colormaps["Blues"](np.linspace(0.15, 0.95, len(levels)))
    for level, label in enumerate(levels.values()):
        left = parts[:, :level].sum(axis=1)
        shares.barh(
            range(len(names)), parts[:, level], left=left, color=colours[level], label=label
        )
    shares.set(xlim=(0, 1), xlabel="share of answers")
    figure.legend(loc="outside upper right", ncols=len(levels))
    return figure


def _pairs_figure(results: ListeningResults) -> Figure:
    figure = Figure((9, 1 + 0.28 * len(results.pairs)), layout="constrained")
    axes = figure.subplots()
    axes.axvline(0, color="#777777", linewidth=0.8)
    _intervals(axes, list(map(_name, results.pairs)), [pair[2:5] for pair in results.pairs])
    axes.set_xlabel("difference, with 95% interval")
    return figure


def _intervals(axes: Axes, names: Sequence[str], rows: Sequence[Sequence[float]]) -> None:
    """Draw a row for each (mean, low, high), from the top down."""
    mean, low, high = np.array(rows).T
    places = range(len(names))
    axes.hlines(places, low, high, color=_COLOUR)
    axes.plot(mean, places, "o", color=_COLOUR)
    labels = [name[:_LABEL_CHARACTERS].encode(errors="replace").decode() for name in names]
    axes.set_yticks(places, labels, parse_math=False)
    axes.set_ylim(len(names) - 0.5, -0.5)


def _name(pair: PairScore) -> str:
    return f"{pair.first} − {pair.second}"
