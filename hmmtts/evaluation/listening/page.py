"""Write a listening test: one page that holds its sounds, and the key beside it."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyloudnorm

from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.errors import InputError
from hmmtts.evaluation.listening.answers import ANSWERS_FORMAT, key_path, write_key
from hmmtts.evaluation.listening.design import TASKS, Key
from hmmtts.evaluation.markup import Html, data_url, document, tag
from hmmtts.files.output import atomic_file

TARGET_LUFS = -23.0  # EBU R 128
_MOST_PEAK = 0.95
_BLOCK_SECONDS = 0.4  # the least that ITU-R BS.1770 can measure

Sounds = Mapping[str, Audio]  # by sentence


def write_test(
    path: Path,
    test: str,
    systems: Mapping[str, Sounds],
    references: Sounds | None = None,
    question: str | None = None,
    trials: int | None = None,
    seed: int = 0,
    own: bool = False,
) -> tuple[Key, int]:
    """Write the page and its key. Return the key, and the number of trials for each listener.

    Every system, and `references`, has the same sentences. `own` says that we chose the name.
    """
    task, sentences = TASKS[test], list(next(iter(systems.values())))
    rows = [*systems.values(), *([references] if references else [])]
    distinct = list(dict.fromkeys(row[sentence] for row in rows for sentence in sentences))
    files = [encode_audio(audio, "flac") for audio in match_loudness(distinct)]
    file_of = dict(zip(distinct, files, strict=True))

    # The digest depends on the names, which the page lacks, so the page does not give the numbers.
    digest = hashlib.sha256(repr((test, list(systems), sentences, question, trials, seed)).encode())
    for file in files:
        digest.update(file)
    names = sorted(
        systems, key=lambda name: hashlib.sha256(digest.digest() + _bytes(name)).digest()
    )
    key = Key(digest.hexdigest()[:12], test, names, sentences)

    shown = [systems[name] for name in names] + rows[len(systems) :]
    numbers: dict[bytes, int] = {}  # a sound that serves twice is stored once
    table = [
        [numbers.setdefault(file_of[row[s]], len(numbers)) for s in sentences] for row in shown
    ]
    conditions = task.conditions(len(names))
    count = min(len(conditions) * len(sentences), trials or 2**31)
    data = {
        "format": ANSWERS_FORMAT,
        "id": key.id,
        "trials": count,
        "conditions": conditions,
        "options": task.options(len(names)),
        "systems": table[: len(names)],
        "references": table[-1] if references else None,
        "sounds": [data_url(file, "audio/flac") for file in numbers],
    }
    with atomic_file(path, own=own) as page:  # which appears last, so never without its key
        page.write(_page(question or task.question, data))
        page.flush()
        write_key(key, key_path(path))
    return key, count


def match_loudness(sounds: Sequence[Audio]) -> list[Audio]:
    """Give all one loudness by ITU-R BS.1770: TARGET_LUFS, or less if any peak would clip."""
    gains = np.array([10 ** ((TARGET_LUFS - _loudness(audio)) / 20) for audio in sounds])
    peaks = np.array([np.abs(audio.samples).max() for audio in sounds])
    gains *= min(_MOST_PEAK / (gains * peaks).max(), 1)
    return [Audio(x.samples * gain, x.rate) for x, gain in zip(sounds, gains, strict=True)]


def _loudness(audio: Audio) -> float:
    """In LUFS. It is measured at full scale, so that the gate at -70 spares a quiet recording."""
    peak = float(np.abs(audio.samples).max(initial=0))
    if not peak:
        raise InputError(f"{getattr(audio, 'name', 'a sound')}: is silent; replace or remove it")
    repeats = math.ceil(2 * _BLOCK_SECONDS / audio.seconds)
    samples = np.tile(audio.samples.astype(np.float64) / peak, repeats)
    return float(pyloudnorm.Meter(audio.rate).integrated_loudness(samples)) + 20 * math.log10(peak)


def _page(question: str, data: Mapping[str, object]) -> bytes:
    def asset(name: str) -> str:
        return Path(__file__).with_name(name).read_text("utf-8")

    body = Html(asset("test.html").replace("{question}", tag("span", question)))
    # `data` holds no text of the user's, so nothing in it can close the element.
    script = f"const TEST = {json.dumps(data, separators=(',', ':'))};\n{asset('test.js')}"
    return document("Listening test", body, style=asset("test.css"), script=script)


def _bytes(name: str) -> bytes:
    return name.encode(errors="backslashreplace")
