"""Write one web page of samples: each bundled voice, vocoder and preset, and an adaptation."""

import sys
from argparse import Namespace
from pathlib import Path

import hmmtts
from hmmtts.api.voices import ADAPTING_VOICE, bundled_voices
from hmmtts.audio.audio import encode_audio
from hmmtts.audio.reading import as_audio
from hmmtts.cli.console import Parser, printing_warnings
from hmmtts.cli.options import add_force
from hmmtts.controls.table import PRESETS
from hmmtts.errors import warn
from hmmtts.evaluation.markup import Html, data_url, document, tag
from hmmtts.files.output import write_atomically
from hmmtts.files.replacing import check_own_outputs
from hmmtts.vocoder.interface import VOCODERS

TEXT = "The harbour was quiet this morning, although a few boats had already left."
READ = "Please bring the yellow folder and a jug of water to the meeting on Thursday morning."


def main(options: Namespace) -> None:
    check_own_outputs([Path(options.output)], [options.recording or ""], options.force)
    text, slt = options.text, hmmtts.load("slt")
    adapted = adaptation(options)  # first, since the recording may be refused
    voices = {name: hmmtts.say(text, name) for name in bundled_voices()}
    presets = {name: hmmtts.say(text, slt, preset=name) for name in PRESETS}
    vocoders = {}
    for name in VOCODERS:
        try:
            vocoders[name] = hmmtts.say(text, slt, vocoder=name)
        except hmmtts.InputError as error:  # one needs an extra
            warn(f"the page lacks the vocoder {name}: {error}")
    page = document(
        "Samples of hmmtts",
        tag("h1", "Samples of hmmtts"),
        tag("p", f"“{text}”"),
        section("Voices", "hmmtts say --voice NAME", voices),
        section("Vocoders", "hmmtts say --vocoder NAME", vocoders),
        section("Presets", "hmmtts say --preset NAME", presets),
        adapted,
    )
    write_atomically(options.output, page, own=True)
    print(f"Wrote {options.output}.")


def adaptation(options: Namespace) -> Html:
    given, said, note = options.recording, options.said, ""
    if given is None:
        given, said = hmmtts.say(READ), READ
        note = "No recording was given, so a sentence spoken by the voice slt stands in for one."
    voice = hmmtts.adapt(ADAPTING_VOICE, given, said)
    sounds = {
        "The recording": as_audio(given),
        "Before": hmmtts.say(options.text, ADAPTING_VOICE),
        "After": hmmtts.say(options.text, voice),
    }
    return section("Adaptation", "hmmtts say --like RECORDING", sounds, note)


def section(title: str, command: str, sounds: dict[str, hmmtts.Audio], note: str = "") -> Html:
    players = []
    for name, audio in sounds.items():
        source = data_url(encode_audio(audio, "flac"), "audio/flac")
        player = tag("audio", src=source, controls="", aria_label=name)
        players.append(tag("figure", tag("figcaption", name), player))
    about = tag("p", tag("code", command), f" {note}")
    return tag("section", tag("h2", title), about, tag("div", *players, class_="players"))


if __name__ == "__main__":
    parser = Parser(prog="python run.py samples", description=__doc__)
    parser.add_argument("recording", nargs="?", help="the speaker to adapt to")
    parser.add_argument("--said", metavar="TEXT", help="what is said in the recording")
    parser.add_argument("--text", default=TEXT, help="what the samples say")
    parser.add_argument("-o", "--output", default="samples.html", help="default: samples.html")
    add_force(parser)
    try:
        with printing_warnings():
            main(parser.parse(sys.argv[1:]))
    except hmmtts.InputError as error:
        parser.exit(2, f"error: {error}\n")
