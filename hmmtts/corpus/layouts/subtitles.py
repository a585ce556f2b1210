"""Subtitles as a recording's text: what is said in each cue."""

import html
import re

import pysubs2

from hmmtts.errors import InputError
from hmmtts.labels.timing import Interval

_TIME = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d?)(?:[.,:](\d{1,3})\d*)?")
# What is shown and not said: descriptions of sounds, music, speakers' names and dialogue dashes.
_UNSAID = re.compile(
    r"<[^<>]*>|\[[^\[\]]*\]|^\([^()]*\)$|[♪♫].*[♪♫]|[♪♫]"
    r"|^\s*(?:[-–]\s*(?!\d)|>> ?)?(?:[A-Z][A-Z. ]+: )?",
    re.MULTILINE,
)


def parse_subtitles(text: str, name: str) -> list[Interval]:
    """Return the cues of SubRip, WebVTT or SubStation text, each with what is said in it."""
    format = "ass" if "[Events]" in text else "srt"
    text = re.sub(r"(?m)^[^\S\n]*$", "", text)
    if text.lstrip().startswith("WEBVTT"):
        # pysubs2 would take notes, styles and the names of cues for text.
        text = re.sub(
            r"(?m)^(?:NOTE|STYLE|REGION)\b(?:.+|\n(?!\n))*|(?<=\n\n).+\n(?=.*-->)", "", text
        )
    if format == "srt":  # it also needs hours and fractions, and takes a word's time for a cue's
        text = re.sub(r"<[\d:.]+>", "", text)
        text = re.sub(r"(?m)^.*-->.*$", lambda line: _TIME.sub(_full_time, line[0]), text)
    try:
        events = pysubs2.SSAFile.from_string(text, format).get_text_events()
    except (ValueError, pysubs2.Pysubs2Error) as error:
        raise InputError(f"{name}: damaged subtitles ({error}); export them again") from None
    cues: list[Interval] = []
    last_line = None
    for event in events:
        said = html.unescape(_UNSAID.sub("", event.plaintext)).replace("\u2060", "")
        lines = [line for line in map(str.strip, said.split("\n")) if line]
        # Rolling captions show each line again in the next cue.
        is_rolling = cues and lines[:1] == [last_line] and event.start / 1000 - cues[-1].end < 0.05
        if new := lines[1:] if is_rolling else lines:
            cues.append(Interval(" ".join(new), event.start / 1000, event.end / 1000))
            last_line = new[-1]
    return cues


def _full_time(time: re.Match[str]) -> str:
    hours, minutes, seconds, fraction = time.groups("0")
    return f"{hours}:{minutes:0>2}:{seconds:0>2},{fraction:0<3}"
