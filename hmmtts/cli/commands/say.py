"""Speak text, a book, SSML, HTS labels or SPTK features. With no output named, play aloud."""

import os
import stat
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtts.api.arguments import CONTROLS, as_controls, reads_pulses
from hmmtts.api.features import is_sptk
from hmmtts.api.generating import check_one_input, generate
from hmmtts.api.io import Audio, Input, check_output, is_stream, read_label_set
from hmmtts.api.labelling import (
    MARKUPS,
    PUNCTUATION_LEVELS,
    is_wordless,
    text_options,
    text_parts,
)
from hmmtts.api.speaking import stream
from hmmtts.api.speaking_voice import ADAPTING_OPTIONS, speaking_voice
from hmmtts.api.voices import ADAPTING_VOICE, SPEAKING_VOICE, Voice, voice_path
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result
from hmmtts.cli.outputs import (
    STANDARD_OUTPUT,
    Speech,
    add_outputs,
    check_outputs,
    run_jobs,
    wants_features,
)
from hmmtts.cli.sources import given_source
from hmmtts.errors import InputError, warn

if TYPE_CHECKING:
    from hmmtts.api.narrating import Narration

_WORDLESS_SECONDS = 0.25
_LONG_TEXT = 20_000  # characters: twenty minutes of speech


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    shared.add_text(parser)
    add("--ssml", action="store_true", help="the text is SSML")
    add("--markup", metavar="KIND", help=f"{', '.join(MARKUPS)} (default: by the file's name)")
    add("--punctuation", metavar="LEVEL", help=f"signs to name: {', '.join(PUNCTUATION_LEVELS)}")
    add("--labels", metavar="FILE_OR_DIR", help="speak HTS full-context labels, as they are given")
    add("--keep-times", action="store_true", help="give each phone or state the time of its label")
    add("--features", metavar="FILE_OR_DIR", help="vocode SPTK's .mgc, .lf0 and .bap files")
    add("--feature-rate", type=int, metavar="HZ", help="their sample rate (default: the voice's)")
    add("--alpha", type=float, metavar="A", help="their all-pass constant (default: by that rate)")
    add_outputs(
        parser, "write a file for each chapter, line, cue, paragraph, label or feature file"
    )
    add("--timings", metavar="FILE", help="write the words' times: .json, .srt, .vtt or .TextGrid")
    add("--jobs", type=int, metavar="N", help="processes for a book (default: all the cores)")
    shared.add_voice(parser, f"{SPEAKING_VOICE}, or {ADAPTING_VOICE} with --like", "append")
    add("--weights", metavar="A,B", help="blend the voices, with a weight for each --voice")
    add("--no-global-variance", action="store_true", help="speak the plain MLPG trajectories")
    add("--like", action="append", metavar="REC", help="first adapt to this recording; repeatable")
    add("--like-text", action="append", metavar="TEXT", help="what is said, one for each --like")
    add("--method", metavar="M", help=f"for --like: {shared.METHOD_HELP} (default)")
    shared.add_raw_rate(parser)
    shared.add_seed(parser)
    shared.add_controls(parser)
    shared.add_vtln_settings(parser)


def run(options: Namespace) -> Result:
    sound = shared.given_controls(options)
    names = list(dict.fromkeys(options.voice or ())) if options.weights is None else options.voice
    names = names or [ADAPTING_VOICE if options.like else SPEAKING_VOICE]
    weights = None if options.weights is None else options.weights.split(",")
    voice = speaking_voice(names, weights=weights, lexicon=options.lexicon)
    speak, items = _find_inputs(options, voice)
    if wants_features(options):
        controls, vocoder = as_controls(shared.given(options, *CONTROLS), options.vocoder)
        if vocoder or options.ssml or set(controls.changed) - {"rate"}:
            raise InputError(
                "features come before the vocoder; leave out --ssml and all but --rate"
            )
    named = shared.given_paths(options, "text_file", "labels", "features", "lexicon", "like")
    inputs: list[Input] = [*named, *map(voice_path, names), 0]  # 0: a file behind standard input
    book = _narration(options, items[""], voice) if speak is _speak_text else None
    if book:
        files = options.output, options.out_dir, options.format, options.timings
        destination = book.destination(*files, inputs, options.force)
        outputs = destination.files
    else:
        if speak is _speak_text and options.out_dir is not None:
            parts = text_parts(items[""], text_options(**_reading(options)).markup, voice)
            items = {f"{count:04d}": part for count, part in enumerate(parts, 1)}
        outputs = check_outputs(options, items, inputs)
        if options.timings is not None:
            outputs.append(_check_timings(options, inputs))
    voice = speaking_voice(
        voice,
        **shared.given(options, *ADAPTING_OPTIONS),
        global_variance=not options.no_global_variance,
        pulses=options.ssml or reads_pulses(shared.given(options, *CONTROLS), options.vocoder),
        outputs=outputs,
    )
    if book:
        sound["punctuation"] = options.punctuation
        return Result(book.run(destination, voice, options.jobs, options.sample_rate, sound))
    jobs = {stem: partial(speak, item, voice, options, sound) for stem, item in items.items()}
    return run_jobs(options, jobs, is_numbered=speak is _speak_text)


