"""Load a voice by name or from a file of either format, and encode one."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np

from hmmtts.arrays import prepare_heap
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import unreadable
from hmmtts.formats.container import is_packed, pack, unpack, unpack_file
from hmmtts.formats.records import MALFORMED, Arrays, from_record, smallest_dtype, to_record
from hmmtts.labels.context_features import ExtendedQuestions
from hmmtts.voice.checks import check_voice
from hmmtts.voice.model import VoiceModel

BUNDLED = Path(__file__).parents[1] / "voices"
MAX_VOICE_BYTES = 512 * 2**20

_SOUND = "voice.units.sound"  # the recordings, which are read on demand
_HEAD_BYTES = 2**16  # holds the names of all the arrays


def bundled_voices() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("[!.]*.voice"))


class BundledVoices(Mapping[str, VoiceModel]):
    """The bundled voices by name, each read when it is asked for."""

    def __iter__(self) -> Iterator[str]:
        return iter(bundled_voices())

    def __len__(self) -> int:
        return len(bundled_voices())

    def __getitem__(self, name: str) -> VoiceModel:
        if name not in bundled_voices():
            raise KeyError(name)
        return load_voice(name)


def voice_path(name_or_path: PathLike) -> Path:
    """A bundled voice's bare name always means that voice; `./slt` means a file."""
    if isinstance(name_or_path, str) and name_or_path.isalnum():
        if name_or_path in bundled_voices():
            return BUNDLED / f"{name_or_path}.voice"
        if not os.path.exists(name_or_path):
            raise InputError(
                f"{name_or_path}: no such voice; give a voice file or one of the bundled voices "
                f"({', '.join(bundled_voices())})"
            )
    return Path(name_or_path)


def load_voice(name_or_path: PathLike) -> VoiceModel:
    path = voice_path(name_or_path)
    prepare_heap()
    try:
        with open(path, "rb") as file:
            # A pipe or a device has no size, and is read up to the limit.
            size = os.fstat(file.fileno()).st_size
            if 0 < size <= MAX_VOICE_BYTES and hasattr(os, "pread"):
                head = os.pread(file.fileno(), _HEAD_BYTES, 0)
                if f'"{_SOUND}":'.encode() in head:
                    return decode_voice(head, str(path), file)
            data = b"" if size > MAX_VOICE_BYTES else file.read(size or MAX_VOICE_BYTES)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if size > MAX_VOICE_BYTES:
        raise InputError(
            f"{path}: over the {MAX_VOICE_BYTES >> 20} MiB limit for a voice; check the path"
        )
    return decode_voice(data, str(path))


def decode_voice(data: bytes, name: str, file: BinaryIO | None = None) -> VoiceModel:
    """Read our format or an .htsvoice, whichever the bytes are. With `file`, they are its start."""
    try:
        if b"[GLOBAL]" in data[:16]:
            from hmmtts.formats.htsvoice.reading import decode_htsvoice

            voice = decode_htsvoice(data, name)
        elif is_packed(data):
            arrays = unpack_file(file, name, _SOUND) if file else unpack(data, name)
            voice = from_record(json.loads(arrays["voice"].tobytes()), VoiceModel, "voice", arrays)
        else:
            kind = "not a voice file, or a damaged one" if data else "is empty"
            raise InputError(f"{name}: {kind}; give a .voice or an .htsvoice file")
        check_voice(voice)
    except MALFORMED as error:
        if isinstance(error, InputError) and str(error).startswith(name):
            raise
        cause = str(error) if isinstance(error, ValueError) else f"malformed data: {error!r}"
        cause = " ".join(cause.split())[:200]
        raise InputError(f"{name}: damaged voice ({cause}); copy or make it again") from None
    return voice


def encode_voice(voice: VoiceModel) -> bytes:
    """The same voice always gives the same bytes."""
    check_voice(voice)
    arrays: Arrays = {}
    text = json.dumps(to_record(voice, "voice", arrays), separators=(",", ":"))
    arrays["voice"] = np.frombuffer(text.encode(), np.uint8)
    return pack({name: smallest_dtype(x) for name, x in arrays.items()}, _format_number(voice))


def _format_number(voice: VoiceModel) -> int:
    """Return the lowest format whose every reader speaks the voice rightly."""
    is_adapted = any(
        x.equaliser is not None
        or x.post_filter is not None
        or (x.gain_limit, x.voiced_threshold) != (1.0, 0.5)
        for x in voice.streams.values()
    )
    is_extended = isinstance(voice.questions, ExtendedQuestions) or voice.blend
    return 2 if is_adapted or is_extended or (voice.language and not voice.speaks_english) else 1
