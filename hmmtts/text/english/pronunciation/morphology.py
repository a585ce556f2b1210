"""Pronounce a word from its parts: a known stem with endings or prefixes, or two known words."""

from collections.abc import Callable, Iterator

from hmmtts.text.tokens import Pronunciation

LookUp = Callable[[str], Pronunciation | None]

_SIBILANTS = ("s", "z", "sh", "zh", "ch", "jh")
_UNVOICED = ("p", "t", "k", "f", "th", "s", "sh", "ch")
# Endings that leave the stem's sounds and stress alone.
_SUFFIXES = {
    "'ll": "ax0 l",
    "'ve": "ax0 v",
    "'re": "er0",
    "n't": "ax0 n t",
    "ing": "ih0 ng",
    "in'": "ih0 n",
    "ness": "n ax0 s",
    "less": "l ax0 s",
    "man": "m ax0 n",
    "men": "m ax0 n",
    "let": "l ax0 t",
    "ment": "m ax0 n t",
    "ful": "f ax0 l",
    "ship": "sh ih2 p",
    "hood": "hh uh2 d",
    "like": "l ay2 k",
    "wise": "w ay2 z",
    "able": "ax0 b ax0 l",
    "ably": "ax0 b l iy0",
    "ism": "ih2 z ax0 m",
    "ist": "ih0 s t",
    "ize": "ay2 z",
    "ish": "ih0 sh",
    "est": "ax0 s t",
    "eth": "ax0 th",
    "er": "er0",
    "ly": "l iy0",
    "y": "iy0",
}
_PREFIXES = {
    "un": "ah2 n",
    "re": "r iy0",
    "de": "d iy0",
    "pre": "p r iy0",
    "non": "n aa2 n",
    "dis": "d ih0 s",
    "mis": "m ih0 s",
    "sub": "s ah2 b",
    "out": "aw2 t",
    "over": "ow2 v er0",
    "anti": "ae2 n t iy0",
    "semi": "s eh2 m iy0",
    "mega": "m eh2 g ax0",
    "nano": "n ae2 n ow0",
    "under": "ah2 n d er0",
    "inter": "ih2 n t er0",
    "super": "s uw2 p er0",
    "hyper": "hh ay2 p er0",
    "multi": "m ah2 l t iy0",
    "micro": "m ay2 k r ow0",
    "milli": "m ih2 l ax0",
}
# British spellings and the American ones that the dictionary lists.
_RESPELLINGS = (
    ("our", "or"), ("ise", "ize"), ("isi", "izi"), ("isa", "iza"), ("yse", "yze"), ("tre", "ter"),
    ("bre", "ber"), ("ence", "ense"), ("ae", "e"), ("oe", "e"),
    ("lled", "led"), ("lling", "ling"), ("llor", "lor"), ("mme", "m"),
)  # fmt: skip
_MOST_AFFIXES = 3
_SHORTEST_PART = 3
# These also begin and end words by chance, as in "decree" and "monkey".
_DOUBTFUL = ("de", "re", "pre", "y", "er", "ist", "ish", "est", "eth", "man", "men", "let")


def add_s(stem: Pronunciation) -> Pronunciation:
    if stem[-1] in _SIBILANTS:
        return (*stem, "ih0", "z")
    return (*stem, "s" if stem[-1] in _UNVOICED else "z")


def add_ed(stem: Pronunciation) -> Pronunciation:
    if stem[-1] in ("t", "d"):
        return (*stem, "ih0", "d")
    return (*stem, "t" if stem[-1] in _UNVOICED else "d")


def derive(word: str, look_up: LookUp) -> Pronunciation | None:
    """Return the reading with the fewest affixes, or else that of a compound."""
    for affixes in range(_MOST_AFFIXES + 1):
        if phones := _with_affixes(word, look_up, affixes):
            return phones
    cuts = range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        left, right = word[:cut], word[cut:]
        if not (first := look_up(left)) or not is_common(left, look_up):
            continue
        stems = [right, *(stem for stem, _ in _splits(right))]
        if any(is_common(stem, look_up) for stem in stems) and not _is_digraph(left, right):
            second = _with_affixes(right, look_up, 1) or ()
            return first + tuple(phone.replace("1", "2") for phone in second)
    return None


