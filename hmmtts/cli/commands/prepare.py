"""Recognise the layout of a corpus, check every recording and transcript, and report."""

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hmmtts.api.training import RARE_PHONE, prepare
from hmmtts.cli import corpora
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result, printable, table, tell
from hmmtts.progress import reporting_to

_MOST_SHOWN = 20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="MANIFEST", help="write the manifest, as JSON")
    parser.add_argument("--report", metavar="DIR", help="write a page of the worst takes here")
    corpora.add_training_inputs(parser, "keep the analysis here, for `train --work` to use")


def run(options: Namespace) -> Result:
    given = shared.given(options, *corpora.TRAINING_OPTIONS, "work", "report", "force")
    with reporting_to(lambda message, _: tell(message, passing=True)):
        found = prepare(options.corpus, options.output, **given)
    return Result(found, _report(found))


def _report(found: Mapping[str, Any]) -> str:
    rows: list[tuple[object, ...]] = [
        ("speaker", "sex", "utterances", "minutes", "pitch, Hz", "5 to 95%")
    ]
    for name, speaker in found["by_speaker"].items():
        low, middle, high = speaker["pitch_hz"]
        size = speaker["utterances"], f"{speaker['minutes']:.1f}"
        rows.append((printable(name), speaker["sex"] or "", *size, middle, f"{low}-{high}"))
    return "\n".join(
        [
            corpora.summary_line(found),
            f"\n{table(rows)}\n",
            _listing("Clipping, in percent of the samples", found["clipped"]),
            _listing("Narrow-band, with the top of the band in Hz", found["narrow_band"]),
            _listing("Guessed words, which --lexicon can correct", found["guessed_words"]),
            _listing(f"Rare phones, said under {RARE_PHONE} times", found["rare_phones"]),
            *(printable(f"Suspect {x['id']}: {x['reason']}") for x in found["suspect"]),
            *["`train` leaves the suspects out."] * bool(found["suspect"]),
            *(printable(f"Skipped {x['id']}: {x['reason']}") for x in found["skipped"]),
            *_left_out(found["left_out"]),
            corpora.seconds_line(found),
        ]
    )


def _left_out(items: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """A line for each reason, since thousands may share one."""
    by_reason = defaultdict(list)
    for item in items:
        by_reason[item["reason"]].append(item["id"])
    for reason, (id, *others) in by_reason.items():
        yield printable(f"Left out {id}{f' and {len(others)} more' if others else ''}: {reason}")


def _listing(title: str, counts: Mapping[str, float]) -> str:
    items = [f"{name} ({count:g})" for name, count in counts.items()]
    if len(items) > _MOST_SHOWN:
        items[_MOST_SHOWN:] = [f"and {len(items) - _MOST_SHOWN} more that --json lists"]
    return printable(f"{title}: {', '.join(items) or 'none'}")
