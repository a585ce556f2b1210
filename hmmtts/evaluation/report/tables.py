"""The numbers behind the page. Each function makes one of the CSV files."""

from itertools import combinations

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.evaluation.distortion import SCORE_NAMES, Scores
from hmmtts.evaluation.report import findings
from hmmtts.evaluation.report.study import MULTIPLE, TECHNIQUES, Study
from hmmtts.evaluation.spreadsheet import Cell, Sheet
from hmmtts.evaluation.statistics import correlation, mean_interval, signed_rank
from hmmtts.vtln import log_jacobian
from hmmtts.vtln.auxiliary import BOUND

JACOBIAN_SIZES = (13, 25, 40)
JACOBIAN_WARPS = np.linspace(-BOUND, BOUND, 41).round(6)


def paper_findings(study: Study) -> list[findings.Finding]:
    t1, t2, t6 = map(study.evaluation.alphas, ("t1", "t2", "t6"))
    gains = study.evaluation.gains
    multiple = np.mean([gains(x) - gains(t) for t, x in zip(TECHNIQUES, MULTIPLE, strict=True)], 0)
    return [
        findings.too_narrow(t1, t6),
        findings.runs_to_bounds(t2, t6),
        findings.separates_sexes(t6[study.of_sex("f")], t6[study.of_sex("m")]),
        findings.lowers_mcd("All seven lower the MCD", {t.upper(): gains(t) for t in TECHNIQUES}),
        findings.lowers_mcd("The scaled prior helps", {"T3 over T1": gains("t3") - gains("t1")}),
        findings.lowers_mcd("Multiple warps help", {"The mean of the seven": multiple}),
    ]


def verdicts(study: Study) -> Sheet:
    words = {True: "holds", False: "does not hold", None: "cannot be tested"}
    answers = {True: "true", False: "false", None: ""}
    rows = [
        (x.claim, words[x.reproduced], x.evidence, x.test, answers[x.reproduced])
        for x in paper_findings(study)
    ]
    return Sheet(("claim", "verdict", "evidence", "test", "reproduced"), rows)


def method_means(study: Study) -> Sheet:
    rows = []
    for method in study.evaluation.methods:
        mcds, gains = study.evaluation.mcds(method), study.evaluation.gains(method)
        counts = int(np.sum(gains > 0)), len(gains)
        rows.append(
            (method, *mean_interval(mcds), *mean_interval(gains), signed_rank(gains), *counts)
        )
    columns = "method mcd mcd_low mcd_high gain gain_low gain_high p helped speakers"
    return Sheet(tuple(columns.split()), rows)


def method_pairs(study: Study) -> Sheet:
    rows = []
    for first, second in combinations(study.evaluation.methods, 2):
        differences = study.evaluation.mcds(first) - study.evaluation.mcds(second)
        rows.append((first, second, float(differences.mean()), signed_rank(differences)))
    return Sheet(("first", "second", "mcd_difference", "p"), rows)


def scores(study: Study) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (speaker.id, speaker.sex, method, x.mcd, x.alpha, *_cells(x.scores)[1:])
        for speaker in study.speakers
        for method, x in study.evaluation.speakers[speaker.id].items()
    ]
    return Sheet(("speaker", "sex", "method", "mcd", "alpha", *list(SCORE_NAMES)[1:]), rows)


def utterance_scores(study: Study) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (speaker, id, method, count, *_cells(scores))
        for count, speakers in study.evaluation.curve.items()
        for speaker, own in speakers.items()
        for method, score in own.items()
        for id, scores in score.utterances.items()
    ]
    return Sheet(("speaker", "utterance", "method", "adapt_on", *SCORE_NAMES), rows)


def learning_curve(study: Study) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (method, count, *_cells(scores))
        for count in study.evaluation.curve
        for method, scores in study.evaluation.means(count).items()
    ]
    return Sheet(("method", "adapt_on", *SCORE_NAMES), rows)


def _cells(scores: Scores) -> list[float]:
    return [scores.get(name, np.nan) for name in SCORE_NAMES]


def mcd_and_bias(study: Study) -> Sheet:
    rows = []
    for number, speaker in enumerate(study.speakers, 1):
        own = study.evaluation.speakers[speaker.id]
        values = speaker.pitch, own["t6"].alpha, own["none"].mcd, own["t6"].mcd, speaker.bias
        rows.append((number, speaker.id, speaker.sex, *values))
    columns = "number speaker sex pitch_hz t6_alpha unadapted_mcd t6_mcd cmllr_bias"
    return Sheet(tuple(columns.split()), rows)


def training_warps(study: Study) -> Sheet:
    space = study.voice.speaker_space
    columns = "speaker", "sex", "pitch_hz", "t6_alpha"
    if space is None:
        return Sheet(columns, [])
    names = space.names or [str(n + 1) for n in range(len(space.warps))]  # an older voice has none
    return Sheet(columns, list(zip(names, space.sexes, space.pitches, space.warps, strict=False)))


def jacobian(_: Study) -> Sheet:
    rows = [
        (a, *(log_jacobian(a, size - 1) + 0 for size in JACOBIAN_SIZES)) for a in JACOBIAN_WARPS
    ]
    return Sheet(("alpha", *(f"log_det_{size}" for size in JACOBIAN_SIZES)), rows)


def class_warps(study: Study) -> Sheet:
    rows = [
        (speaker.id, speaker.sex, method, kind, warp)
        for speaker in study.speakers
        for method, warps in speaker.class_warps.items()
        for kind, warp in warps.items()
    ]
    return Sheet(("speaker", "sex", "method", "phone_class", "alpha"), rows)


def warp_and_pitch(study: Study) -> Sheet:
    def correlate(name: str, warps: Floats, pitches: Floats, sexes: np.ndarray) -> tuple[Cell, ...]:
        groups = (np.ones(len(sexes), bool), sexes == "f", sexes == "m")
        return (name, *(value for g in groups for value in correlation(warps[g], pitches[g])))

    sexes = np.array([speaker.sex for speaker in study.speakers])
    rows = [correlate(t, study.evaluation.alphas(t), study.pitches, sexes) for t in TECHNIQUES]
    if space := study.voice.speaker_space:
        rows.append(correlate("t6, training", space.warps, space.pitches, np.array(space.sexes)))
    return Sheet(("method", "r_all", "p_all", "r_women", "p_women", "r_men", "p_men"), rows)


def skipped(study: Study) -> Sheet:
    evaluation = study.evaluation
    rows = [("speaker", item.id, item.shareable().reason) for item in evaluation.skipped_speakers]
    rows += [("utterance", item.id, item.shareable().reason) for item in evaluation.skipped]
    return Sheet(("kind", "id", "reason"), rows)


SHEETS = {
    "table-v.csv": method_means,
    "wilcoxon.csv": method_pairs,
    "findings.csv": verdicts,
    "scores.csv": scores,
    "utterances.csv": utterance_scores,
    "learning-curve.csv": learning_curve,
    "mcd-and-bias.csv": mcd_and_bias,
    "training-warps.csv": training_warps,
    "jacobian.csv": jacobian,
    "class-warps.csv": class_warps,
    "warp-and-pitch.csv": warp_and_pitch,
    "skipped.csv": skipped,
}
