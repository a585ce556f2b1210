"""Cutting a corpus's long recordings before training, in parallel, and only once."""

from functools import partial

from hmmtts.alignment.long_recordings.corpus import Cuts, apply_cuts, find_cuts
from hmmtts.corpus.manifest import Manifest
from hmmtts.formats.voices import load_voice
from hmmtts.progress import report_progress
from hmmtts.text.language import load_language
from hmmtts.training.analysis import audio_identity
from hmmtts.training.runtime.run import Run
from hmmtts.training.train import FrontEnd


def cut_corpus(manifest: Manifest, front_end: FrontEnd, run: Run) -> Manifest:
    """English starts from the average voice, and any other language from nothing."""
    long = [u for u in manifest.utterances if u.needs_cutting]
    if not long:
        return manifest
    texts = [utterance.text for utterance in manifest.utterances]
    language = load_language(front_end.language, front_end.lexicon, texts)
    inputs = [(u.id, u.speaker, audio_identity(u), u.text, u.cues) for u in long]
    key = run.work.key("cuts", language.to_data(), inputs)
    cuts: Cuts | None = run.work.fetch(key, Cuts)
    if cuts is None:
        report_progress(f"cutting {sum(u.seconds for u in long) / 60:.1f} minutes into sentences")
        voice = load_voice("average") if language.name == "english" else None
        cuts = find_cuts(manifest, language, voice, partial(run.map, "cutting"))
        run.work.store(key, cuts)
    return apply_cuts(manifest, cuts)
