"""Train the classifier of homographs, and measure it on a tenth of the sentences that is set aside.

python scripts/english/train_homographs.py FOLDER [--measure | --tune]

FOLDER is data/train of the Wikipedia homograph data (Gorman, Mazovetskiy and Nikolaev, 2018;
Apache 2.0). The weights that are written come from all of it.
"""

import argparse
import csv
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from logistic import fit_logistic

from hmmtts.files.output import write_atomically
from hmmtts.text.english.language import English
from hmmtts.text.english.pronunciation.homographs import WEIGHTS, features, find_homograph
from hmmtts.text.english.word_classes import word_set
from hmmtts.text.options import TextOptions
from hmmtts.text.tokens import Token

SENTENCES = Path(__file__).with_name("homograph_sentences.txt")
THIRD_SOUNDS = ("august_nam", "mobile_nou-art")  # we lack these, so they count as errors
# Words that are only verbs, or only nouns and adjectives, are free examples for the shared weights.
VERBS = word_set(
    "accept achieve add adopt agree allow appear apply argue arrive ask assume attend avoid become "
    "begin believe belong bring build buy carry choose compete connect consider consist contain "
    "continue contribute create decide declare defend define deliver depend describe destroy "
    "determine develop die differ discover discuss earn eat eliminate enable encourage enjoy "
    "ensure enter establish examine exist expand expect explain explore extend fail follow "
    "generate get give go grow happen hear identify improve include indicate introduce involve "
    "join keep know learn lose maintain make manage marry meet observe obtain occur operate "
    "participate perform prepare prevent promote protect prove provide publish pursue receive "
    "recognize reduce refer reflect remove replace represent require retain reveal say see seek "
    "seem sell send serve sing speak spend suffer suggest survive take teach tell tend think "
    "understand write"
)
NOUNS = word_set(
    "area album army article author body book boy car century child church city company country "
    "county daughter day episode event family father friend game girl history husband idea island "
    "king language law life magazine man member method mother movie music night office person "
    "player population problem product region river road role school season song story student "
    "system team town university village war week wife woman year big early important large local "
    "major modern national new old popular public recent similar small strong young"
)
NOUN_ENDINGS = ("ation", "ity", "ness", "ism", "ship", "ology", "ical", "ous")
# These were chosen with --tune: the variances of the Gaussian priors, and the weights of examples.
OWN_VARIANCE, SHARED_VARIANCE, BIAS_VARIANCE = 1.0, 0.3, 4.0
FREE_WEIGHT, EVERYDAY_WEIGHT = 0.5, 3.0
SMALLEST = 0.08  # a weight that is nearer to zero is not stored
ENGLISH = English()


class Example(NamedTuple):
    features: list[str]
    sound: int  # 0 or 1, or 2 for one that we lack
    weight: float = 1.0
    fold: int = -1  # 0 to 9, by a checksum of the sentence; -1 is always trained on
    word: str = ""  # empty unless it is a labelled homograph of the data


def tokens_of(text: str) -> list[Token]:
    return list(ENGLISH.token_stream(text, TextOptions()))


def labelled(tokens: Sequence[Token], offset: int, word: str) -> list[str]:
    """Return the features of the homograph at this place; none if it is not read as a word."""
    found = find_homograph(word)
    assert found is not None, word
    for i, token in enumerate(tokens):
        if token.text == word and token.offset <= offset < token.offset + token.length:
            return features(tokens, i, found.stem, found.is_verbal)
    return []


def wikipedia_examples(folder: Path) -> Iterator[Example]:
    for path in sorted(folder.glob("*.tsv")):
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        for row in rows:
            word, text = row["homograph"], row["sentence"]
            tokens, fold = tokens_of(text), zlib.crc32(text.encode()) % 10
            offset = len(text.encode()[: int(row["start"])].decode(errors="ignore"))
            sound = (
                2 if row["wordid"] in THIRD_SOUNDS else row["wordid"] == find_homograph(word).name
            )
            yield Example(labelled(tokens, offset, word), int(sound), 1.0, fold, word)
            yield from free_examples(tokens, fold)


def free_examples(tokens: Sequence[Token], fold: int) -> Iterator[Example]:
    for i, token in enumerate(tokens):
        forms = {token.text, token.text.removesuffix("s"), re.sub("ies$", "y", token.text)}
        if forms & VERBS or forms & NOUNS or any(form.endswith(NOUN_ENDINGS) for form in forms):
            yield Example(
                [*features(tokens, i, "", True), "free/"],
                int(bool(forms & VERBS)),
                FREE_WEIGHT,
                fold,
            )


def everyday_examples() -> Iterator[Example]:
    lines = SENTENCES.read_text(encoding="utf-8").splitlines()
    for marked in (part for line in lines if line[0] != "#" for part in line.split(" | ")):
        tokens = tokens_of(re.sub(r"[][{}]", "", marked))
        for number, found in enumerate(re.finditer(r"[\[{](\w+)", marked)):
            named = labelled(tokens, found.start() - 2 * number, found[1].lower())
            yield Example(named, int(found[0][0] == "{"), EVERYDAY_WEIGHT)


def fit(examples: Sequence[Example]) -> dict[str, float]:
    counts = Counter(name for example in examples for name in example.features)
    names = sorted(name for name, count in counts.items() if count > 1 or "/" in name)
    rows = [(example.features, example.sound == 1, example.weight) for example in examples]
    found = fit_logistic(rows, {name: prior_variance(name) for name in names}).items()
    return {
        name: w for name, w in found if abs(w) >= SMALLEST and name.isascii() and name != "free/"
    }


def prior_variance(name: str) -> float:
    return BIAS_VARIANCE if name.endswith("/") else OWN_VARIANCE if "/" in name else SHARED_VARIANCE


def count_right(
    examples: Sequence[Example], fold: int, unseen: Sequence[int]
) -> tuple[int, int, int]:
    """Return how many of a fold the classifier gets right, how many the commoner sound, and all."""
    training = [example for example in examples if example.fold not in unseen]
    weights, seen = fit(training), Counter((e.word, e.sound) for e in training)
    tests = [example for example in examples if example.fold == fold and example.word]
    right = sum(
        e.sound == (sum(weights.get(x, 0) for x in e.features) > 0) for e in tests if e.features
    )
    commoner = sum(e.sound == (seen[e.word, 1] > seen[e.word, 0]) for e in tests)
    return right, commoner, len(tests)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--measure", action="store_true", help="write no weights")
    parser.add_argument("--tune", action="store_true", help="measure on three other tenths instead")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # of words in other scripts
    examples = [*wikipedia_examples(options.folder), *everyday_examples()]
    folds = (1, 2, 3) if options.tune else (0,)
    right, commoner, total = np.sum([count_right(examples, k, (0, k)) for k in folds], axis=0)
    print(
        f"{right} of {total} right: {right / total:.1%}; the commoner sound: {commoner / total:.1%}"
    )
    if not (options.measure or options.tune):
        lines = sorted(f"{name} {weight:g}\n" for name, weight in fit(examples).items())
        write_atomically(WEIGHTS, "".join(lines).encode("ascii"))
        print(f"{len(lines)} weights in {WEIGHTS}")


if __name__ == "__main__":
    main()
