"""Turn a WSJ detailed transcript (.dot) into the words that were spoken."""

import re

_UNTRUSTED = re.compile(r"\[[</]?(bad[_-]recording|unintelligible)[>/]?\]", re.IGNORECASE)
# Escapes are matched first, so that an escaped bracket or star is never taken for a mark.
_MARK = re.compile(
    r"""\\(?P<escaped>\S)
    | \[[^\[\]]*\]                     # a noise or a filler
    | (?<![^\s<*])-\([^()\s]*\)        # the unsaid start of a fragment
    | \([^()\s]*\)-?(?![A-Z])          # its unsaid end
    | (?<=\w)-(?![^\s>*])              # a fragment with nothing supplied
    | [<>*!]                           # taken back, mispronounced, stressed
    | (?<=[^\W\d]):                    # lengthened
    | (?<!\S)[~.](?!\S)                # cut off; a pause
    """,
    re.VERBOSE,
)
_SPOKEN_PUNCTUATION = re.compile(r"(?:[^\w']+|'(?=.*QUOTE))([A-Z]+(?:-[A-Z]+)*)")


def untrusted_mark(dot: str) -> str | None:
    """Return the mark by which the transcriber disowned this text, if there is one."""
    match = _UNTRUSTED.search(dot)
    return match[0] if match else None


def spoken_words(dot: str) -> str:
    """Drop noises and marks, keep what was said of fragments, and name spoken punctuation."""
    plain = _MARK.sub(lambda mark: mark["escaped"] or " " * mark[0].startswith("["), dot)
    words = []
    for word in plain.replace("`", "'").split():
        if punctuation := _SPOKEN_PUNCTUATION.fullmatch(word):
            words.append(punctuation[1].lower().replace("-", " "))
        elif word := word.strip("~").removeprefix("-"):
            words.append(word)
    return " ".join(words)
