"""VTLN as a tool: a warp for each speaker of a corpus, and their warped features."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from hmmtts.adaptation.methods import MethodLike, choose_method
from hmmtts.analysis.pitch.tracking import check_pitch_range
from hmmtts.api.adaptation_input import cut_long_recordings, load_speech, read_utterances
from hmmtts.api.adapting import speaker_warp
from hmmtts.api.arguments import VtlnSettings, raw_files_at
from hmmtts.api.voices import ADAPTING_VOICE, VoiceLike, load, voice_files
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, system_name
from hmmtts.files.replacing import check_output, check_own_outputs, remove_stale
from hmmtts.formats.sptk import feature_files, write_features
from hmmtts.labels.label_files import read_label_set
from hmmtts.progress import report_progress
from hmmtts.vtln import warping_matrix
from hmmtts.vtln.auxiliary import BOUND

_POINTS = 21


def warp(
    corpus: PathLike,
    voice: VoiceLike = ADAPTING_VOICE,
    *,
    method: MethodLike = "t6",
    transcripts: bool = True,
    labels: PathLike | None = None,
    part: str | None = None,
    lexicon: PathLike | None = None,
    out_dir: PathLike | None = None,
    plot: PathLike | None = None,
    f0_range: Sequence[float] | None = None,
    raw_rate: int | None = None,
    force: bool = False,
    **settings: Unpack[VtlnSettings],
) -> dict[str, Any]:
    """Estimate each speaker's warp to the voice. The result is what `hmmtts warp --json` prints.

    `out_dir` gets each utterance's warped features as SPTK files, and `plot` the objectives.
    """
    chosen, model = choose_method(method, **settings), load(voice, lexicon=lexicon)
    if labels is not None and not transcripts:
        raise InputError("both --labels and --no-transcripts were given; keep one")
    pitches, label_set = check_pitch_range(f0_range), read_label_set(labels) if labels else None
    if plot is not None:
        from hmmtts.evaluation.pictures import objectives_picture, picture_format, save_picture

        picture_format(plot)
        check_output(plot, "a picture", voice_files(voice), force)
    with raw_files_at(raw_rate):
        manifest = load_speech(model, [corpus], part, label_set, "aligning")
    speakers, warps, faults, used = {}, {}, dict[str, str](), list[Utterance]()
    groups = {
        speaker: cut_long_recordings(model, Manifest(tuple(group)), speaker)
        for speaker, group in manifest.by_speaker().items()
    }
    paths = {
        x.id: Path(out_dir, system_name(f"{x.id}.mgc"))
        for group in groups.values()
        for x in group.utterances
        if out_dir is not None
    }
    check_own_outputs([x for path in paths.values() for x in feature_files(path)], (), force)
    for number, (speaker, group) in enumerate(groups.items(), 1):
        report_progress(f"speaker {number} of {len(groups)}", passing=True)
        used += group.utterances
        takes = [x if transcripts else replace(x, text="") for x in group.utterances]
        if not (recordings := read_utterances(model, takes, label_set, faults, pitches)):
            continue
        found = speaker_warp(model, recordings, chosen)
        reach = max(BOUND, 1.5 * abs(found.alpha))
        alphas = np.linspace(-reach, reach, _POINTS)
        if plot is not None:
            warps[speaker] = found.alpha, alphas, np.array(list(map(found.objective, alphas)))
        speakers[speaker] = {
            "alpha": float(found.alpha),
            "converged": bool(found.converged),
            "sex": takes[0].sex,
            "utterances": len(recordings),
            "audio_seconds": round(sum(x.seconds for x in recordings), 3),
        }
        if paths and any(x.enhanced for x in recordings):  # the files are of the sound as it is
            recordings = read_utterances(model, takes, None, faults, pitches, enhanced=False)
        matrix = warping_matrix(found.alpha, model.settings.order)
        for x in recordings if paths else ():
            warped = replace(x.features, mcep=x.features.mcep @ matrix.T)
            write_features(paths.pop(x.name), warped, model.settings, own=True)
    remove_stale(file for path in paths.values() for file in feature_files(path))
    skipped = (*manifest.skipped, *(x for group in groups.values() for x in group.skipped))
    manifest = Manifest(tuple(used), skipped).skip(faults).require_usable(str(corpus))
    manifest.warn_of_skipped()
    if plot is not None:
        save_picture(objectives_picture(warps), plot)
    return {"method": chosen.name, "speakers": speakers, "skipped": manifest.summary()["skipped"]}
