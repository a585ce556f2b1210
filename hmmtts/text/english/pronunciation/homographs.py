"""Choose between the two sounds of a homograph, by logistic regression on the words around it.

As in Gorman, Mazovetskiy and Nikolaev, "Improving homograph disambiguation with supervised machine
learning" (LREC 2018), each homograph has weights of its own. In place of their part-of-speech
tagger, all that are a noun or a verb also share one set of weights for telling those apart.
scripts/english/train_homographs.py fits both.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from hmmtts.text.english import word_classes as classes
from hmmtts.text.english.pronunciation.dictionary import DATA, look_up, search
from hmmtts.text.english.pronunciation.morphology import add_s
from hmmtts.text.tokens import SENTENCE_ENDS, Pronunciation, Token

# Lines of "word kind name phones / phones". The kind is "verb" if the second sound is the verb's,
# "verb+s" if both sounds also take an s, or "sense". The name is the second's in the training data.
HOMOGRAPHS = DATA / "homographs.txt"
WEIGHTS = DATA / "homograph_weights.txt"  # lines of "feature weight"; above 0 favours the second

_NEAR = 8  # words on either side that may show the topic
_CLOSED_CLASSES = {
    "to": {"to"},
    "of": {"of"},
    "it": {"it"},
    "that": {"that", "this"},
    "and": {"and", "or", "nor", "but"},
    "who": {"who", "which"},
    "he": {"he", "she"},
    "we": {"i", "you", "we", "they"},
    "modal": classes.MODALS | {"please", "let's"},
    "a": {"a", "an", "each", "every", "another"},
    "the": classes.DETERMINERS,
    "be": classes.FORMS_OF_BE,
    "have": classes.FORMS_OF_HAVE,
    "them": classes.OBJECTS | {"itself", "himself", "herself", "themselves", "yourself", "myself"},
    "in": classes.PREPOSITIONS | {"as", "than", "like", "per", "via"},
    "up": {"up", "down", "out", "off", "away", "back"},
    "when": classes.SUBORDINATORS | classes.QUESTION_WORDS,
    "adverb": classes.word_set(
        "not never always often also just already ever still even then once seldom now sometimes "
        "thus therefore later first further either both all"
    ),
    "very": classes.word_set("very so too quite more most less rather"),
    "many": classes.word_set(
        "many few several two three four five six seven eight nine ten twenty hundred thousand "
        "million other such various"
    ),
    "nouns": classes.word_set("people men women children"),
    "past": classes.word_set(
        "said took went came got gave made saw found began became wrote told left held won led met "
        "sat stood thought knew felt kept brought"
    ),
}


class Homograph(NamedTuple):
    stem: str
    is_verbal: bool  # the second sound is a verb's, and the first is not
    name: str
    sounds: tuple[Pronunciation, Pronunciation]


@lru_cache(maxsize=4096)
def find_homograph(word: str) -> Homograph | None:
    if row := search(HOMOGRAPHS, word):
        middle = row.index("/")
        return Homograph(word, row[0] != "sense", row[1], (row[2:middle], row[middle + 1 :]))
    stem = word.removesuffix("es" if word.endswith("sses") else "s")
    if stem != word and (search(HOMOGRAPHS, stem) or [""])[0] == "verb+s":
        found = find_homograph(stem)
        return found and found._replace(sounds=(add_s(found.sounds[0]), add_s(found.sounds[1])))
    return None


def choose_sound(tokens: Sequence[Token], i: int) -> Pronunciation | None:
    """Return the sound of token i if it is a homograph."""
    found = find_homograph(tokens[i].text)
    if found is None:
        return None
    return found.sounds[sum(map(_weight, features(tokens, i, found.stem, found.is_verbal))) > 0]


@lru_cache(maxsize=4096)
def _weight(feature: str) -> float:
    return float((search(WEIGHTS, feature) or [0])[0])


def features(tokens: Sequence[Token], i: int, stem: str, is_verbal: bool) -> list[str]:
    """Name what is true of token i's context. With no `stem`, give only the shared features."""
    before, after = _neighbours(tokens, i, -1), _neighbours(tokens, i, 1)
    is_start = before[0] == "<.>"
    case = "start" if is_start else "capital" if tokens[i].capitalised else "lower"
    local = list(_local_features(before, after, case))
    found = []
    if is_verbal:
        word = tokens[i].text
        form = "s" if word.endswith("s") and not word.endswith("ss") else "base"
        found += [f"{prefix}:{feature}" for prefix in ("any", form) for feature in ("", *local)]
    if stem:
        near = {
            word for word in before + after if word[0] != "<" and word not in classes.UNACCENTED
        }
        topic = [f"near={word.removesuffix('s')}" for word in sorted(near)]
        tense = sorted(
            {f"has={word_class(word)}" for word in before + after} & {"has=ed", "has=past"}
        )
        found += [f"{stem}/{feature}" for feature in ("", *local, *topic, *tense)]
    return found


