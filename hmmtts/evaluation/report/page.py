"""Write the report: one page that holds its figures and sounds, and the CSV files beside it."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from hmmtts.evaluation.markup import (
    SIGNIFICANT,
    Html,
    data_url,
    document,
    image,
    interval,
    p_value,
    table,
    tag,
)
from hmmtts.evaluation.report import figures
from hmmtts.evaluation.report.listening import PAPER_TESTS, write_paper_tests
from hmmtts.evaluation.report.study import MULTIPLE, TECHNIQUES, SpeakerResult, Study
from hmmtts.evaluation.report.tables import SHEETS, paper_findings
from hmmtts.evaluation.scores import SEEN, curve_rows
from hmmtts.evaluation.spreadsheet import Sheet
from hmmtts.evaluation.statistics import correlation
from hmmtts.files.output import write_atomically

FILES = ("index.html", *SHEETS, *PAPER_TESTS)
_TITLE = "Speaker adaptation report"
_SEXES = {"f": "woman", "m": "man", "": "not given"}

Sheets = Mapping[str, Sheet]


def write_report(study: Study, folder: Path) -> None:
    """Every file's name is fixed, so nothing in a corpus decides where anything is written."""
    sheets = {name: sheet(study) for name, sheet in SHEETS.items()}
    page = _page(study, sheets)
    write_paper_tests(
        {s.id: s.samples for s in study.speakers}, [s.sex for s in study.speakers], folder
    )
    for name, sheet in sheets.items():
        write_atomically(folder / name, sheet.to_csv(), own=True)
    write_atomically(folder / "index.html", page, own=True)


def _page(study: Study, sheets: Sheets) -> bytes:
    parts = [tag("h1", _TITLE), _summary(study), *_findings(study), *_distortion(sheets)]
    parts += [
        *_other_scores(study),
        *_warps(study, sheets),
        *_speakers(study, sheets),
        *_listening(study),
        *_files(sheets),
        tag("h2", "What made this"),
        tag("pre", json.dumps(study.evaluation.provenance, indent=2), tabindex="0"),
    ]
    return document(_TITLE, *parts)


def _summary(study: Study) -> Html:
    result = study.evaluation
    return tag(
        "p",
        tag("b", SEEN, " ") if result.seen_in_training else "",
        f"Speakers: {len(study.speakers)}. Utterances that adapt to each: {result.adapt_on}, "
        f"{'with' if result.experiment.transcripts else 'without'} transcripts. "
        "Test utterances in all: "
        f"{result.test_utterances}. Speakers skipped: {len(result.skipped_speakers)}; utterances "
        f"skipped: {len(result.skipped)}. Tables and figures are numbered as in Saheer, Dines and "
        "Garner, “Vocal Tract Length Normalization for Statistical Parametric Speech Synthesis”. "
        "Alpha is the warp that takes a speaker to the voice, so a longer tract is positive.",
    )


def _findings(study: Study) -> Iterable[Html]:
    cards = [
        tag(
            "div",
            tag("h3", finding.claim),
            tag("b", finding.grade, class_=f"verdict {finding.grade.replace(' ', '-')}"),
            tag("p", finding.evidence),
            tag("p", tag("small", "Test: ", finding.test)),
        )
        for finding in paper_findings(study)
    ]
    return tag("h2", "The paper's findings"), tag("div", *cards, class_="findings")


def _distortion(sheets: Sheets) -> Iterable[Html]:
    means: dict[Any, Any] = {method: row for method, *row in sheets["table-v.csv"].rows}
    pairs: dict[Any, Any] = {frozenset(row[:2]): row[3] for row in sheets["wilcoxon.csv"].rows}

    def cells(method: str) -> list[str]:
        row = means[method]
        gain = ["", ""] if method == "none" else [interval(*row[3:6]), p_value(row[6])]
        return [interval(*row[:3]), *gain]

    def pair(first: str, second: str) -> str:
        return "" if first == second else p_value(pairs[frozenset((first, second))])

    headings = ["Method", "Global MCD", "Gain", "p", "Multiple MCD", "Gain", "p"]
    rows = [[t.upper(), *cells(t), *cells(m)] for t, m in zip(TECHNIQUES, MULTIPLE, strict=True)]
    others = [[m, *cells(m)] for m in means if m not in ("none", *TECHNIQUES, *MULTIPLE)]
    matrix = [[first, *(pair(first, second) for second in means)] for first in means]
    yield tag("h2", "Mel-cepstral distortion (Table V)")
    yield tag(
        "p",
        "Means over speakers in dB, with 95% confidence intervals. The gain is over the unadapted "
        "voice, speaker by speaker, and p is from Wilcoxon's two-sided signed-rank test: bold "
        f"under {SIGNIFICANT}, with no correction for the number of tests.",
    )
    unadapted = ["Unadapted", *cells("none"), "", "", ""]
    yield table("VTLN with one warp, and with a warp for each class", headings, [unadapted, *rows])
    yield table("Other methods", ["Method", "MCD", "Gain", "p"], others)
    every_pair = table("Wilcoxon's p", ["Method", *means], matrix)
    yield tag("details", tag("summary", "Every pair of methods"), every_pair)


