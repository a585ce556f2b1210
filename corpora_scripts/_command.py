"""The command line that every corpus script shares: a corpus in, a manifest out."""

import argparse
import sys
import warnings

from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest_file import check_manifest_path, write_manifest
from hmmtts.errors import InputError


def run(description: str, part: str | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", nargs="+", help="the corpus's folder")
    parser.add_argument("-o", "--output", required=True, help="the manifest to write")
    parser.add_argument("--part", default=part, help=f"the part to keep (default: {part or 'all'})")
    options = parser.parse_args()
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    try:
        check_manifest_path(options.output, options.corpus)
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
