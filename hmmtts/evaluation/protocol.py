"""Adapt a voice to each speaker of a corpus, and measure the MCD on that speaker's other speech."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from hmmtts.adaptation.adapt import Adapted, adapt_voice
from hmmtts.adaptation.methods import Method, choose_method
from hmmtts.corpus.manifest import Manifest, Skipped, in_order
from hmmtts.errors import InputError
from hmmtts.evaluation.held_out import SpeakerSplit, split_speaker
from hmmtts.evaluation.scores import UNADAPTED, Evaluation, Score
from hmmtts.files.replacing import check_own_outputs
from hmmtts.progress import report_progress
from hmmtts.voice.model import VoiceModel

_SEEN = "the voice was trained on this speaker, who would flatter it; test them apart"


def evaluate_corpus(
    voice: VoiceModel,
    manifest: Manifest,
    methods: Sequence[Method],
    adapt_on: int = 1,
    transcripts: bool = True,
    report: Path | None = None,
    force: bool = False,
) -> Evaluation:
    """Score the unadapted voice and each method, on the same speakers and the same frames.

    Without `transcripts` the adaptation gets audio alone; the test utterances always need theirs.
    A `report` also runs the VTLN paper's methods, which the result leaves out.
    """
    if adapt_on < 1:
        raise InputError(f"--adapt-on cannot be {adapt_on}: give a number of utterances, from 1")
    asked = {method.name: method for method in (choose_method(UNADAPTED), *methods)}
    if report is None:
        return _run(voice, manifest, asked, adapt_on, transcripts)

    # Only a report needs matplotlib and scipy.stats, which take a second to import.
    from hmmtts.evaluation.report.page import FILES, write_report
    from hmmtts.evaluation.report.study import PAPER_METHODS, Study, study_speaker

    check_own_outputs((report / name for name in FILES), force=force)
    studied = []

    def observe(split: SpeakerSplit, adapted: Mapping[str, Adapted]) -> None:
        studied.append(study_speaker(voice, split, adapted))

    every = {name: choose_method(name) for name in (UNADAPTED, *PAPER_METHODS)} | asked
    evaluation = _run(voice, manifest, every, adapt_on, transcripts, observe)
    scored = [speaker for speaker in studied if speaker.id in evaluation.speakers]
    write_report(Study(voice, evaluation, scored), report)
    return evaluation.only(asked)


def _run(
    voice: VoiceModel,
    manifest: Manifest,
    methods: Mapping[str, Method],
    adapt_on: int,
    transcripts: bool,
    observe: Callable[[SpeakerSplit, Mapping[str, Adapted]], None] | None = None,
) -> Evaluation:
    speakers: dict[str, dict[str, Score]] = {}
    skipped, skipped_speakers, tests, seen = list(manifest.skipped), [], {}, []
    groups = manifest.by_speaker()
    for number, (speaker, utterances) in enumerate(groups.items(), 1):
        report_progress(f"speaker {number} of {len(groups)}", passing=True)
        try:
            _require_enough(len(utterances), adapt_on)
            split = split_speaker(voice, utterances, adapt_on, transcripts)
            skipped += split.skipped
            _require_enough(len(split.adapting) + len(split.tests), adapt_on, split.skipped)
            adapted = {
                name: adapt_voice(voice, split.adapting, method, spectrum_only=True)
                for name, method in methods.items()
            }
        except InputError as error:
            skipped_speakers.append(Skipped(speaker, str(error)))
            continue
        speakers[speaker] = {
            name: Score(split.mcd(result.voice), float(result.alpha))
            for name, result in adapted.items()
        }
        tests[speaker] = len(split.tests)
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
    count, lists = sum(tests[x] for x in speakers), (in_order(skipped), in_order(skipped_speakers))
    return Evaluation(speakers, adapt_on, transcripts, count, *lists, bool(seen))


def _require_enough(usable: int, adapt_on: int, faults: Sequence[Skipped] = ()) -> None:
    if usable <= adapt_on:
        cause = "".join(f" ({fault.id}: {fault.reason})" for fault in faults[:1])
        remedy = "add recordings" + (" or lower --adapt-on" if adapt_on > 1 else "")
        raise InputError(
            f"needs {adapt_on + 1} usable utterances, {adapt_on} to adapt on and one to test, "
            f"and has {usable}{cause}; {remedy}"
        )
