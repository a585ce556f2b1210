"""Make a voice like the speaker of some recordings, or of a corpus. One sentence is enough."""

from argparse import ArgumentParser, Namespace

from hmmtts.api.adaptation_input import AdaptationInput
from hmmtts.api.adapting import run_adaptation
from hmmtts.api.voices import ADAPTING_VOICE, check_voice_output, load, voice_path
from hmmtts.cli import options as shared
from hmmtts.cli.console import Result, counted, tell

_UNITS_SECONDS = 120  # from here on, units clearly add to the likeness


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("recordings", nargs="+", metavar="REC_OR_CORPUS", help="recordings, or a corpus")
    add("-o", "--output", required=True, metavar="VOICE", help="the voice to write")
    add("--text", action="append", help="what is said, one for each recording; optional")
    add("--method", default="auto", metavar="M", help=f"{shared.METHOD_HELP} (default)")
    add("--spectrum-only", action="store_true", help="keep the voice's own pitch and tempo")
    add("--units", action="store_true", help="keep the recordings, and speak with them too")
    shared.add_voice(parser, ADAPTING_VOICE)
    shared.add_labels(parser)
    shared.add_force(parser)
    shared.add_part(parser)
    shared.add_raw_rate(parser)
    shared.add_f0_range(parser)
    shared.add_vtln_settings(parser)


def run(options: Namespace) -> Result:
    name, output = ADAPTING_VOICE if options.voice is None else options.voice, options.output
    inputs = [*shared.given_paths(options, "recordings", "lexicon", "labels"), voice_path(name)]
    check_voice_output(output, inputs, options.force)
    reading = shared.given(options, "text", "labels", "part", "f0_range", "raw_rate")
    voice, report = run_adaptation(
        load(name, lexicon=options.lexicon),
        AdaptationInput(options.recordings, **reading, outputs=[output]),
        options.method,
        shared.given_vtln_settings(options),
        options.spectrum_only,
        units=options.units,
    )
    voice.save(output, force=options.force)
    if report["transcribed_seconds"] >= _UNITS_SECONDS and not options.units:
        tell("with this much speech, --units gives a closer voice, which then holds the recordings")
    return Result(
        report,
        f"{output}: adapted by {report['method']} to {counted(report['utterances'], 'recording')} "
        f"({report['audio_seconds']:.1f} s), with a warp of {report['alpha']:+.3f}",
    )
