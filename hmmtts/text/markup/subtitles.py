"""Parse SubRip, WebVTT and SubStation subtitles into the text of their cues.

pysubs2 keeps no places, and takes WebVTT's notes and the names of its cues for text.
"""

import re
from collections.abc import Iterator

from hmmtts.errors import InputError
from hmmtts.text.aligned import AlignedText
from hmmtts.text.markup.document import Item, Span
from hmmtts.text.markup.html import Builder
from hmmtts.text.tokens import PHRASE_BREAK

_TIME = r"\d{1,4}(?::\d\d?){1,2}(?:[.,:]\d{1,3})?"
_TIMING = rf"\s*{_TIME} *(?:-{{1,2}} ?>|→) *{_TIME}"
_NOT_CUE = r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)"
# SubStation's overrides and drawings, WebVTT's times and classes, and music notes.
_CODES = r"\{\\p[1-9]\}[^{]*|\{[\\a-zA-Z][^{}]*\}|<\d[\d:.]*>|</?[cv](?:[. ][^<>]*)?>|[♪♫]"


def parse_cues(text: str, name: str) -> list[list[Item]]:
    source = AlignedText.at(text).translate({"\ufeff": ""}).sub(r"\r\n?", "\n")
    cues = list(_dialogue(source) if "[Events]" in text else _cues(source))
    if not cues and not source.text.startswith("WEBVTT"):
        raise InputError(
            f"{name}: has no cues with times; give SRT, WebVTT or ASS, or --markup text"
        )
    builder, parts = Builder(name), []
    for cue in cues:
        cue = cue.sub(_CODES, "").sub(r"\\[Nn]", "\n").sub(r"\\h", " ")
        # A dash before a line, or ">>", marks a change of speaker.
        cue = cue.sub(r"(?m)(?:^|(?<=^<i>))(?:[-–](?!\d) ?|>> ?|&gt;&gt; ?)", PHRASE_BREAK)
        # A sentence runs on from one cue into the next, unless a capital or a figure opens that.
        goes_on = re.sub(r"<[^<>]*>", "", cue.text).lstrip()[:1].islower()
        edge = AlignedText.instead_of(" " if goes_on else PHRASE_BREAK, *cue.place(0, 0))
        if cue.text:
            builder.items.append(Span(edge))
            builder.start("cue", {}, edge)
            builder.feed(cue.sub(r"<(?![^<>]*>)", "&lt;"))
            builder.end("cue")
        parts.append(builder.items)
        builder.items = []
    return parts


def _cues(source: AlignedText) -> Iterator[AlignedText]:
    """Yield the text of each cue: what follows its times, up to the next cue's number or name."""
    lines = list(re.finditer(r"(?m)^.*$", source.text))
    is_timing = [re.match(_TIMING, line[0]) is not None for line in lines] + [False]
    is_vtt = source.text.lstrip().startswith("WEBVTT")
    is_text, start, end = False, 0, 0
    for i, line in enumerate(lines):
        opens_block = i == 0 or not lines[i - 1][0].strip()
        # Some files have no blank lines, and some have blank lines within a cue.
        is_name = is_timing[i + 1] and (opens_block or line[0].strip().isdigit())
        if is_timing[i] or is_name or (is_vtt and opens_block and re.match(_NOT_CUE, line[0])):
            if end > start:
                yield source.cut(start, end)
            is_text, start, end = is_timing[i], line.end() + 1, 0
        elif is_text and line[0].strip():
            end = line.end()
    if end > start:
        yield source.cut(start, end)


def _dialogue(source: AlignedText) -> Iterator[AlignedText]:
    """SubStation's text is the tenth field of a line."""
    for line in re.finditer(r"(?m)^Dialogue:(?:[^,\n]*,){9}(.*)", source.text):
        yield source.cut(*line.span(1))
