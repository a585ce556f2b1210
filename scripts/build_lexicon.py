"""Build the English dictionary from CMUdict, with one pronunciation for each word.

python scripts/build_lexicon.py FOLDER      # FOLDER holds cmudict.dict and LICENSE
"""

import argparse
import re
import shutil
from pathlib import Path

from hmmtts.text.english.dictionary import DATA, DICTIONARY
from hmmtts.text.english.phones import from_arpabet

PREFERRED = Path(__file__).with_name("preferred_pronunciations.txt")


def read_variants(path: Path) -> dict[str, list[tuple[str, ...]]]:
    """Read the entries that are plain words, each with all its pronunciations in order."""
    variants: dict[str, list[tuple[str, ...]]] = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        entry = re.fullmatch(r"([a-z']+)(?:\(\d\))? ([^#]+)(#.*)?", line)
        if entry:
            variants.setdefault(entry[1], []).append(from_arpabet(entry[2]))
    return variants


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    variants = read_variants(folder / "cmudict.dict") | read_variants(PREFERRED)
    lines = sorted(f"{word} {' '.join(choices[0])}\n" for word, choices in variants.items())
    DICTIONARY.write_bytes("".join(lines).encode("ascii"))
    shutil.copyfile(folder / "LICENSE", DATA / "cmudict.LICENSE")
    print(f"{len(lines)} words in {DICTIONARY}")


if __name__ == "__main__":
    main()
