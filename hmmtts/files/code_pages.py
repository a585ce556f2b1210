"""Choose a legacy code page for text that is not UTF-8.

General detectors need a page of prose, and a transcript often has one accent in it. So Latin
code pages are told apart by spelling: the right one yields letters of a single language.
"""

import re
from itertools import pairwise

from hmmtts.errors import InputError

_WESTERN = (
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü¿¡ªº", "àáâãçéêíóôõúªº", "àèéìòù"),
    *("åäöæøé", "áðéíóúýþæö", "äöõüšž", "àçèéíïòóúü·"),
)
# In order of preference, each with the accented letters of the languages written in it.
_LATIN = {
    "cp1252": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüâîİ",),
    "cp1257": ("āčēģīķļņšūž", "ąčęėįšųūž"),
    "cp850": _WESTERN,
}
_PUNCTUATION = "‘’“”„–—…«»€£°•§©®™½¼¾\xa0"
_INSIDE_WORDS = "’–—…\xa0"
# Other alphabets, each with the letters that make up most of its text.
_ALPHABETS = {
    "cp1251": "оеаинтсрвлкмі",
    "koi8_r": "оеаинтсрвлкм",
    "cp1253": "αοιετνσηρκυπάέίό",
    "cp866": "оеаинтсрвлкм",
    "cp1255": "יוהלאמרתבש",
    "cp1256": "اليمونرتبه",
}
_STRAY = re.compile("[\udc80-\udcff]+")  # how bytes that are not UTF-8 are escaped
_SAMPLE_LINES = 500


def decode_legacy(data: bytes, name: str) -> tuple[str, str]:
    """Return the text and the name of its code page."""
    lines = [line[:1000] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    if mixed := _mixed_with_utf8(data):
        return mixed, "a mix of UTF-8 and cp1252"
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    latin = 4 * in_runs <= sum(byte > 127 for byte in sample)
    encoding = _latin(sample) if latin else _alphabet(sample) or _multibyte(sample)
    if encoding is None:
        raise InputError(f"{name}: not UTF-8, and its code page is unclear; save it as UTF-8")
    return data.decode(encoding, "replace"), encoding


def _mixed_with_utf8(data: bytes) -> str | None:
    """Return the text if it is UTF-8 with a few bytes pasted in from elsewhere."""
    escaped = data.decode("utf-8", "surrogateescape")
    valid = _STRAY.sub("", escaped)
    strays = len(escaped) - len(valid)
    # Other scripts' bytes form valid sequences by chance, but then strays lie right beside them.
    touching = len(re.findall("[^\0-\x7f\udc80-\udcff][\udc80-\udcff]", escaped))
    if 2 * (len(valid) - len(valid.encode("ascii", "ignore"))) < strays or touching > strays / 10:
        return None
    return _STRAY.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), escaped
    )


def _latin(sample: bytes) -> str:
    def oddities(encoding: str) -> float:
        text = sample.decode(encoding, "replace")
        letters = [c for c in text if not c.isascii() and c not in _PUNCTUATION]
        foreign = min(
            sum(c not in alphabet and c.lower() not in alphabet for c in letters)
            for alphabet in _LATIN[encoding]
        )
        # Names bring a few foreign letters into any language; misplaced characters weigh more.
        unknown = sum(not c.isalpha() and c not in "¿¡·" for c in letters)
        odd = foreign / 2 + unknown + _misplaced(text)
        return odd if encoding == "cp1252" else 1.2 * odd + 0.6

    return min(_LATIN, key=oddities)


def _misplaced(text: str) -> int:
    """Count punctuation inside words, and accented capitals where no capital belongs."""
    inside = re.findall(rf"(?<=[^\W\d])[{_PUNCTUATION}](?=[^\W\d])", text)
    count = sum(mark not in _INSIDE_WORDS for mark in inside)
    count += len(re.findall(r"[^\W\d][„‘](?!\w)", text))
    for a, b in pairwise(text):
        count += a.islower() and b.isupper() and not (a + b).isascii()
    return count


def _alphabet(sample: bytes) -> str | None:
    high = bytes(byte for byte in sample if byte > 127)

    def share(encoding: str) -> float:
        text = high.decode(encoding, "replace")
        common = _ALPHABETS[encoding]
        return sum(1 if c in common else 0.9 * (c.lower() in common) for c in text) / len(text)

    best = max(_ALPHABETS, key=share)
    return best if share(best) > 0.55 else None


def _multibyte(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # These share byte ranges, but only Japanese has kana and only Korean spaces its words.
    signs = {
        "cp932": "[ぁ-ヶ]",
        "euc_jp": "[ぁ-ヶ]",
        "cp949": "[가-힣] [가-힣]",
        "gb18030": "",
        "cp950": "",
    }
    candidates = [
        encoding
        for encoding, sign in signs.items()
        if re.search(sign, sample.decode(encoding, "ignore"))
    ]
    best = from_bytes(sample, cp_isolation=candidates).best()
    return best.encoding if best else None
