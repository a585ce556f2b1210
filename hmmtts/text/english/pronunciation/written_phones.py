"""Read the pronunciations that users write, in ARPAbet or IPA, with or without stress."""

import re
import unicodedata

from hmmtts.errors import InputError
from hmmtts.text.english.phones import PHONES, VOWELS
from hmmtts.text.english.pronunciation.dictionary import look_up
from hmmtts.text.english.pronunciation.unknown_words import guess
from hmmtts.text.english.rules import table
from hmmtts.text.tokens import Pronunciation

# Names from the TIMIT and Festival sets that ours lacks.
_OTHER_NAMES = table(
    "axr=er, ix=ih, ux=uw, el=ax l, em=ax m, en=ax n, dx=t, nx=n, hv=hh, h=hh, wh=w"
)
_IPA = table(
    """tʃ=ch, dʒ=jh, ʧ=ch, ʤ=jh, aɪ=ay, ʌɪ=ay, ai=ay, aʊ=aw, au=aw, eɪ=ey, ei=ey, oʊ=ow, əʊ=ow,
    ou=ow, ɔɪ=oy, oɪ=oy, ɔi=oy, ɜɹ=er, ɜr=er, ɜ˞=er, ə˞=er, ɝ=er, ɚ=er, ɜ=er, l̩=ax l, m̩=ax m,
    n̩=ax n, ɹ̩=er, ɑ=aa, ɒ=aa, a=aa, æ=ae, ʌ=ah, ɐ=ah, ɔ=ao, ə=ax, ɛ=eh, e=eh, ɪ=ih, ɨ=ih, ᵻ=ih,
    i=iy, o=ow, ʊ=uh, u=uw, b=b, d=d, ð=dh, f=f, g=g, ɡ=g, h=hh, k=k, x=k, l=l, ɫ=l, m=m, n=n,
    ŋ=ng, p=p, r=r, ɹ=r, ɻ=r, s=s, ʃ=sh, t=t, ɾ=t, ʔ=t, θ=th, v=v, w=w, ʍ=w, j=y, z=z, ʒ=zh,
    əɹ=er, ər=er, ᵿ=uh, ɘ=ax, ɵ=ax, ɞ=er, ʉ=uw, ʦ=t s, ʣ=d z, ŋ̩=ax ng, r̩=er, ɫ̩=ax l"""
)
# Sounds of other languages, as in borrowed names, with the nearest English ones.
_IPA |= table(
    """y=uw, ʏ=uh, ø=er, œ=er, ɶ=aa, ɯ=uw, ɤ=ah, ʁ=r, ʀ=r, ɽ=r, χ=k, ç=hh, ɦ=hh, ħ=hh, ɣ=g, ɲ=n y,
    ɳ=n, ɴ=n, ɱ=m, ʎ=l y, ɭ=l, ɬ=l, β=v, ʋ=v, ɸ=f, ɕ=sh, ʂ=sh, ʑ=zh, ʐ=zh, tɕ=ch, dʑ=jh, ʈ=t, ɖ=d,
    c=k, q=k, ɟ=g, ʝ=y, ɥ=w, ɰ=w"""
)
# In a respelling's syllables, these are not the words that they look like.
_SYLLABLES = table("ay=ey1, ih=ih1, oo=uw1, ee=iy1, ow=aw1, yoo=y uw1")
_IPA_STRESS = {"ˈ": "1", "'": "1", "ˌ": "2"}
_IPA_SEPARATORS = "/[]().:‿|‖-↗↘"
_MARKS = ("Mn", "Lm", "Sk")  # Unicode's categories of diacritics and modifiers
_ARPABET_NAMES = ("", "arpabet", "x-arpabet", "cmu", "x-cmu", "cmu-arpabet", "x-cmu-arpabet")
_MOST_PHONES = 100


