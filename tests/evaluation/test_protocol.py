import json
from dataclasses import replace

import numpy as np
import pytest

from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import choose_method
from hmmtts.alignment.forced import align_recording
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.audio.audio import Audio
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest, Skipped
from hmmtts.errors import InputError
from hmmtts.evaluation import held_out, protocol
from hmmtts.evaluation.protocol import evaluate_corpus
from hmmtts.evaluation.scores import Experiment, score_table
from hmmtts.synthesis.generation import generate
from hmmtts.voice.training_set import TrainingSet

T6 = choose_method("t6")


def test_scores_are_the_protocol_worked_through_frame_by_frame(average, corpus):
    first, *tests = (
        prepare_recordings(average, [Clip(u.id, u.read(), u.text)])[0]
        for u in corpus.utterances[:3]
    )
    adapted = adapt_voice(average, [first], T6, spectrum_only=True)
    frames = []
    for test in tests:
        alignment = align_recording(average, test)
        lengths = np.diff(alignment.ends, prepend=0)
        mcep = generate(adapted.voice, alignment.contexts, lengths, global_variance=False).mcep
        for t, (natural, synthetic) in enumerate(zip(test.features.mcep, mcep, strict=True)):
            state = np.searchsorted(alignment.ends, t, side="right")
            if alignment.contexts.phones[state // 5] != "pau":
                frames.append(10 / np.log(10) * np.sqrt(2 * sum((natural - synthetic)[1:40] ** 2)))

    result = evaluate_corpus(average, Manifest(corpus.utterances[::-1]), [T6])

    data = json.loads(json.dumps(result.to_json()))
    ann, bob = data["speakers"]["ann"], data["speakers"]["bob"]
    assert [ann["t6"]["mcd"], ann["t6"]["alpha"]] == pytest.approx(
        [np.mean(frames), adapted.alpha], rel=1e-5
    )
    assert data["mean"]["t6"] == pytest.approx((ann["t6"]["mcd"] + bob["t6"]["mcd"]) / 2)
    assert data["mean"]["t6"] < data["mean"]["none"]
    assert ann["t6"]["alpha"] < ann["none"]["alpha"] == 0 < bob["t6"]["alpha"]
    assert "2 of 2" in score_table(result.to_json())


@pytest.mark.parametrize("transcripts", [True, False])
def test_only_the_first_utterances_reach_the_adaptation(average, corpus, monkeypatch, transcripts):
    seen = set()

    def watched(voice, recordings, method, **options):
        seen.update((recording.name, bool(recording.words)) for recording in recordings)
        return adapt_voice(voice, recordings, method, **options)

    monkeypatch.setattr(protocol, "adapt_voice", watched)
    result = evaluate_corpus(
        average, Manifest(corpus.utterances[:3]), [], Experiment((2,), None, transcripts)
    )

    assert seen == {("ann0", transcripts), ("ann1", transcripts)}
    assert result.test_utterances == 1


def test_what_cannot_be_used_is_listed(average, corpus, tmp_path):
    first, second, _, lone = corpus.utterances[:4]
    Audio(np.zeros(8000), 16000).save(tmp_path / "silence.wav")
    faulty = (
        replace(first, id="a-silent", audio=tmp_path / "silence.wav"),
        replace(second, id="too-much-text", text="far more words than it could hold " * 30),
        replace(second, id="untold", text=""),
    )
    manifest = Manifest((*faulty, first, second, lone), (Skipped("earlier", "unreadable"),))

    result = evaluate_corpus(average, manifest, [])

    assert list(result.speakers) == ["ann"] and result.test_utterances == 1
    assert [item.id for item in result.skipped] == [
        "a-silent",
        "earlier",
        "too-much-text",
        "untold",
    ]
    assert [item["id"] for item in result.to_json()["skipped_speakers"]] == ["bob"]
    assert "skipped speaker bob: needs 2 usable utterances" in score_table(result.to_json())


def test_a_doubtful_transcript_is_not_scored(average, corpus, monkeypatch):
    def doubting(*arguments):
        return replace(align_recording(*arguments), fits=False)

    monkeypatch.setattr(held_out, "align_recording", doubting)
    with pytest.raises(InputError, match="ann1: the transcript does not match"):
        evaluate_corpus(average, Manifest(corpus.utterances[:2]), [])


def test_a_corpus_with_nothing_to_test_is_refused(average, corpus):
    with pytest.raises(InputError, match=r"needs 4 usable utterances.*lower --adapt-on"):
        evaluate_corpus(average, corpus, [T6], Experiment((3,)))


def test_speakers_whom_the_voice_was_trained_on_never_pass_for_new_ones(average, corpus):
    def scored(takes, pitches):
        voice = replace(average, training_set=TrainingSet.of(takes, pitches))
        found = evaluate_corpus(voice, corpus, [])
        return list(found.speakers), found.to_json()["seen_in_training"]

    renamed = [replace(u, speaker="someone") for u in corpus.by_speaker()["ann"]]
    assert scored([], {"ann-train": 210}) == scored(renamed, {"someone": 210}) == (["bob"], False)
    assert scored([], {"ann": 210, "bob": 110}) == (["ann", "bob"], True)
    assert scored([], {"ann": 110}) == (["ann", "bob"], False)  # another Ann


def test_the_average_voice_knows_its_readers(average, shared):
    reader = load_corpus(shared / "corpora/libri-train/118").utterances[:2]
    assert evaluate_corpus(average, Manifest(reader), []).seen_in_training