def _other_scores(study: Study) -> Iterable[Html]:
    headings, *rows = curve_rows(study.evaluation.to_json())
    kind = "as `say` generates them" if study.evaluation.experiment.spoken else "from MLPG alone"
    yield tag("h2", "All the scores, by the number of utterances that adapt")
    yield table(f"Means over speakers, on one test set, of the features {kind}", headings, rows)


def _warps(study: Study, sheets: Sheets) -> Iterable[Html]:
    yield tag("h2", "Warps by sex (figures 3 and 5)")
    yield _figure(figures.warp_histograms, study, "Histograms of alpha, T1 to T7", "scores.csv")
    yield tag("h2", "The Jacobian (figure 4)")
    yield tag("p", "The penalty on each frame's vector grows with the square of its length.")
    yield _figure(figures.jacobian, study, "The log Jacobian against alpha", "jacobian.csv")
    yield tag("h2", "Warp by phone class (figure 9)")
    yield tag(
        "p",
        "Each point is one speaker's mean warp over the test frames of a class: circles for "
        "women, squares for men. Pauses are not warped.",
    )
    yield _figure(figures.class_warps, study, "Alpha by phone class", "class-warps.csv")
    yield tag("h2", "Warp against pitch (Table II)")
    yield _figure(figures.warp_and_pitch, study, "Alpha against mean pitch", "mcd-and-bias.csv")
    rows: Any = sheets["warp-and-pitch.csv"].rows
    yield table(
        "Pearson's r of warp and pitch; the paper gives it for women only",
        ["Method", "Everyone", "p", "Women", "p", "Men", "p"],
        [
            [name, *((p_value if i % 2 else _r)(v) for i, v in enumerate(row))]
            for name, *row in rows
        ],
    )


def _speakers(study: Study, sheets: Sheets) -> Iterable[Html]:
    r, _ = correlation(study.evaluation.mcds("t6"), study.biases)
    rows: Any = sheets["mcd-and-bias.csv"].rows
    yield tag("h2", "MCD and CMLLR bias by speaker (figure 8)")
    yield _figure(figures.mcd_and_bias, study, "MCD and bias by speaker", "mcd-and-bias.csv")
    yield table(
        f"The speakers. Pearson's r of T6's MCD and the bias: {_r(r)}",
        ["Number", "Speaker", "Sex", "Pitch, Hz", "T6 alpha", "Unadapted MCD", "T6 MCD", "Bias"],
        [
            [
                str(n),
                name,
                _SEXES[sex],
                f"{hertz:.0f}",
                f"{alpha:+.3f}",
                *(f"{v:.3f}" for v in rest),
            ]
            for n, name, sex, hertz, alpha, *rest in rows
        ],
    )


def _listening(study: Study) -> Iterable[Html]:
    yield tag("h2", "Listen")
    yield tag(
        "p",
        "Up to five seconds of a test utterance. All synthetic speech here has the recording's "
        "pitch and timing, so only the spectrum differs.",
    )
    yield tag("p", "The paper's listening tests, ready to give to listeners:")
    yield tag("ul", *(tag("li", tag("a", title, href=path)) for path, title in PAPER_TESTS.items()))
    yield from (_samples(number, speaker) for number, speaker in enumerate(study.speakers, 1))


def _samples(number: int, speaker: SpeakerResult) -> Html:
    def players(sounds: Mapping[str, bytes]) -> Html:
        items = []
        for name, mp3 in sounds.items():
            source, label = data_url(mp3, "audio/mpeg"), f"{speaker.id}, {name}"
            player = tag("audio", controls="", preload="none", src=source, aria_label=label)
            items.append(tag("figure", tag("figcaption", name), player))
        return tag("div", *items, class_="players")

    samples = speaker.samples
    return tag(
        "details",
        tag("summary", f"{number}. {speaker.id}"),
        tag("p", tag("q", samples.text)),
        players({"the recording": samples.recording, **samples.methods}),
        tag("h3", "The unadapted voice under the six warps of section IV-B"),
        players({f"--warp {warp:g}": mp3 for warp, mp3 in samples.warps.items()}),
    )


def _files(sheets: Sheets) -> Iterable[Html]:
    if rows := sheets["skipped.csv"].rows:
        yield tag("h2", "Skipped")
        yield tag("ul", *(tag("li", f"{kind} {name}: {reason}") for kind, name, reason in rows))
    yield tag("h2", "The numbers")
    yield tag("ul", *(tag("li", tag("a", name, href=name)) for name in sheets))


def _figure(figure: Callable[[Study], Figure], study: Study, subject: str, sheet: str) -> Html:
    return image(lambda: figure(study), f"{subject}. The numbers are in {sheet}.")


def _r(value: float) -> str:
    return f"{value:+.2f}" if math.isfinite(value) else "n/a"