def read_phones(written: str, word: str, alphabet: str) -> Pronunciation:
    """Return phones with stress; if none is marked, it is taken from the usual sound of `word`."""
    if alphabet not in (*_ARPABET_NAMES, "ipa"):
        raise InputError(f"the alphabet {alphabet[:30]!r} is not supported; use ipa or arpabet")
    looks_like_ipa = not written.isascii() or (written[:1] == "/" and " " not in written)
    phones = _from_ipa(written) if alphabet == "ipa" or looks_like_ipa else _from_arpabet(written)
    if not 0 < len(phones) <= _MOST_PHONES:
        raise InputError(f"{word[:30]!r} has {len(phones)} phones; give 1 to {_MOST_PHONES}")
    vowels = [i for i, phone in enumerate(phones) if phone[:2] in VOWELS]
    if vowels and not any(phones[i][2:] for i in vowels):
        for i, stress in zip(
            vowels, _likely_stress(word, [phones[i] for i in vowels]), strict=True
        ):
            phones[i] += stress
    for i in vowels:
        vowel, stress = phones[i][:2], phones[i][2:] or "0"
        if vowel in ("ah", "ax"):
            vowel = "ax" if stress == "0" else "ah"
        phones[i] = vowel + stress
    return tuple(phones)


def read_syllables(written: str) -> Pronunciation:
    """Read a respelling with its stress in capitals, "her-MY-oh-nee"; of any other, nothing."""
    parts = written.split("-")
    is_marked = any(part.isupper() for part in parts) and any(part.islower() for part in parts)
    if not is_marked or not re.fullmatch("[A-Za-z-]{1,45}", written) or not all(parts):
        return ()
    phones: list[str] = []
    for part in parts:
        usual = _SYLLABLES.get(part.lower(), "").split() or look_up(part.lower())
        for phone in usual or guess(part.lower(), {}):
            weak = re.sub("[12]", "0", phone).replace("ah0", "ax0")
            phones.append(phone if part.isupper() else weak)
    return tuple(phones)


def _from_arpabet(written: str) -> list[str]:
    phones = []
    for item in re.findall(r"[^\s,./\[\]-]+", written):
        name = item.lower().rstrip("012")
        first, *rest = _OTHER_NAMES.get(name, name).split() or [""]
        stress = item[len(name) :]
        if first not in PHONES or len(stress) > (first in VOWELS):
            raise InputError(
                f"{item[:30]!r} is not an English phone; write ARPAbet, like HH AH0 L OW1, or IPA"
            )
        phones += [first + stress, *rest]
    return phones


def _from_ipa(written: str) -> list[str]:
    # Diacritics, ties, length and tone refine a sound, and our phones are coarser. These change it:
    kept = "ˈˌ˞\u0329"
    opened = (
        unicodedata.normalize("NFD", written).replace("c\u0327", "ç").replace("\u030d", "\u0329")
    )
    rest = "".join(
        sign
        for sign in opened.replace("eːɹ", "eɹ").replace("eː", "eɪ")
        if sign in kept
        or not (sign.isspace() or sign in _IPA_SEPARATORS or unicodedata.category(sign) in _MARKS)
    )
    phones, stress = [], ""
    for symbol in re.findall("|".join(sorted(_IPA, key=len, reverse=True)) + "|.", rest):
        if symbol in _IPA_STRESS:
            stress = _IPA_STRESS[symbol]
        elif symbol in "˞\u0329":  # after a sound for which the table has no such entry
            phones += ["r"] * (symbol == "˞")
        elif symbol not in _IPA:
            raise InputError(f"the IPA sign {symbol!r} is no English sound; use the nearest one")
        else:
            first, *others = _IPA[symbol].split()
            if first in VOWELS:
                first, stress = first + stress, ""
            phones += [first, *others]
    return phones


def _likely_stress(word: str, vowels: list[str]) -> list[str]:
    if re.fullmatch("[a-z]{1,45}", word):
        usual = [p[2:] for p in look_up(word) or guess(word, {}) if p[:2] in VOWELS]
        if len(usual) == len(vowels) and "1" in usual and vowels[usual.index("1")] != "ax":
            return ["0" if v == "ax" else stress for v, stress in zip(vowels, usual, strict=True)]
    # Else the fullest of the last three vowels, and the earliest of equals.
    weakness = {"ax": 3, "ah": 2, "er": 1, "ih": 1}
    main = min(range(len(vowels))[-3:], key=lambda i: weakness.get(vowels[i], 0))
    return ["1" if i == main and vowels[i] != "ax" else "0" for i in range(len(vowels))]
