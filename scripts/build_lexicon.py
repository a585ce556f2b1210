"""Build the English dictionary from CMUdict, with one pronunciation for each word.

python scripts/build_lexicon.py FOLDER      # FOLDER holds cmudict.dict and LICENSE
"""

import argparse
import re
import shutil
from pathlib import Path

from hmmtts.files.output import write_atomically
from hmmtts.text.english.dictionary import DATA, DICTIONARY
from hmmtts.text.english.phones import from_arpabet

PREFERRED = Path(__file__).with_name("preferred_pronunciations.txt")
# CMUdict puts a secondary stress on some weak syllables and not on their like ("thirty", "forty"),
# and gives a few words no main stress. Each row: the spelling, the phones, what they become.
STRESS_REPAIRS = (
    (r"([^e]y|ie[sd])$", r"(1.*)iy2( [zd])?$", r"\1iy0\2"),
    (r"(rrow|llow|ndow|adow|[^o]o)(s|ed)?$", r"(1\D*)ow2( [zd])?$", r"\1ow0\2"),
    (r"^[ie][nm]", r"^(ih|eh)2(\D*1)", r"\g<1>0\2"),
    (r"", r"^([^12]*)2([^1]*)$", r"\g<1>1\2"),
)


def read_variants(path: Path) -> dict[str, list[tuple[str, ...]]]:
    """Read the entries that are plain words, each with all its pronunciations in order."""
    variants: dict[str, list[tuple[str, ...]]] = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        entry = re.fullmatch(r"([a-z']+)(?:\(\d\))? ([^#]+)(#.*)?", line)
        if entry:
            variants.setdefault(entry[1], []).append(from_arpabet(entry[2]))
    return variants


def choose(word: str, variants: list[tuple[str, ...]]) -> tuple[str, ...]:
    """Take the first variant, or its twin with the usual vowel in "re-", "de-" and the like."""
    first = " ".join(variants[0])
    usual = re.sub(r"^(r|d|b|p r) (iy[02]|ax0) ", r"\1 ih0 ", first)
    chosen = usual if tuple(usual.split()) in variants else first
    for spelling, pattern, replacement in STRESS_REPAIRS:
        if re.search(spelling, word):
            chosen = re.sub(pattern, replacement, chosen)
    return tuple(chosen.split())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    variants = read_variants(folder / "cmudict.dict") | read_variants(PREFERRED)
    lines = sorted(
        f"{word} {' '.join(choose(word, choices))}\n" for word, choices in variants.items()
    )
    write_atomically(DICTIONARY, "".join(lines).encode("ascii"))
    shutil.copyfile(folder / "LICENSE", DATA / "cmudict.LICENSE")
    print(f"{len(lines)} words in {DICTIONARY}")


if __name__ == "__main__":
    main()
