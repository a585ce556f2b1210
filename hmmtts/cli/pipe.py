"""Read the text in a pipe as it arrives."""

import codecs
import sys
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, Queue
from threading import Thread

from hmmtts.api.io import IDLE, MAX_TEXT_BYTES, decode_text
from hmmtts.api.voices import Voice
from hmmtts.cli.console import tell
from hmmtts.errors import InputError
from hmmtts.servers.idleness import TAIL, patience

_PAUSE_SECONDS = 0.2
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class PipedText:
    """Standard input in pieces, with IDLE wherever the writer pauses after a line or a sentence."""

    name = "standard input"

    def __init__(self, voice: Voice, keep: bool) -> None:
        self.kept: list[str] = []  # all that was read, if `keep`
        self._keep, self._voice = keep, voice
        # A thread reads, since Windows cannot wait on a pipe with a time limit.
        self._blocks: Queue[bytes] = Queue(maxsize=2)

    def __iter__(self) -> Iterator[str]:
        if sys.stdin.isatty():
            keys = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
            tell(f"Type the text, then {keys}.")
        Thread(target=self._read, daemon=True).start()
        held, tail, is_blank = b"", "", True
        while True:
            try:
                block = self._blocks.get(timeout=patience(tail, self._voice))
            except Empty:
                tail = ""
                yield IDLE
                continue
            data = held + block
            if (whole := _whole_characters(data, final=not block)) is None:
                if block:
                    data, block = self._with_rest(data)
                whole = len(data)
            text, held = decode_text(data[:whole], self.name, as_written=True), data[whole:]
            tail, is_blank = (tail + text)[-TAIL:], is_blank and not text.strip()
            self.kept += [text] * self._keep
            yield text
            if not block:
                break
        if is_blank:
            raise InputError(f"{self.name} is empty; give some text")

    def _read(self) -> None:
        # Unlike os.read, this gives UTF-8 from a Windows console.
        with suppress(OSError), open(sys.stdin.fileno(), "rb", 0, closefd=False) as source:
            while block := source.read(2**16):
                self._blocks.put(block)
        self._blocks.put(b"")

    def _with_rest(self, data: bytes) -> tuple[bytes, bytes]:
        """Add what comes before the next pause, since an encoding is judged from much text.

        UTF-16 cannot be cut anywhere, so it is read to its end. Also return the last block read.
        """
        whole, block = bytearray(data), data
        seconds = None if b"\0" in data or data.startswith(_WIDE_MARKS) else _PAUSE_SECONDS
        with suppress(Empty):
            while block := self._blocks.get(timeout=seconds):
                whole += block
                if len(whole) > MAX_TEXT_BYTES:
                    raise InputError(f"{self.name}: is not UTF-8, and has no end; send UTF-8 text")
        return bytes(whole), block


def _whole_characters(data: bytes, final: bool) -> int | None:
    """Return how many bytes can be decoded now, or None if this is not UTF-8."""
    try:
        text, count = codecs.utf_8_decode(data, "strict", final)
    except UnicodeDecodeError:
        return None
    return None if "\0" in text else count - (text.endswith("\r") and not final)  # "\n" may follow
