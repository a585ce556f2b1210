"""Festvox and CMU ARCTIC: wav/ beside etc/txt.done.data, a folder for each speaker."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hmmtts.corpus.entries import Entry, Transcripts, parts_named
from hmmtts.corpus.tree import Tree, fold
from hmmtts.errors import warn

_LINE = re.compile(r'\(\s*(?P<id>[^\s"“][^"“]*?(?<!\s))\s*["“](?P<text>.*)["”]\s*\)')


def read_folder(tree: Tree) -> Iterator[Entry]:
    # Deepest first, so that a speaker's folder inside another keeps its own recordings.
    for prompts in sorted(tree.named(r"txt\.done\.data"), key=lambda path: -len(path.parts)):
        in_etc = fold(prompts.parent.name) == "etc" and prompts.parent != tree.root
        folder = prompts.parent.parent if in_etc else prompts.parent
        arctic = re.fullmatch(r"cmu_[a-z]+_(\w+)_arctic", folder.name, re.IGNORECASE)
        speaker = arctic[1] if arctic else folder.name
        parts = parts_named(tree.folders(folder / "_"))
        transcripts = Transcripts()
        transcripts.read(prompts, _LINE, '( ID "TEXT" )')

        everything = tree.audio(folder)
        tree.take([prompts, *everything])
        # A voice's build folder keeps other versions of the same recordings: orig/, wavn/.
        main = {path for path in everything if fold(path.relative_to(folder).parts[0]) == "wav"}
        stems = {path.stem for path in main}
        recordings = [path for path in everything if path in main or path.stem not in stems]
        if copies := len(everything) - len(recordings):
            warn(f"{folder}: using wav/, and not the {copies} files of the same names elsewhere")
        for path in recordings:
            entry = transcripts.pair(
                Entry(path.stem, speaker, path, parts=parts, speaker_is_folder=not arctic)
            )
            yield replace(entry, text=entry.text and re.sub(r'\\(["\\])', r"\1", entry.text))
        for id in transcripts.unpaired():
            yield Entry(id, speaker, parts=parts)