def is_common(word: str, look_up: LookUp) -> bool:
    """Tell a word from the dictionary's many names, which would split almost anything: it is
    listed with endings too."""
    if not look_up(word):
        return False
    stems = (word.removesuffix("e"), word + word[-1], word.removesuffix("y") + "i")
    forms = {word + ending for ending in ("s", "es", "ly", "ness", "less")}
    forms |= {stem + ending for stem in stems for ending in ("ed", "ing", "est")}
    return sum(look_up(form) is not None for form in forms) >= (2 if len(word) < 4 else 1)


def _is_digraph(left: str, right: str) -> bool:
    """Say whether a cut after a short word is more likely to fall within one sound."""
    is_short = min(len(left), len(right)) == _SHORTEST_PART
    if is_short and left[-1] == right[0]:
        return True
    return is_short and (right[0] in "aeiouy" or left[-1] + right[0] in ("ch", "ph", "sh", "th"))


def _with_affixes(word: str, look_up: LookUp, affixes: int) -> Pronunciation | None:
    if phones := look_up(word):
        return phones
    for british, american in _RESPELLINGS:
        if british in word[2:] and (phones := look_up(american.join(word.rsplit(british, 1)))):
            return phones
    if not affixes:
        return None
    for ending, whole in (("ically", "ic"), ("bly", "ble")):
        if word.endswith(ending) and (phones := look_up(word.removesuffix(ending) + whole)):
            return (*(phones if whole == "ic" else phones[:-2]), "l", "iy0")
    for stem, ending in _splits(word):
        is_compared = word.endswith(("ier", "iest")) and stem[-1] == "y"
        if ending in _DOUBTFUL and not is_compared and not is_common(stem, look_up):
            continue
        if phones := _with_affixes(stem, look_up, affixes - 1):
            return _inflect(phones, ending)
    for prefix, sounds in _PREFIXES.items():
        stem = word.removeprefix(prefix)
        is_prefixed = _SHORTEST_PART < len(stem) < len(word)
        if is_prefixed and prefix in _DOUBTFUL:
            is_prefixed = is_common(stem, look_up)
        if is_prefixed and (phones := _with_affixes(stem, look_up, affixes - 1)):
            return (*sounds.split(), *phones)
    return None


def _splits(word: str) -> Iterator[tuple[str, str]]:
    """Yield each possible stem and ending, undoing the spelling changes at the join."""
    for ending in ("'s", "'d", "'", "s", "es", "ed", *_SUFFIXES):
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < (1 if ending[0] == "'" else 3):
            continue
        if ending == "s" and stem[-1] == "s":
            continue
        if stem[-1] == "i" and ending[0] not in "'is":
            yield stem[:-1] + "y", ending
        if ending == "es" and not stem.endswith(("s", "x", "z", "ch", "sh", "o")):
            continue
        if ending == "'d" and stem[-1] in "cg":  # "emerg'd"
            yield stem + "e", ending
        if ending[0] in "aeiy" and ending != "es":
            if stem[-1] == stem[-2] and stem[-1] not in "ls":
                yield stem[:-1], ending
            # One vowel and one consonant: "hoping" is from "hope", not from "hop".
            if stem[-1] in "cguv" or (stem[-2] in "aeiouy" and stem[-3] not in "aeiou"):
                yield stem + "e", ending
            yield stem, ending
            yield stem + "e", ending
        else:
            yield stem, ending


def _inflect(stem: Pronunciation, ending: str) -> Pronunciation:
    if ending in ("s", "es", "'s"):
        return add_s(stem)
    if ending in ("ed", "'d"):
        return add_ed(stem)
    if ending == "'":
        return stem
    sounds = tuple(_SUFFIXES[ending].split())
    if ending in ("n't", "'ll", "'ve") and stem[-1].endswith("1"):
        return stem + sounds[1:]
    if ending == "ly" and stem[-1] == "iy0":  # "huskily"
        return (*stem[:-1], "ax0", *sounds)
    return stem + (sounds[1:] if stem[-1] == sounds[0] == "l" else sounds)