def _narration(options: Namespace, text: Any, voice: Voice) -> "Narration | None":
    """A long text goes to a file a piece at a time, as does any text with chapters to a folder."""
    output, is_split = options.output, options.out_dir is not None
    is_file = output not in (None, STANDARD_OUTPUT) and not is_stream(output)
    if wants_features(options) or not (is_file or is_split):
        return None
    is_long = options.markup == "epub" or (len(text) > _LONG_TEXT and not options.ssml)
    if not (is_split or is_long or output.lower().endswith(".m4b")):
        return None
    from hmmtts.api.narrating import Narration

    book = Narration(text, voice, options.ssml, options.markup)
    return book if book.has_chapters or not is_split else None


def _find_inputs(options: Namespace, voice: Voice) -> tuple[Callable[..., Any], Mapping[str, Any]]:
    """Return the function that speaks this kind of input, and the inputs by their output's stem."""
    has_text = bool(options.text or options.ssml) or options.text_file is not None
    is_text = has_text or (options.labels is None and options.features is None)
    check_one_input(is_text or None, options.labels, options.features, options.keep_times)
    if options.features is None:
        shared.refuse(options, ("feature_rate", "alpha"), "is for --features; leave it out")
    if is_text:
        if text_options(**_reading(options)).markup == "text" and _is_live(options):
            from hmmtts.cli.pipe import PipedText

            return _speak_text, {"": PipedText(voice, keep=options.timings is not None)}
        text, options.markup = given_source(options, options.ssml)
        if options.markup == "ssml":
            options.ssml, options.markup = True, None
        if not text.strip():
            raise InputError(f"{text.name} is empty; give some text")
        return _speak_text, {"": text}
    shared.refuse(
        options, ("markup", "punctuation", "timings", "jobs"), "is for text; leave it out"
    )
    items: Mapping[str, Any]
    if options.labels is not None:
        found = read_label_set(options.labels)
        items = {stem: partial(found.__getitem__, stem) for stem in found}
    else:
        items = {file.stem: file for file in _feature_files(options.features)}
    if len(items) > 1 and options.out_dir is None:
        name = options.labels or options.features
        raise InputError(f"{name}: holds {len(items)} utterances; give --out-dir for them")
    return (_speak_features if options.labels is None else _speak_labels), items


def _reading(options: Namespace) -> dict[str, Any]:
    """Return the arguments that say how the text is read."""
    return {"ssml": options.ssml, "markup": options.markup, "punctuation": options.punctuation}


def _is_live(options: Namespace) -> bool:
    """Whether text arrives on standard input while someone can hear the speech."""
    source = options.text or [options.text_file or "-"]
    is_piped = source == ["-"] and not (options.text and options.text_file) and _is_stream_input()
    is_heard = options.output in (None, STANDARD_OUTPUT) or is_stream(options.output)
    return is_piped and is_heard and options.out_dir is None and not wants_features(options)


def _is_stream_input() -> bool:
    """Whether standard input is a pipe, a socket or a terminal."""
    with suppress(AttributeError, OSError, ValueError):
        return not stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
    return False


def _check_timings(options: Namespace, inputs: list[Input]) -> Path:
    from hmmtts.api.timings import timings_format

    if options.out_dir is not None or wants_features(options):
        raise InputError("--timings is for one sound; name a sound file with -o")
    timings_format(options.timings)
    check_output(options.timings, "a file of times", inputs, options.force)
    return Path(options.timings)


def _feature_files(path: str) -> list[Path]:
    """A file may be named by its stem, and a folder may be the one above mgc/ and lf0/."""
    if not os.path.isdir(path):
        is_stem = not is_sptk(path) and os.path.exists(f"{path}.mgc")
        return [Path(f"{path}.mgc" if is_stem else path)]
    files = sorted(Path(path).glob("[!.]*.mgc")) or sorted(Path(path).glob("mgc/[!.]*.mgc"))
    if not files:
        raise InputError(f"{path}: holds no .mgc files; give a folder of SPTK features")
    return files


def _speak_text(text: Any, voice: Voice, options: Namespace, sound: dict[str, Any]) -> Speech:
    """`text` is a NamedText or a PipedText."""
    reading = _reading(options)
    if wants_features(options):
        del reading["ssml"]
        return generate(text, voice, rate=options.rate, **reading)
    if options.out_dir is not None and not options.ssml and is_wordless(text, voice):
        warn(f"{text.name}: has no words to say, so its file is silent")  # lines stay in step
        rate = voice.settings.rate
        return [Audio(np.zeros(round(_WORDLESS_SECONDS * rate)), rate)]
    chunks = stream(text, voice, **reading, **sound)
    if options.timings is None:
        return chunks
    from hmmtts.api.timings import writing_timings

    pieces = [text] if isinstance(text, str) else text.kept
    return writing_timings(
        chunks, options.timings, pieces, text_options(**reading).markup == "text"
    )


def _speak_labels(
    read: Callable[[], Any], voice: Voice, options: Namespace, sound: dict[str, Any]
) -> Speech:
    labels: dict[str, Any] = {"labels": read(), "keep_times": options.keep_times}
    if wants_features(options):
        return generate(None, voice, **labels, rate=options.rate)
    return stream(None, voice, **labels, **sound)


def _speak_features(file: Path, voice: Voice, options: Namespace, sound: dict[str, Any]) -> Speech:
    if wants_features(options):
        raise InputError(f"{file}: is features already; write a sound file")
    return stream(
        None, voice, features=file, **shared.given(options, "feature_rate", "alpha"), **sound
    )
