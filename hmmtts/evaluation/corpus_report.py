"""The page of `prepare --report`: the worst takes first, then phones and diphones."""

import io
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.audio.reading import resample
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.evaluation.markup import Html, data_url, document, table, tag
from hmmtts.files.output import write_atomically
from hmmtts.labels.timing import Interval, clock_time
from hmmtts.training.checkpoint import Checkpoint, TrainingUtterance
from hmmtts.training.survey import RARE_PHONE, Survey

_LEAST_SHOWN, _MOST_SHOWN = 10, 100  # takes with their sound
_PIXELS_IN_SECOND = 250
_RATE, _RANGE_DB = 16000, 70
_ONE_AT_A_TIME = """document.addEventListener("play", ({ target }) => {
  for (const other of document.querySelectorAll("audio")) if (other !== target) other.pause();
}, true);"""
_STYLE = """
.take { border-top: 1px solid #d9dde5; padding-bottom: 0.5rem; }
.take audio { max-width: 30rem; }
.take img { display: block; width: 100%; height: 10rem; max-width: none; }
.words { position: relative; height: 1.6rem; font-size: 0.8rem; }
.words span { position: absolute; box-sizing: border-box; overflow: hidden; white-space: nowrap;
  text-align: center; background: #f2f4f8; border-inline: 1px solid #8a93a6; }
.diphones :is(th, td) { padding: 0 0.2rem; font-size: 0.75rem; text-align: right; }
.diphones td:empty, mark { background: #fde4dc; }
"""


def write_corpus_report(found: Survey, given: Manifest, name: str, path: Path) -> None:
    """`given` still has the utterances that the survey set aside."""
    manifest, checkpoint = found.manifest, found.checkpoint
    summary = (
        f"{len(manifest.utterances)} utterances are used, {manifest.seconds / 60:.1f} minutes. "
        f"Suspect: {len(found.suspect)}. Skipped: {len(manifest.skipped)}. "
        f"Left out: {len(manifest.left_out)}."
    )
    reasons = {
        x.id: f"Skipped: {x.reason}." for x in manifest.skipped if x.id in checkpoint.skipped
    }
    reasons |= {id: f"Suspect: {reason}." for id, reason in found.suspect.items()}
    for id in list(found.verdicts)[: max(_LEAST_SHOWN - len(checkpoint.skipped), 0)]:
        reasons.setdefault(id, "Not suspect, but among the least like the others.")
    utterances = {u.id: u for u in given.utterances}
    takes = {x.id: x for x in (*checkpoint.utterances, *checkpoint.set_aside)}
    shown = list(reasons)[:_MOST_SHOWN]
    rest = [
        (id, f"{utterances[id].seconds:.1f}", reasons[id]) for id in list(reasons)[len(shown) :]
    ]
    for kind, items in (("Skipped", manifest.skipped), ("Left out", manifest.left_out)):
        rest += [
            (x.id, f"{x.seconds:.1f}", f"{kind}: {x.shareable().reason}")
            for x in items
            if x.id not in reasons
        ]
    page = document(
        f"The corpus {name}",
        tag("h1", f"The corpus {name}"),
        tag("p", summary, " ", tag("a", "Go to the coverage.", href="#coverage")),
        tag("h2", "The worst takes first"),
        *(_take(utterances[id], _words(checkpoint, takes[id]), reasons[id]) for id in shown),
        table("The others that are doubtful or not used", ("Id", "Seconds", "Why"), rest)
        if rest
        else "",
        tag("h2", "Coverage", id="coverage"),
        *_coverage(found),
        style=_STYLE,
        script=_ONE_AT_A_TIME,
    )
    write_atomically(path, page, own=True)


