"""Speak, adapt the average voice to one recording, and print the warp and the MCD it gains.

The first recording adapts the voice and the others test it. A transcript comes from --text, or
from a .txt file of the same name. A corpus stands for its first speaker's recordings.
"""

import sys
import textwrap
from argparse import Namespace
from pathlib import Path
from subprocess import list2cmdline

import numpy as np

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import choose_method
from hmmtts.alignment.recordings import Clip, Recording, prepare_recordings
from hmmtts.analysis.activity import speech_frames
from hmmtts.audio.audio import encode_audio
from hmmtts.cli.console import Parser, counted, printing_warnings
from hmmtts.cli.options import add_force
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance
from hmmtts.evaluation.distortion import frame_distortion
from hmmtts.evaluation.held_out import split_speaker
from hmmtts.files.output import write_atomically
from hmmtts.files.replacing import check_own_outputs
from hmmtts.files.text import read_text
from hmmtts.formats.voices import encode_voice

SPOKEN = "This voice is made of hidden Markov models, and it can learn to sound like you."
SENTENCES = (
    "Please bring the yellow folder and a jug of water to the meeting on Thursday morning.",
    "The harbour was quiet, although a few boats had already left.",
    "She measured the flour twice before she turned on the oven.",
    "Nobody thought that the journey would take so long.",
)
SOUNDS = "the bundled voice slt", "the average voice", "the same voice, adapted to the speaker"
MOST_TESTS = 10


def main(options: Namespace) -> None:
    folder = Path(options.out_dir)
    outputs = [folder / name for name in ("slt.wav", "before.wav", "after.wav", "adapted.voice")]
    check_own_outputs(outputs, options.recordings, options.force)
    first, *others = given_utterances(options) or spoken_by_slt(folder, options.force)
    average = hmmtts.load("average")
    recordings = analysed(average, [first])
    warped, adapted = (adapt_voice(average, recordings, choose_method(m)) for m in ("t6", "auto"))
    print(f"The average voice was adapted to {first.audio} ({recordings[0].seconds:.1f} s).\n")
    tract = "longer" if warped.alpha > 0 else "shorter"
    tell(
        f"Warp: {warped.alpha:+.3f}. This one number stretches the spectrum. Its sign says that "
        f"the speaker's vocal tract is {tract} than the average."
    )

    measure, meaning = yardstick(average, first, others[:MOST_TESTS])
    tell(
        "\nThe mel-cepstral distortion (MCD) is how far the voice's spectrum is from the "
        f"speaker's, so lower is closer. It is measured {meaning}:"
    )
    print(f"  before adapting        {measure(average):.2f} dB")
    print(f"  after the warp alone   {measure(warped.voice):.2f} dB")
    print(f"  after full adaptation  {measure(adapted.voice):.2f} dB")

    for voice, path in zip(("slt", average, adapted.voice), outputs, strict=False):
        write_atomically(path, encode_audio(hmmtts.say(SPOKEN, voice)), own=True)
    write_atomically(outputs[-1], encode_voice(adapted.voice), own=True)
    width = len(str(outputs[1]))
    print("\nListen to these:")
    for path, sound in zip(outputs, SOUNDS, strict=False):
        print(f"  {path!s:{width}}  {sound}")
    print("\nWhat to try next:")
    if not options.recordings:
        print("  Record a sentence, and hear yourself:\n    python run.py demo me.wav")
    program = Path(sys.executable).with_name("hmmtts")  # its folder is not on the PATH
    print("  Make the adapted voice say more:")
    words = program, "say", "Any text.", "--voice", outputs[-1], "-o", "next.wav"
    print(f"    {list2cmdline(words)}")  # its quotes suit every shell
    print("  Hear every voice, vocoder and preset:\n    python run.py samples")
    print("  Follow the tutorial, docs/first-voice.md")


def tell(text: str) -> None:
    print("\n".join(textwrap.fill(line, 80) for line in text.split("\n")))


def given_utterances(options: Namespace) -> list[Utterance]:
    paths, texts = [Path(path) for path in options.recordings], options.text or []
    if len(texts) > len(paths):
        raise hmmtts.InputError("there are more texts than recordings; give one --text for each")
    if paths and all(path.is_dir() for path in paths):
        return next(iter(load_corpus(paths, require_text=False).by_speaker().values()))
    for path in paths[len(texts) :]:
        beside = path.with_suffix(".txt")
        texts.append(read_text(beside) if beside.is_file() else "")
    pairs = zip(paths, texts, strict=True)
    return [Utterance(str(path), path, text.strip(), "you") for path, text in pairs]


def spoken_by_slt(folder: Path, force: bool) -> list[Utterance]:
    print("No recordings were given, so sentences spoken by the bundled voice slt stand in.")
    print("They are easier to imitate than a person's.\n")
    utterances = []
    for number, text in enumerate(SENTENCES, 1):
        path = folder / f"sentence-{number}.wav"
        check_own_outputs([path], force=force)
        write_atomically(path, encode_audio(hmmtts.say(text)), own=True)
        utterances.append(Utterance(path.stem, path, text, "slt"))
    return utterances


def analysed(voice: hmmtts.Voice, utterances: list[Utterance]) -> list[Recording]:
    return prepare_recordings(voice, [Clip(str(x.audio), x.read(), x.text) for x in utterances])


def yardstick(average: hmmtts.Voice, first: Utterance, others: list[Utterance]):
    """Return the soundest measure that these recordings allow, and what it means."""
    same = "the recording that adapted it, which flatters the result"
    for tests in (others, [first]):
        split = split_speaker(average, tests, adapt_on=0)
        if split.tests:
            for fault in split.skipped:
                print(f"Not tested: {fault.id}: {fault.reason}")
            held_out = counted(len(split.tests), "other recording")
            return split.mcd, f"on {held_out if tests is others else same}"
    heard = analysed(average, others or [first])
    frames = np.vstack([x.features.mcep[speech_frames(x.features.mcep[:, 0])] for x in heard])
    return (
        lambda voice: nearest_state_mcd(voice, frames[:: len(frames) // 2000 + 1]),
        "from each frame to the voice's nearest state, for want of transcripts, "
        f"on {counted(len(others), 'other recording') if others else same}",
    )


def nearest_state_mcd(voice: hmmtts.Voice, frames: np.ndarray) -> float:
    stream = voice.spectrum
    means = stream.means[:, : stream.size]
    distances = (means[:, 1:] ** 2).sum(axis=1) - 2 * frames[:, 1:] @ means[:, 1:].T
    return float(frame_distortion(frames, means[distances.argmin(axis=1)]).mean())


if __name__ == "__main__":
    parser = Parser(prog="python run.py demo", description=__doc__)
    parser.add_argument("recordings", nargs="*", metavar="RECORDING")
    parser.add_argument("--text", action="append", help="what is said, in the recordings' order")
    parser.add_argument("--out-dir", default="demo-output", help="default: demo-output")
    add_force(parser)
    try:
        with printing_warnings():
            main(parser.parse(sys.argv[1:]))
    except hmmtts.InputError as error:
        parser.exit(2, f"error: {error}\n")
