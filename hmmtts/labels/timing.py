"""Phones and words with their times, written as HTS labels or as a Praat TextGrid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hmmtts.arrays import Floats
from hmmtts.labels.label_files import TICKS
from hmmtts.labels.sentence import Sentence


@dataclass(frozen=True)
class Interval:
    text: str
    start: float  # seconds
    end: float


def intervals(texts: Sequence[str], ends: Floats) -> list[Interval]:
    """Lay texts end to end from time 0; `ends` are in seconds."""
    times = [0.0, *map(float, ends)]
    return [Interval(*item) for item in zip(texts, times[:-1], times[1:], strict=True)]


def word_intervals(sentence: Sentence, phones: Sequence[Interval]) -> list[Interval]:
    """Join the intervals of a sentence's phones into words; a pause has no text."""
    parts = [("", 1)]
    for phrase in sentence.phrases:
        parts += [*((word.text, len(word.phones)) for word in phrase.words), ("", 1)]
    words = []
    first = 0
    for text, count in parts:
        words.append(Interval(text, phones[first].start, phones[first + count - 1].end))
        first += count
    return words


def format_labels(labels: Sequence[Interval]) -> str:
    """Return an HTS label file with times."""
    return "".join(f"{round(i.start * TICKS)} {round(i.end * TICKS)} {i.text}\n" for i in labels)


def format_textgrid(tiers: Mapping[str, Sequence[Interval]], seconds: float | None = None) -> str:
    """Return a TextGrid in the long form, `seconds` long if that is given.

    Praat wants each tier covered by intervals of some length, so gaps are filled with empty text.
    """
    total = seconds or max(i.end for tier in tiers.values() for i in tier)
    span = "xmin = 0", f"xmax = {_time(total)}"
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, tier) in enumerate(tiers.items(), 1):
        covering = _cover(tier, total)
        body = ['class = "IntervalTier"', f"name = {_quoted(name)}", *span]
        body.append(f"intervals: size = {len(covering)}")
        for i, interval in enumerate(covering, 1):
            body += [
                f"intervals [{i}]:",
                f"    xmin = {_time(interval.start)}",
                f"    xmax = {_time(interval.end)}",
                f"    text = {_quoted(interval.text)}",
            ]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    return "\n".join(lines) + "\n"


def _cover(tier: Sequence[Interval], total: float) -> list[Interval]:
    covering = []
    reached = 0.0
    for interval in [*tier, Interval("", total, total)]:
        for text, time in ("", interval.start), (interval.text, interval.end):
            end = round(min(time, total), 7)
            if end > reached:
                covering.append(Interval(text, reached, end))
                reached = end
    return covering


def _time(seconds: float) -> str:
    return f"{seconds:.7f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
