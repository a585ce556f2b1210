"""CMUdict and our supplement, searched where they lie on disk, so that nothing need be loaded."""

import mmap
from functools import cache, lru_cache
from pathlib import Path

from hmmtts.text.tokens import Pronunciation

DATA = Path(__file__).parents[1] / "data"
# Lines of "word phone phone...", sorted as bytes; scripts/english/build_lexicon.py writes it.
DICTIONARY = DATA / "cmudict.txt"
# The same for common words that CMUdict lacks or has wrong. It is model-written, and goes first.
SUPPLEMENT = DATA / "supplement.txt"


@lru_cache(maxsize=4096)
def look_up(word: str) -> Pronunciation | None:
    """Return the pronunciation of a lower-case word, if the dictionary has it."""
    return search(SUPPLEMENT, word) or search(DICTIONARY, word)


def search(path: Path, key: str) -> tuple[str, ...] | None:
    """Return the rest of the line that starts with `key`, by bisecting a file of sorted lines."""
    lines = _lines(path)
    start_of_line = key.encode(errors="replace") + b" "
    low, high = 0, len(lines)
    while low < high:
        start = lines.rfind(b"\n", 0, (low + high) // 2) + 1
        end = lines.find(b"\n", start)
        line = lines[start:end]
        if line.startswith(start_of_line):
            return tuple(line[len(start_of_line) :].decode().split())
        if line < start_of_line:
            low = end + 1
        else:
            high = start
    return None


@cache
def _lines(path: Path) -> mmap.mmap:
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