def _neighbours(tokens: Sequence[Token], i: int, step: int) -> list[str]:
    """Return the words on one side, nearest first, with "<,>" at a pause and "<.>" past the end."""
    words: list[str] = []
    while len(words) < _NEAR and 0 <= i + step < len(tokens):
        mark = tokens[min(i, i + step)].punctuation
        if mark in SENTENCE_ENDS:
            break
        i += step
        words += ["<,>"] * bool(mark) + [tokens[i].text]
    return [*words, "<.>", "<.>", "<.>"]


def _local_features(before: list[str], after: list[str], case: str) -> Iterator[str]:
    # An adverb may stand between a verb and what governs it: "will not always record".
    head = [word for word in before if word_class(word) not in ("adverb", "ly")]
    left, left2, left3 = map(word_class, head[:3])
    right, right2 = map(word_class, after[:2])
    yield from (f"case={case}", f"-1={before[0]}", f"-2={head[1]}", f"+1={after[0]}")
    yield from (
        f"L={left}",
        f"R={right}",
        f"L2={left2}",
        f"R2={right2}",
        f"A={word_class(before[0])}",
    )
    yield from (f"LL={left2},{left}", f"LR={left},{right}", f"RR={right},{right2}")
    yield from (f"LLL={left3},{left2},{left}", f"-2L={head[1]},{left}")
    yield from (f"-1end={before[0][-3:]}", f"+1end={after[0][-3:]}")
    # The nearest sign of a verb phrase or a noun phrase: "to buy and record", "the old tax record".
    openers = ("to", "modal", "the", "a", "in", "of", "be", "have", "<.>")
    yield f"opener={next(c for c in map(word_class, head) if c in openers)},{left}"
    if "modal" in map(word_class, head[1:4]):  # "does the shop close"
        yield from ("modal", f"modal,{left2}")


@lru_cache(maxsize=4096)
def word_class(word: str) -> str:
    """Guess a class from the closed lists, the ending, and the forms that the dictionary has."""
    if word[0] == "<":
        return word
    if closed := next((name for name, words in _CLOSED_CLASSES.items() if word in words), None):
        return closed
    if "'" in word:
        return "modal" if word.endswith(("'ll", "'d")) else "the"
    if len(word) > 4 and word.endswith(("ly", "ed", "ing")):
        return "ing" if word[-1] == "g" else word[-2:]
    if word.endswith(("al", "ic", "ous", "ive", "ble", "ful", "less", "ary", "ian", "est")):
        return "adjective"
    if word.endswith("s") and not word.endswith(("ss", "us", "is")) and len(word) > 3:
        return "verbs" if word_class(word[:-1]) == "verb" else "nouns"
    if look_up(word + "ly") and look_up(word + "ness"):
        return "adjective"
    stems = (word.removesuffix("e"), word + word[-1])
    if any(look_up(stem + "ing") for stem in stems):
        return "verb"
    return "noun" if look_up(word + "s") or word.endswith(("ty", "cy", "ce")) else "other"
