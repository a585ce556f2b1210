"""The command line that every corpus script shares: a corpus in, a manifest out."""

import argparse
import sys
import warnings

from hmmtts.api.arguments import raw_files_at
from hmmtts.cli.options import add_force, add_raw_rate
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest_file import write_manifest
from hmmtts.errors import InputError
from hmmtts.files.replacing import check_output


def run(description: str, part: str | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", nargs="+", help="the corpus's folder")
    parser.add_argument("-o", "--output", required=True, help="the manifest to write")
    parser.add_argument("--part", default=part, help=f"the part to keep (default: {part or 'all'})")
    add_raw_rate(parser)
    add_force(parser)
    options = parser.parse_args()
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    try:
        check_output(options.output, "a manifest", options.corpus, options.force)
        with raw_files_at(options.raw_rate):
            manifest = load_corpus(options.corpus, part=options.part)
        write_manifest(manifest, options.output)
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    for item in manifest.skipped:
        print(f"skipped {item.id}: {item.reason}", file=sys.stderr)
    print(
        f"{options.output}: {len(manifest.utterances)} utterances, "
        f"{len(manifest.speakers)} speakers, {manifest.seconds / 60:.1f} minutes; "
        f"{len(manifest.skipped)} skipped, {len(manifest.left_out)} left out"
    )