def _take(utterance: Utterance, words: list[Interval], reason: str) -> Html:
    audio = utterance.read()
    place = f" from {clock_time(utterance.start)}" if utterance.start else ""

    def word(x: Interval) -> Html:
        left, width = (100 * time / audio.seconds for time in (x.start, x.end - x.start))
        title = f"{x.text}: {x.start:.2f} to {x.end:.2f} s"
        return tag("span", x.text, title=title, style=f"left:{left:.2f}%;width:{width:.2f}%")

    picture = tag(
        "div",
        tag("img", src=_spectrogram(audio), alt=f"Spectrogram of {utterance.id}, up to 8 kHz"),
        tag("div", *map(word, words), class_="words"),
        style=f"width:{audio.seconds * _PIXELS_IN_SECOND:.0f}px",
    )
    sound = data_url(encode_audio(resample(audio, min(audio.rate, 24000)), "flac"), "audio/flac")
    return tag(
        "section",
        tag("h3", utterance.id),
        tag("p", tag("b", reason)),
        tag(
            "p",
            tag("q", utterance.text, dir="auto"),
            " ",
            tag("small", f"{utterance.audio.name}{place}"),
        ),
        tag("audio", controls="", preload="none", src=sound, aria_label=utterance.id),
        tag("div", picture, class_="scrolls", tabindex="0", role="group", aria_label=utterance.id),
        class_="take",
    )


def _spectrogram(audio: Audio) -> str:
    from matplotlib.image import imsave
    from scipy.signal import spectrogram

    samples = resample(audio, _RATE).samples
    samples = np.pad(samples, 128)
    lifted = samples[1:] - 0.95 * samples[:-1]  # the upper formants
    power = spectrogram(lifted, _RATE, "hann", 256, 256 - _RATE // _PIXELS_IN_SECOND)[2]
    decibels, file = 10 * np.log10(power + 1e-20), io.BytesIO()
    top = decibels.max()
    imsave(file, decibels, top - _RANGE_DB, top, "Greys", "jpeg", "lower")
    return data_url(file.getvalue(), "image/jpeg")


def _words(checkpoint: Checkpoint, take: TrainingUtterance) -> list[Interval]:
    """Return the aligned words, or the phones of an utterance that has labels for its text."""
    if take.ends is None:
        return []
    model, voice = checkpoint.model, checkpoint.voice
    frames = take.span.start + np.append(0, take.ends[voice.states - 1 :: voice.states])
    times, said = frames * voice.settings.frame_seconds, np.flatnonzero(~model.pauses(take))
    if take.text:
        parts = [(word.text, len(word.phones)) for word in model.words(take)]
    else:
        parts = [(model.inventory[phone], 1) for phone in take.phones[take.spoken][said]]
    ends = np.cumsum([count for _, count in parts])
    return [
        Interval(text, times[said[end - count]], times[said[end - 1] + 1])
        for (text, count), end in zip(parts, ends, strict=True)
    ]


def _coverage(found: Survey) -> list[Html]:
    inventory, phones = found.checkpoint.model.inventory, found.phones
    pairs = Counter(
        (inventory[a], inventory[b])
        for take in found.checkpoint.utterances
        for a, b in pairwise(take.phones[take.spoken].tolist())
        if inventory[a] in phones and inventory[b] in phones
    )
    counts = [
        tag("mark" if count < RARE_PHONE else "span", f"{phone}\u00a0({count}) ")
        for phone, count in sorted(phones.items(), key=lambda item: item[1])
    ]
    rows = [(a, *(str(pairs[a, b] or "") for b in phones)) for a in phones]
    return [
        tag("h3", "Phones"),
        tag(
            "p",
            f"{sum(map(bool, phones.values()))} of {len(phones)} phones are said. The rarest come "
            f"first, and those said under {RARE_PHONE} times are marked.",
        ),
        tag("p", *counts),
        tag("h3", "Diphones"),
        tag(
            "p",
            f"{len(pairs)} of {len(phones) ** 2} pairs of phones are said, "
            f"{sum(count == 1 for count in pairs.values())} of them only once. "
            "No language has every pair.",
        ),
        tag(
            "div",
            table(
                "How often each row's phone comes before each column's", ("First", *phones), rows
            ),
            class_="diphones",
        ),
    ]
