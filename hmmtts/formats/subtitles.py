"""Writing timed words as subtitles, in SubRip (srt) or WebVTT (vtt)."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import pysubs2

from hmmtts.labels.timing import UNSPACED, Interval

# Broadcasters' usual limits for a cue: two lines of 42 characters, for at most seven seconds.
_LINE_LENGTH = 42
_LONGEST_SECONDS = 7.0
_LONG_PAUSE = 0.7  # seconds; no cue stays up through one
_SENTENCE_END = re.compile(r"[.?!…。？！؟।][\"'”’»)\]]*$")
_CLAUSE_END = re.compile(r"[,;:–—、，،][\"'”’»)\]]*$")
_WORD_JOINER = "\u2060"  # invisible


def format_subtitles(words: Sequence[Interval], format: str) -> str:
    """Return timed words as readable cues. A word's text includes its punctuation."""
    subtitles = pysubs2.SSAFile()
    for cue in group_cues(words):
        start, end = round(1000 * cue.start), round(1000 * cue.end)
        subtitles.append(pysubs2.SSAEvent(start, end, text=_escaped(cue.text, format)))
    return subtitles.to_string(format, keep_ssa_tags=True)


def group_cues(words: Sequence[Interval]) -> Iterator[Interval]:
    """Yield cues of one or two lines. None goes past the end of a sentence or a long pause."""
    words = [word for word in words if word.text.strip()]
    # A full stop with no pause after it is an abbreviation's.
    ends = [
        place
        for place, (word, following) in enumerate(pairwise(words), 1)
        if following.start - word.end > (0.02 if _SENTENCE_END.search(word.text) else _LONG_PAUSE)
    ]
    for first, last in pairwise([0, *ends, len(words)] if words else []):
        yield from _cues(words[first:last])


def _cues(words: Sequence[Interval]) -> Iterator[Interval]:
    lines = _lines(words)
    start, end = words[0].start, words[-1].end
    if len(words) == 1 or (
        max(map(len, lines)) <= _LINE_LENGTH and end - start <= _LONGEST_SECONDS
    ):
        yield Interval("\n".join(lines), start, end)
    else:
        place = _breaks(words)[0]
        yield from _cues(words[:place])
        yield from _cues(words[place:])


def _lines(words: Sequence[Interval]) -> list[str]:
    """One line, or the best two that fit, or else one that is too long."""
    whole = _joined(words)
    if _LINE_LENGTH < len(whole) <= 2 * _LINE_LENGTH + 1:
        for place in _breaks(words):
            lines = [_joined(words[:place]), _joined(words[place:])]
            if max(map(len, lines)) <= _LINE_LENGTH:
                return lines
    return [whole]


def _breaks(words: Sequence[Interval]) -> list[int]:
    """Rank the places between words: at punctuation, at a pause, and near the middle."""
    lengths = list(accumulate(len(word.text) + 1 for word in words))

    def cost(place: int) -> float:
        word, following = words[place - 1], words[place]
        imbalance = abs(lengths[place - 1] / lengths[-1] - 0.5)
        pause = min(following.start - word.end, 0.15)
        return imbalance - pause - 0.2 * bool(_CLAUSE_END.search(word.text))

    return sorted(range(1, len(words)), key=cost)


def _joined(words: Sequence[Interval]) -> str:
    text = " ".join(" ".join(word.text for word in words).split())
    return re.sub(f"(?<={UNSPACED}) (?={UNSPACED})", "", text)


def _escaped(text: str, format: str) -> str:
    """Keep text from being read as markup. SubRip has no escapes, so its marks are broken up."""
    if format == "vtt":
        text = html.escape(text, quote=False)
    return re.sub(r"\\|<(?=/?[a-zA-Z])|--(?=>)", rf"\g<0>{_WORD_JOINER}", text)
