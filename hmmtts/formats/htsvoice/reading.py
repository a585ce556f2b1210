"""Read an .htsvoice 1.0 file. Faults raise ValueError with the name of the part."""

import re
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import FULL_SCALE, LOWPASS, PITCH, SPECTRUM, Settings
from hmmtts.errors import InputError
from hmmtts.formats.htsvoice.bands import as_lowpass
from hmmtts.formats.htsvoice.trees import Question, read_trees
from hmmtts.hsmm import Forest
from hmmtts.labels.dialects import dialect_of_patterns
from hmmtts.labels.questions import MAX_PATTERN_BYTES, MAX_QUESTIONS, PatternQuestions
from hmmtts.text.language import load_language
from hmmtts.voice import checks
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel

ENGLISH = "HTS_TTS_ENG"

_ROLES = (SPECTRUM, PITCH, LOWPASS)  # a stream's place gives its role
_MAX_HEADER_BYTES = 65_536


def decode_htsvoice(data: bytes, name: str) -> VoiceModel:
    file = _File(data)
    version = file.text("HTS_VOICE_VERSION")
    if version != "1.0":
        raise InputError(f"{name}: HTS_VOICE_VERSION is {version[:20]!r}; give a voice of 1.0")
    states = file.number("NUM_STATES", 1, checks.MAX_STATES)
    kinds = [kind.strip() for kind in file.text("STREAM_TYPE").split(",")]
    if len(kinds) != file.number("NUM_STREAMS", 2, len(_ROLES)):
        raise ValueError("STREAM_TYPE does not list NUM_STREAMS streams")
    options = _options(file.header.get(f"OPTION[{kinds[0]}]", ""))
    if options.get("GAMMA"):
        raise InputError(f"{name}: holds line spectral pairs; give a voice of mel-cepstra")

    forest, records = file.model("DURATION_TREE", "DURATION_PDF", 1, 2 * states)
    durations = TiedGaussians(forest, records[:, :states], records[:, states:])
    streams = {role: _stream(file, kind, states) for role, kind in zip(_ROLES, kinds, strict=False)}
    patterns = tuple(patterns for _, patterns in file.questions)
    names = tuple(name for name, _ in file.questions)
    questions = PatternQuestions(names, patterns, dialect_of_patterns(patterns))
    if questions.is_too_large:
        raise ValueError(f"over {MAX_QUESTIONS} questions or {MAX_PATTERN_BYTES} bytes of patterns")

    rate = file.number("SAMPLING_FREQUENCY", *checks.RATES)
    if kinds[2:] == ["BAP"]:
        streams[LOWPASS] = as_lowpass(streams[LOWPASS], rate)
    settings = Settings(
        rate,
        period=file.number("FRAME_PERIOD", 1, rate),
        order=streams[SPECTRUM].size - 1,
        alpha=options.get("ALPHA", 0.0),
        band_edges=Settings.for_rate(rate).band_edges,
        full_scale=FULL_SCALE,
    )
    labels = file.header.get("FULLCONTEXT_FORMAT", "")
    language = load_language() if _is_english(labels, patterns) else None
    history = {"imported_from": Path(name).name, "label_format": labels}
    if comment := file.header.get("COMMENT"):
        history["comment"] = comment
    pauses = _pauses(file.header.get("GV_OFF_CONTEXT", ""), name)
    return VoiceModel(
        settings, language, questions, streams, durations, pauses, True, history=history
    )


