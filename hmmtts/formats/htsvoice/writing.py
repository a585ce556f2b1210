"""Write a voice as an .htsvoice 1.0 file."""

import re
from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import APERIODICITY
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.formats.htsvoice.distilling import can_distil, distil
from hmmtts.formats.htsvoice.reading import ENGLISH
from hmmtts.formats.htsvoice.streams import engine_streams
from hmmtts.formats.htsvoice.trees import write_trees
from hmmtts.labels.layout import guarded
from hmmtts.labels.questions import FieldQuestions, PatternQuestions, QuestionSet
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel

LEAF_STEMS = {"MCP": "mgc", "LF0": "lf0", "LPF": "lpf", "BAP": "bap"}
_LONGEST_TOKEN = 1000  # bytes; the engine's buffer holds 1,024


def export_htsvoice(voice: VoiceModel, path: PathLike) -> list[str]:
    """Write the file atomically, and return what it lacks of the voice."""
    write_atomically(path, encode_htsvoice(voice))
    return export_losses(voice)


def export_losses(voice: VoiceModel, rhvoice: bool = False) -> list[str]:
    correction = "the correction of the trees' means from the full context"
    own = [name for name, stream in voice.streams.items() if stream.suffix]
    losses = {
        "the recordings, so that it speaks through a vocoder and not by units": voice.units,
        f"part of {correction}, as larger trees stand in for it": can_distil(voice),
        correction: voice.corrections and not can_distil(voice),
        "the aperiodicity's movement within a state": APERIODICITY in voice.streams and not rhvoice,
        "the rise at the end of a question": rhvoice,
        "the mel-generalised cepstra, which become mel-cepstra": voice.settings.gamma,
        f"the streams {', '.join(own)}, for which the engine has no place": own,
        "the glottal source": voice.glottal,
        "the speaker space for adaptation": voice.speaker_space,
        "the front end and its lexicon": voice.language and not voice.imported,
    }
    return [loss for loss, present in losses.items() if present]


def encode_htsvoice(voice: VoiceModel) -> bytes:
    voice.require_single("export")
    questions = _writable(voice.questions)
    voice = distil(voice) if can_distil(voice) else voice
    return pack_htsvoice(replace(voice, questions=questions), engine_streams(voice))


def pack_htsvoice(voice: VoiceModel, streams: dict[str, Stream]) -> bytes:
    """Write these streams as they are, under these names."""
    questions = voice.questions.as_patterns()
    blocks: dict[str, list[bytes]] = {}

    def add(key: str, model: TiedGaussians, stem: str, weights: Floats | None = None) -> None:
        text, orders = write_trees(model.forest, questions, stem)
        columns = [model.means, model.variances, *([] if weights is None else [weights[:, :1]])]
        records = np.hstack(columns)[np.concatenate(orders)].astype("<f4")
        sizes = np.array([len(order) for order in orders], "<u4")
        blocks[key.format("PDF")] = [sizes.tobytes() + records.tobytes()]
        blocks[key.format("TREE")] = [text.encode()]

    add("DURATION_{}", voice.durations, "dur")
    for kind, stream in streams.items():
        blocks[f"STREAM_WIN[{kind}]"] = list(map(window_line, stream.windows))
        add(f"STREAM_{{}}[{kind}]", stream, LEAF_STEMS[kind], stream.voiced)
        if stream.global_variance:
            add(f"GV_{{}}[{kind}]", stream.global_variance, f"gv_{LEAF_STEMS[kind]}")

    header = ["[GLOBAL]", *_global_lines(voice, list(streams)), "[STREAM]"]
    header += [f"VECTOR_LENGTH[{kind}]:{s.size}" for kind, s in streams.items()]
    header += [f"IS_MSD[{kind}]:{int(s.voiced is not None)}" for kind, s in streams.items()]
    header += [f"NUM_WINDOWS[{kind}]:{len(s.windows)}" for kind, s in streams.items()]
    header += [f"USE_GV[{kind}]:{int(bool(s.global_variance))}" for kind, s in streams.items()]
    header += [f"OPTION[MCP]:ALPHA={voice.settings.alpha}"]
    header += [*(f"OPTION[{kind}]:" for kind in list(streams)[1:]), "[POSITION]"]
    payload = bytearray()
    for key in sorted(blocks, key=_block_order):
        spans = []
        for block in blocks[key]:
            spans.append(f"{len(payload)}-{len(payload) + len(block) - 1}")
            payload += block
        header.append(f"{key}:{','.join(spans)}")
    return "\n".join([*header, "[DATA]\n"]).encode() + payload


def window_line(window: tuple[float, ...]) -> bytes:
    return " ".join(map(str, (len(window), *window))).encode() + b"\n"


def _block_order(key: str) -> int:
    order = ("DURATION", "STREAM_WIN", "STREAM_PDF", "STREAM_TREE", "GV_PDF", "GV_TREE")
    return next(place for place, start in enumerate(order) if key.startswith(start))


def _global_lines(voice: VoiceModel, kinds: list[str]) -> list[str]:
    labels = voice.history.get("label_format") or (ENGLISH if voice.speaks_english else "HTS_TTS")
    return [
        "HTS_VOICE_VERSION:1.0",
        f"SAMPLING_FREQUENCY:{voice.settings.rate}",
        f"FRAME_PERIOD:{voice.settings.period}",
        f"NUM_STATES:{voice.states}",
        f"NUM_STREAMS:{len(kinds)}",
        f"STREAM_TYPE:{','.join(kinds)}",
        f"FULLCONTEXT_FORMAT:{_token(str(labels))}",
        "FULLCONTEXT_VERSION:1.0",
        "GV_OFF_CONTEXT:" + ",".join(f'"*-{phone}+*"' for phone in voice.pauses),
        "COMMENT:",
    ]


def question_lines(questions: QuestionSet) -> list[str]:
    written = _writable(questions)
    pairs = zip(written.names, written.patterns, strict=True)
    return [f'QS "{name}" {{{",".join(patterns)}}}' for name, patterns in pairs]


def _writable(questions: QuestionSet) -> PatternQuestions:
    """Return patterns under distinct names that the engine can read."""
    patterns = questions.as_patterns()
    if isinstance(questions, FieldQuestions):
        unwritable = [v for values in questions.values for v in values if re.search(r'[*?"]', v)]
    else:
        unwritable = [p for group in patterns.patterns for p in group if '"' in p]
    unwritable += [
        p for group in patterns.patterns for p in group if len(p.encode()) > _LONGEST_TOKEN
    ]
    if unwritable:
        raise InputError(f"{unwritable[0][:40]} cannot stand in an HTS question; rename that phone")
    names: dict[str, None] = {}
    for place, name in enumerate(map(_token, patterns.names)):
        while name in names:
            name = f"{name}_{place}"
        names[name] = None
    both = tuple(tuple(dict.fromkeys([*x, *map(guarded, x)])) for x in patterns.patterns)
    return replace(patterns, names=tuple(names), patterns=both)


def _token(text: str) -> str:
    return re.sub(r"[\s\"',{}]", "_", text)[:200] or "_"
