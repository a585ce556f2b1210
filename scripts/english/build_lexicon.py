"""Build the English dictionary from CMUdict, with one pronunciation for each word.

python scripts/english/build_lexicon.py FOLDER      # FOLDER holds cmudict.dict and LICENSE
"""

import argparse
import re
import shutil
from pathlib import Path

from hmmtts.files.output import write_atomically
from hmmtts.text.english.phones import from_arpabet
from hmmtts.text.english.pronunciation.dictionary import DATA, DICTIONARY

PREFERRED = Path(__file__).with_name("preferred_pronunciations.txt")
# CMUdict writes one sound in several ways ("thirty" and "forty", "here" and "near"), and a voice
# learns a sound best under one name. Each row: the spelling, the phones, what they become.
REPAIRS = (
    (r"([^e]y|ie[sd])$", r"(1.*)iy2( [zd])?$", r"\1iy0\2"),
    (r"(rrow|llow|ndow|adow|[^o]o)(s|ed)?$", r"(1\D*)ow2( [zd])?$", r"\1ow0\2"),
    (r"[iu]a", r"(1\D*(?:iy|uw))2 ax0", r"\g<1>0 ax0"),
    (r"[^aeioqg]u[aeio]", r"(y|ch|jh|zh|sh) ax0 w (..[012])", r"\1 uw0 \2"),
    (r"(?<!grand[mp])a(s|'s)?$", r"(1.*)aa[02]( z)?$", r"\1ax0\2"),
    (r"^[ie][nm]", r"^(ih|eh)2(\D*1)", r"\g<1>0\2"),
    (r"^e[nm][^aeiou]", r"^eh0", "ih0"),
    (r"^u(n(?!til|less)|p(?!on))", r"^ax0", "ah2"),
    (r"[td]ed$", r"ax0 d$", "ih0 d"),
    (r"([scgxz]|[cs]h)es$", r"ax0 z$", "ih0 z"),
    (r"(ear|eer|ere|ier)", r"iy1 r(?= [^aeiou]|$)", "ih1 r"),
    (r"(oor|our|ure)", r"uw1 r(?= [^aeiou]|$)", "uh1 r"),
    (r"ire[sd]?$", r"ay1 r( [zd])?$", r"ay1 er0\1"),
    (r"ar", r"ae1 r", "eh1 r"),
    (r"^[^aeiou]*(aw(?![ai])|[ao]ught)", r"^(\D*)aa1", r"\1ao1"),
    (r"", r"^([^12]*)2([^1]*)$", r"\g<1>1\2"),
)
# The same, but only where CMUdict lists the result among the word's pronunciations.
USUAL_VARIANTS = (
    (r"", r"^(r|d|b|p r) (iy[02]|ax0) ", r"\1 ih0 "),
    (r"", r"^ae0 ", "ax0 "),
    (r"au|aw|al[lkt](?!ow)|o(ft|ff|ss|st|g|ng)", r"aa1", "ao1"),
    (r"ically$", r"k ax0 l iy0$", "k l iy0"),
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
    """Take the first variant, or a more usual twin of it, and repair it."""
    chosen = " ".join(variants[0])
    for spelling, pattern, replacement in USUAL_VARIANTS:
        twin = re.sub(pattern, replacement, chosen)
        if re.search(spelling, word) and tuple(twin.split()) in variants:
            chosen = twin
    for spelling, pattern, replacement in REPAIRS:
        if re.search(spelling, word):
            chosen = re.sub(pattern, replacement, chosen)
    return tuple(chosen.split())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    entries = {w: choose(w, found) for w, found in read_variants(folder / "cmudict.dict").items()}
    entries |= {word: found[0] for word, found in read_variants(PREFERRED).items()}
    lines = sorted(f"{word} {' '.join(phones)}\n" for word, phones in entries.items())
    write_atomically(DICTIONARY, "".join(lines).encode("ascii"))
    shutil.copyfile(folder / "LICENSE", DATA / "cmudict.LICENSE")
    print(f"{len(lines)} words in {DICTIONARY}")


if __name__ == "__main__":
    main()
