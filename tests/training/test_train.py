import shutil

import numpy as np
import pytest

import hmmtts
from hmmtts.training import stages
from hmmtts.training.estimation.embedded import (
    add_accumulators,
    align_shard,
    maximise_model,
    sum_tied,
)


def test_an_average_voice_lies_between_its_speakers_and_knows_their_warps(local_voice):
    space = local_voice.speaker_space
    np.testing.assert_allclose(space.pitches, [220, 190, 130, 105], rtol=0.05)
    assert local_voice.median_pitch == pytest.approx(155, rel=0.08)
    assert space.warps[:2].max() < 0 < space.warps[2:].min()
    assert local_voice.glottal is not None
    assert hmmtts.say("Measure every zebra.", local_voice).seconds > 0.7


def test_unpruned_reestimation_never_lowers_the_likelihood(train, tmp_path, monkeypatch):
    class Stop(Exception):
        pass

    def stop(checkpoint, run, *, passes: int = 1):
        seen.append(checkpoint)
        raise Stop

    seen = []
    monkeypatch.setitem(stages.STAGES, "reestimate", stop)
    with pytest.raises(Stop):
        train(tmp_path, recipe="single")
    model, shard = seen[0].model, seen[0].shards(seen[0].utterances[:2])[0]
    likelihoods = []
    for _ in range(4):
        totals = add_accumulators(
            iter([sum_tied(model, align_shard(model, shard, 10**4, 40), 1.0)])
        )
        likelihoods.append(totals.log_likelihood)
        model = maximise_model(model, totals.statistics)
    assert np.diff(likelihoods).min() > -0.05  # float32 rounding, in a sum of about 100,000
    assert likelihoods[-1] > likelihoods[0] + 100


def test_swapped_transcripts_are_skipped_and_the_rest_stay(train, four_speakers, tmp_path):
    corpus = shutil.copytree(four_speakers, tmp_path / "corpus")
    first, second = corpus / "bea" / "bea0.txt", corpus / "bea" / "bea3.txt"
    texts = first.read_text(), second.read_text()
    first.write_text(texts[1])
    second.write_text(texts[0])
    recipe = tmp_path / "short.toml"
    names = "monophones", "contexts", "screen", "cluster"
    recipe.write_text("".join(f'[[stages]]\nname = "{name}"\n' for name in names))

    manifest = train(tmp_path / "work", recipe=recipe, corpus=corpus).manifest

    assert [x.id for x in manifest.skipped] == ["bea0", "bea3"]
    assert len(manifest.utterances) == 14


@pytest.mark.parametrize("recipe", ["vtln-paper", "mel-generalised"])
def test_the_other_recipes_give_voices_that_adapt_and_speak(train, four_speakers, tmp_path, recipe):
    voice = train(tmp_path, recipe=recipe).voice
    alphas = [
        hmmtts.adapt(voice, four_speakers / name / f"{name}0.wav").history["adaptations"][0][
            "alpha"
        ]
        for name in ("ann", "dan")
    ]
    assert alphas[0] + 0.02 < alphas[1]
    assert 0.01 < hmmtts.say("Good morning.", voice).samples.std() < 0.2
