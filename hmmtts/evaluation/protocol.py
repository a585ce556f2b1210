"""Adapt a voice to each speaker of a corpus, and score it on that speaker's other speech."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hmmtts.adaptation.adapt import Adapted, adapt_voice
from hmmtts.adaptation.methods import Method, choose_method
from hmmtts.corpus.manifest import Manifest, Skipped, in_order
from hmmtts.errors import InputError
from hmmtts.evaluation.held_out import SpeakerSplit, split_speaker
from hmmtts.evaluation.scores import UNADAPTED, Evaluation, Experiment, Score, SpeakerScores
from hmmtts.files.replacing import check_own_outputs
from hmmtts.labels.label_files import LabelSet
from hmmtts.progress import report_progress
from hmmtts.voice.model import VoiceModel

_SEEN = "the voice was trained on this speaker, who would flatter it; test them apart"
_USUAL = Experiment()


def evaluate_corpus(
    voice: VoiceModel,
    manifest: Manifest,
    methods: Sequence[Method],
    experiment: Experiment = _USUAL,
    labels: LabelSet | None = None,
    provenance: Mapping[str, Any] | None = None,
    report: Path | None = None,
    force: bool = False,
) -> Evaluation:
    """Score the unadapted voice and each method, on the same speakers and the same frames.

    A `report` also runs the VTLN paper's methods at the curve's end, which the result leaves out.
    """
    voice.require_single("evaluate")
    asked = {method.name: method for method in (choose_method(UNADAPTED), *methods)}
    curve = dict.fromkeys(experiment.adapt_on, asked)
    if report is None:
        evaluation = _run(voice, manifest, curve, experiment, labels)
        return replace(evaluation, provenance=dict(provenance or {}))

    # Only a report needs matplotlib and scipy.stats, which take a second to import.
    from hmmtts.evaluation.report.page import FILES, write_report
    from hmmtts.evaluation.report.study import PAPER_METHODS, Study, study_speaker

    check_own_outputs((report / name for name in FILES), force=force)
    studied = []

    def observe(split: SpeakerSplit, adapted: Mapping[str, Adapted]) -> None:
        studied.append(study_speaker(voice, split, adapted))

    curve[max(curve)] = {name: choose_method(name) for name in (UNADAPTED, *PAPER_METHODS)} | asked
    evaluation = _run(voice, manifest, curve, experiment, labels, observe)
    evaluation = replace(evaluation, provenance=dict(provenance or {}))
    scored = [speaker for speaker in studied if speaker.id in evaluation.speakers]
    write_report(Study(voice, evaluation, scored), report)
    return evaluation.only(asked)


def _run(
    voice: VoiceModel,
    manifest: Manifest,
    methods: Mapping[int, Mapping[str, Method]],
    experiment: Experiment,
    labels: LabelSet | None,
    observe: Callable[[SpeakerSplit, Mapping[str, Adapted]], None] | None = None,
) -> Evaluation:
    """`methods` are by the number of utterances that adapt."""
    speakers: dict[str, dict[int, dict[str, Score]]] = {}
    skipped, skipped_speakers, seen = list(manifest.skipped), [], []
    groups, most, test_on = manifest.by_speaker(), max(methods), experiment.test_on
    for number, (speaker, utterances) in enumerate(groups.items(), 1):
        report_progress(f"speaker {number} of {len(groups)}", passing=True)
        try:
            _require_enough(len(utterances), most, test_on)
            split = split_speaker(voice, utterances, most, experiment.transcripts, test_on, labels)
            skipped += split.skipped
            _require_enough(len(split.adapting) + len(split.tests), most, test_on, split.skipped)
            curve = {}
            for count, chosen in methods.items():
                adapted = {
                    name: adapt_voice(
                        voice,
                        split.adapting[:count],
                        method,
                        spectrum_only=name == UNADAPTED,
                        pulses=False,
                    )
                    for name, method in chosen.items()
                }
                curve[count] = {
                    name: Score(float(x.alpha), *split.scores(x.voice, experiment.spoken))
                    for name, x in adapted.items()
                }
        except InputError as error:
            skipped_speakers.append(Skipped(speaker, str(error)))
            continue
        speakers[speaker] = curve
        if voice.training_set and voice.training_set.holds(utterances, split.pitch):
            seen.append(speaker)
        if observe:
            observe(split, adapted)
    if not speakers:
        example = "".join(f"; speaker {item.id} {item.reason}" for item in skipped_speakers[:1])
        raise InputError(f"none of the corpus's {len(groups)} speakers can be evaluated{example}")
    if len(seen) < len(speakers):  # a mean over both kinds would describe neither
        skipped_speakers += [Skipped(name, _SEEN) for name in seen]
        speakers, seen = {name: x for name, x in speakers.items() if name not in seen}, []
    points: dict[int, SpeakerScores] = {
        count: {name: own[count] for name, own in speakers.items()} for count in methods
    }
    return Evaluation(points, experiment, in_order(skipped), in_order(skipped_speakers), bool(seen))


def _require_enough(
    usable: int, adapt_on: int, test_on: int | None, faults: Sequence[Skipped] = ()
) -> None:
    if usable < (needed := adapt_on + (test_on or 1)):
        cause = "".join(f" ({fault.id}: {fault.reason})" for fault in faults[:1])
        remedy = " or lower --adapt-on" * (adapt_on > 1) + " or lower --test-on" * bool(test_on)
        raise InputError(
            f"needs {needed} usable utterances, {adapt_on} to adapt on and {test_on or 'one'} to "
            f"test, and has {usable}{cause}; add recordings{remedy}"
        )
