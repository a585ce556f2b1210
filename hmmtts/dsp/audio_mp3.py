"""Give an MP3 its frame count.

An encoder on a pipe cannot write the count. libsndfile then estimates the length from the first
frame's bit rate and stops reading there, which silently cuts variable-rate audio short.
"""

import io
import struct
from typing import BinaryIO

# Layer III, by the header's version bits: 3 is MPEG-1, 2 is MPEG-2 and 0 is MPEG-2.5.
_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_MPEG1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def states_length(file: BinaryIO) -> bool:
    """Whether the file opens with an MP3 frame that holds the count (a Xing or Info frame)."""
    file.seek(_first_frame(file))
    frame = file.read(64)
    return bool(_frame_bytes(frame)) and (b"Xing" in frame or b"Info" in frame)


def with_frame_count(file: BinaryIO) -> BinaryIO:
    """Return a copy that states its length if this is an MP3 that does not; else the file."""
    start = _first_frame(file)
    file.seek(start)
    if not _frame_bytes(file.read(4)) or states_length(file):
        return file
    file.seek(start)
    data = file.read()
    count = at = 0
    while 0 <= at < len(data):
        size = _frame_bytes(data[at : at + 4])
        count += bool(size) and at + size <= len(data)
        # Tags may lie between frames, where files were joined.
        at = at + size if size else data.find(data[:2], at + 1)
    # No checksum, and a bit rate whose frame has room for the tag after the side information.
    header = bytes([0xFF, data[1] | 1, 0x90 | data[2] & 0x0C, data[3]])
    mono, mpeg1 = data[3] >> 6 == 3, (data[1] >> 3) & 3 == 3
    side = (17 if mono else 32) if mpeg1 else (9 if mono else 17)
    frame = header + bytes(side) + b"Xing" + struct.pack(">II", 1, count)
    return io.BytesIO(frame.ljust(_frame_bytes(header), b"\0") + data)


def _first_frame(file: BinaryIO) -> int:
    file.seek(0)
    head = file.read(10)
    if not head.startswith(b"ID3"):
        return 0
    return 10 + sum(byte << 7 * (3 - i) for i, byte in enumerate(head[6:]))


def _frame_bytes(header: bytes) -> int:
    """Return the size of the Layer III frame that these bytes begin, or 0 if they begin none."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return 0
    version, rate = (header[1] >> 3) & 3, (header[2] >> 2) & 3
    kilobits = (_MPEG1_KILOBITS if version == 3 else _MPEG2_KILOBITS)[header[2] >> 4]
    if version not in _RATES or rate == 3 or not kilobits:
        return 0
    padding = (header[2] >> 1) & 1
    return (144000 if version == 3 else 72000) * kilobits // _RATES[version][rate] + padding
