"""The bytes of a voice file: safetensors, with a format version and a checksum."""

import json
import re
import zlib
from collections.abc import Iterable
from functools import partial
from typing import BinaryIO

from safetensors import SafetensorError, safe_open
from safetensors.numpy import load, save

from hmmtts.errors import InputError
from hmmtts.files.stored import BytesInFile
from hmmtts.formats.records import Arrays

FORMAT_VERSION = 2  # the newest that is read

_HEADER_BYTES = 2**20  # how far a damaged file is searched for the name of an array
_CHUNK_BYTES = 2**20
_STAMP = re.compile(rb'\{"__metadata__":\{"hmmtts":"format (\d{1,9}) crc32 ([0-9a-f]{8})"')


def pack(arrays: Arrays, number: int = FORMAT_VERSION) -> bytes:
    data = save(arrays, metadata={"hmmtts": f"format {number} crc32 00000000"})
    stamp = _STAMP.match(data, 8)
    assert stamp
    return b"%b%08x%b" % (data[: stamp.start(2)], _checksum(data, stamp), data[stamp.end(2) :])


def is_packed(data: bytes) -> bool:
    """Whether these bytes are, or once were, a voice file."""
    return b'"hmmtts"' in data[:64] or b"voice.durations.means" in data[:_HEADER_BYTES]


def unpack(data: bytes, name: str) -> Arrays:
    """Return the arrays by name. Damage raises ValueError, and a newer format InputError."""
    _verify(data, (), name)
    try:
        return load(data)
    except SafetensorError as error:
        raise ValueError(error) from None


def unpack_file(file: BinaryIO, name: str, left: str) -> Arrays:
    """As `unpack`, but the array `left` stays in the file, and is never whole in memory."""
    file.seek(0)
    head = file.read(_HEADER_BYTES)
    _verify(head, iter(partial(file.read, _CHUNK_BYTES), b""), name)
    try:
        with safe_open(file.name, "numpy") as opened:
            arrays = {key: opened.get_tensor(key) for key in sorted(opened.keys()) if key != left}
    except SafetensorError as error:
        raise ValueError(error) from None
    body = 8 + int.from_bytes(head[:8], "little")
    start, end = json.loads(head[8:body])[left]["data_offsets"]
    return {**arrays, left: BytesInFile(file, body + start, body + end)}


def _verify(head: bytes, rest: Iterable[bytes], name: str) -> None:
    stamp = _STAMP.match(head, 8)
    if not stamp:
        raise ValueError("its header is unreadable")
    if int(stamp[1]) > FORMAT_VERSION:
        raise InputError(
            f"{name}: a voice of the newer format {int(stamp[1])}, and this hmmtts reads format "
            f"{FORMAT_VERSION}; upgrade hmmtts"
        )
    checksum = _checksum(head, stamp)
    for chunk in rest:
        checksum = zlib.crc32(chunk, checksum)
    if checksum != int(stamp[2], 16):
        raise ValueError("it is cut short or altered: the checksum differs")


def _checksum(data: bytes, stamp: re.Match[bytes]) -> int:
    """Return the CRC-32 of every byte but the checksum's own eight digits."""
    return zlib.crc32(memoryview(data)[stamp.end(2) :], zlib.crc32(data[: stamp.start(2)]))