class _File:
    def __init__(self, data: bytes) -> None:
        end = re.search(rb"^\[DATA\]\r?\n", data[:_MAX_HEADER_BYTES], re.MULTILINE)
        if not end:
            raise ValueError("the header ends before [DATA]")
        lines = data[: end.start()].decode(errors="replace").split("\n")
        pairs = (line.partition(":") for line in lines)
        self.header = {key.strip(): value.strip() for key, _, value in pairs}
        self.payload = memoryview(data)[end.end() :]
        self.questions: dict[Question, int] = {}

    def text(self, key: str) -> str:
        if key not in self.header:
            raise ValueError(f"the header has no {key}")
        return self.header[key]

    def number(self, key: str, low: int, high: int) -> int:
        text = self.text(key)
        if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) or not low <= float(text) <= high:
            raise ValueError(f"{key} is {text[:20]!r}, where the limits are {low} to {high}")
        return int(float(text))

    def blocks(self, key: str, count: int = 1) -> list[bytes]:
        spans = [re.fullmatch(r"(\d{1,18})-(\d{1,18})", span) for span in self.text(key).split(",")]
        ranges = [(int(span[1]), int(span[2]) + 1) for span in spans if span]
        if not len(spans) == len(ranges) == count or any(first >= end for first, end in ranges):
            raise ValueError(f"{key} should be {count} range(s) of bytes")
        if (end := max(end for _, end in ranges)) > len(self.payload):
            raise ValueError(f"cut short: {key} ends at byte {end} of {len(self.payload)}")
        return [bytes(self.payload[first:end]) for first, end in ranges]

    def model(self, tree_key: str, pdf_key: str, count: int, width: int) -> tuple[Forest, Floats]:
        """Return `count` trees, and a record of `width` numbers for each of their leaves."""
        (pdf,), (text,) = self.blocks(pdf_key), self.blocks(tree_key)
        try:
            trees = read_trees(text.decode(errors="replace"), self.questions)
        except ValueError as error:
            raise ValueError(f"{tree_key}: {error}") from None
        if len(trees.roots) != count:
            raise ValueError(f"{tree_key} has {len(trees.roots)} trees, not {count}")
        sizes = [int.from_bytes(pdf[4 * i : 4 * i + 4], "little") for i in range(count)]
        if len(pdf) != 4 * (count + sum(sizes) * width):
            raise ValueError(
                f"{pdf_key} has {len(pdf)} bytes, which is not {sum(sizes)} records of the "
                f"{width} numbers that the header implies"
            )
        rows: list[int] = []
        for tree, records in enumerate(trees.records):
            if min(records) < 0 or max(max(records) + 1, len(records)) > sizes[tree]:
                raise ValueError(f"{tree_key}: tree [{tree + 2}] has leaves that {pdf_key} lacks")
            first = sum(sizes[:tree])
            rows += [first + record for record in records]
        values = np.frombuffer(pdf, "<f4", offset=4 * count).reshape(-1, width)[rows]
        if not np.isfinite(values).all():
            raise ValueError(f"{pdf_key} holds NaN or infinity")
        return trees.forest(), values


def _stream(file: _File, kind: str, states: int) -> Stream:
    size = file.number(f"VECTOR_LENGTH[{kind}]", 1, checks.MAX_VECTOR)
    count = file.number(f"NUM_WINDOWS[{kind}]", 1, checks.MAX_WINDOWS)
    multi_space = file.number(f"IS_MSD[{kind}]", 0, 1)
    windows = tuple(_window(block, kind) for block in file.blocks(f"STREAM_WIN[{kind}]", count))
    width = size * count
    forest, records = file.model(
        f"STREAM_TREE[{kind}]", f"STREAM_PDF[{kind}]", states, 2 * width + multi_space
    )
    voiced = np.repeat(records[:, -1:], count, axis=1) if multi_space else None
    gv = None
    if file.number(f"USE_GV[{kind}]", 0, 1):
        tree, rows = file.model(f"GV_TREE[{kind}]", f"GV_PDF[{kind}]", 1, 2 * size)
        gv = TiedGaussians(tree, rows[:, :size], rows[:, size:])
    means, variances = records[:, :width].copy(), records[:, width : 2 * width].copy()
    return Stream(forest, means, variances, windows, gv, voiced=voiced)


def _window(block: bytes, kind: str) -> tuple[float, ...]:
    try:
        width, *taps = map(float, block.split())
        if width == len(taps):
            return tuple(taps)
    except ValueError:
        pass
    raise ValueError(f"STREAM_WIN[{kind}] is not a width and that many numbers")


def _options(text: str) -> dict[str, float]:
    try:
        return {k: float(v) for k, v in re.findall(r"\b(ALPHA|GAMMA)=([^,]*)", text)}
    except ValueError:
        raise ValueError(f"OPTION is {text[:40]!r}, where ALPHA and GAMMA take numbers") from None


def _pauses(text: str, name: str) -> tuple[str, ...]:
    patterns = [part.strip('" ') for part in text.split(",") if part.strip('" ')]
    phones = [re.fullmatch(r"\*-([^*?]+)\+\*", pattern) for pattern in patterns]
    if not all(phones):
        raise InputError(f'{name}: GV_OFF_CONTEXT must name phones; write them as "*-pau+*"')
    return tuple(phone[1] for phone in phones if phone)


def _is_english(label_format: str, patterns: tuple[tuple[str, ...], ...]) -> bool:
    """Voices in other languages often keep the English demo's header, so look at the phones too."""
    asked = {pattern for group in patterns for pattern in group}
    known = sum(f"*-{phone}+*" in asked for phone in ("ae", "ax", "ay", "dh", "er", "ih", "iy"))
    return known >= (3 if label_format == ENGLISH else 7)
