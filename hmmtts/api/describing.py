"""Looking inside a voice: what it holds, its trees, its questions and its states."""

from dataclasses import asdict
from typing import Any

import numpy as np

from hmmtts.api.arguments import whole_number
from hmmtts.api.voices import SPEAKING_VOICE, Voice, VoiceLike, load, voice_files
from hmmtts.arrays import Bools
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.replacing import check_output
from hmmtts.formats.voices import bundled_voices
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.text.english.prompts import english_prompts
from hmmtts.voice import inspection

_DEPTH, _MOST_DEPTH = 4, 200


def info(
    voice: VoiceLike | None = None,
    *,
    tree: str | None = None,
    depth: int | None = None,
    plot: PathLike | None = None,
    gains: bool = False,
    text: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Return what `hmmtts info --json` prints: what a voice holds, or with none, the bundled ones.

    Instead of that, `tree`, such as "mcep:4" for a stream and a state, gives that tree down to
    `depth`, and draws it in the file `plot`. `gains` gives each stream's questions, ranked by the
    likelihood that they gain. `text` gives the Gaussians of each state that speaks it.
    """
    if tree is None and (depth, plot) != (None, None):
        raise InputError("--depth and --plot are for a tree; choose one, as in --tree mcep:4")
    if tree is None and text is None and not gains:
        return {"voices": describe_bundled()} if voice is None else describe(voice)
    if voice is None:
        raise InputError("there is no voice to look into; name one, as in `hmmtts info slt`")
    model, found = load(voice), dict[str, Any]()
    if text is not None:
        found["states"] = _states(model, text)
    if tree is not None or gains:
        model.require_single("look into")
        sample = _sample_answers(model)
        frames = {name: inspection.leaf_frames(model, name, sample) for name in model.models}
        stored = "equal" if sample is None else "sample sentences"
        found["occupancy"] = stored if model.spectrum.frames is None else "training"
    if gains:
        found["gains"] = {x: inspection.ranked_questions(model, x, frames[x]) for x in frames}
    if tree is not None:
        name, number = _find_tree(model, tree)
        levels = whole_number("--depth", _DEPTH if depth is None else depth, 1, _MOST_DEPTH)
        found["tree"] = inspection.nested_tree(model, name, number, frames[name], levels)
    if plot is not None:
        from hmmtts.evaluation.pictures import save_picture, tree_picture

        check_output(plot, "a picture", voice_files(voice), force)
        save_picture(tree_picture(found["tree"]), plot)
    return found


def _find_tree(voice: Voice, given: str) -> tuple[str, int]:
    name, _, state = given.partition(":")
    name = "durations" if name == "duration" else name
    trees = len(voice.models[name].forest.roots) if name in voice.models else 0
    number = int(state) - 2 if state.isdecimal() else -1 if state else trees // 2
    if not 0 <= number < trees:
        raise InputError(
            f"the voice has no tree {given!r}; give durations, or one of "
            f"{', '.join(voice.streams)} with a state from 2 to {voice.states + 1}, as in mcep:2"
        )
    return name, number


def _sample_answers(voice: Voice) -> Bools | None:
    if voice.spectrum.frames is not None or not voice.language or not voice.speaks_english:
        return None
    sentences = (x for text in english_prompts() for x in voice.language.sentences(text))
    return np.concatenate([voice.questions.answer(sentence_contexts(x)) for x in sentences])


def _states(voice: Voice, text: str) -> list[dict[str, Any]]:
    if voice.language is None:
        raise InputError("this voice has no front end for text; leave out --text")
    rows = []
    for contexts in map(sentence_contexts, voice.language.sentences(text)):
        rows += inspection.state_rows(voice, contexts.phones, voice.questions.answer(contexts))
    if not rows:
        raise InputError("the text has no words to say; give some text")
    return rows


def describe(voice: VoiceLike) -> dict[str, Any]:
    """Return what `hmmtts info` shows."""
    voice = load(voice)
    recorded = voice.units.lengths.sum() * voice.settings.frame_seconds if voice.units else 0
    language = voice.language.to_data() if voice.language else {}
    lexicon, breaks = (len(language.get(key, ())) for key in ("lexicon", "breaks"))
    parts = {
        f"the user's lexicon ({lexicon} word{'s' * (lexicon != 1)})": lexicon,
        f"{breaks} words of the transcripts, with their pauses": breaks,
        "checksums of the training speakers' names and recordings": voice.training_set,
        "the training speakers' names": voice.speaker_space and voice.speaker_space.names,
        f"a blend of {len(voice.parts)} voices": voice.blend,
        "global variance": any(stream.global_variance for stream in voice.streams.values()),
        "context correction": voice.corrections,
        "regression tree": voice.regression_tree,
        "warp prior and speaker space": voice.speaker_space,
        "reference pulse": voice.glottal,
        "natural pulses": voice.glottal and voice.glottal.loop is not None,
        f"the speaker's recordings as units ({recorded / 60:.1f} minutes)": voice.units,
    }
    leaves = {name: len(stream.means) for name, stream in voice.streams.items()}
    return {
        "format": "htsvoice" if voice.imported else "hmmtts",
        "language": voice.language.name if voice.language else "none (labels only)",
        "pitch_hz": round(voice.median_pitch, 1),
        "analysis": asdict(voice.settings),
        "states": voice.states,
        "windows": [list(window) for window in voice.spectrum.windows],
        "streams": {name: stream.size for name, stream in voice.streams.items()},
        "questions": len(voice.questions),
        "leaves": {**leaves, "duration": len(voice.durations.means)},
        "holds": [name for name, part in parts.items() if part],
        "history": voice.history,
    }


def describe_bundled() -> list[dict[str, Any]]:
    """Return what `hmmtts info` lists, with the default voice first."""
    names = sorted(bundled_voices(), key=lambda name: name != SPEAKING_VOICE)
    return [
        {
            "name": name,
            "language": found["language"],
            "rate": found["analysis"]["rate"],
            "pitch_hz": found["pitch_hz"],
            "credit": found["history"].get("credit", ""),
        }
        for name, found in zip(names, map(describe, names), strict=True)
    ]
