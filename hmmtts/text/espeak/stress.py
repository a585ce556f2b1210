"""Follow the acute accent that marks the stress in Cyrillic, which eSpeak NG ignores."""

import re

from hmmtts.text.defined.ipa import phone_classes
from hmmtts.text.espeak.library import Words, phonemise

_VOWELS = "аеёиоуыэюяєії"
STRESS_MARK = f"(?i)(?<=[{_VOWELS}ъ])\u0301"
_REDUCED = {"ru": {"o": "ʌ", "ɑ": "a", "e": "i"}}  # as eSpeak NG has them out of stress


def with_marked_stress(code: str, written: str, words: Words) -> Words:
    """Each vowel letter is one vowel phone. The stressed one is taken from its syllable alone."""
    if not (mark := re.search(STRESS_MARK, written)):
        return words
    vowel = f"(?i)[{_VOWELS}{'ъ' * (code == 'bg')}]"
    places = [(k, i) for k, word in enumerate(words) for i, x in enumerate(word) if _is_vowel(x)]
    count = len(re.findall(vowel, written[: mark.start()]))
    syllable = written[: mark.start()][-2:].lower()
    if re.match(f"{vowel}|[-ьъ]", syllable):
        syllable = syllable[-1]
    full = [x for word in phonemise(code, syllable + "т") for x in word if _is_vowel(x)]
    if len(places) != len(re.findall(vowel, written)) or not (count and full):
        return words
    phones, (stressed, at) = [list(word) for word in words], places[count - 1]
    if phones[stressed][at].endswith("1"):
        return words
    for k, i in places:
        if k == stressed and phones[k][i].endswith("1"):
            phones[k][i] = _REDUCED.get(code, {}).get(phones[k][i][:-1], phones[k][i][:-1])
    phones[stressed][at] = full[0].rstrip("012") + "1"
    return tuple(map(tuple, phones))


def _is_vowel(phone: str) -> bool:
    return "vowel" in phone_classes(phone.rstrip("012"))
