import shutil

import numpy as np
import pytest
import soxr

import hmmtts
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Manifest
from hmmtts.errors import InputError, InputWarning
from hmmtts.training import from_average
from hmmtts.training.planning import is_too_little_english, plan_training
from hmmtts.training.recipe import load_recipe
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder
from hmmtts.training.runtime.workers import in_this_process
from hmmtts.training.train import FrontEnd
from tests.training.conftest import SENTENCES


@pytest.fixture
def plan(tmp_path):
    def planned(corpus, recipe=None, rate=None, language="english"):
        manifest = corpus if isinstance(corpus, Manifest) else load_corpus(corpus)
        run = Run(WorkFolder(tmp_path / ".work"), in_this_process)
        return plan_training(
            manifest, recipe and load_recipe(recipe), FrontEnd(language), rate, run
        )

    return planned


def record(folder, voice, texts, band=24000, rate=24000):
    folder.mkdir(exist_ok=True)
    for number, text in enumerate(texts):
        samples = soxr.resample(hmmtts.say(text, voice, sample_rate=band).samples, band, rate)
        hmmtts.Audio(samples, rate).save(folder / f"{folder.name}{number}.wav")
        (folder / f"{folder.name}{number}.txt").write_text(text)
    return folder


@pytest.mark.parametrize(
    ("band", "rate", "expected"),
    [(24000, 48000, 24000), (16000, 48000, 16000), (8000, 44100, 8000), (22050, 22050, 22050)],
)
def test_the_rate_follows_the_real_band(plan, tmp_path, band, rate, expected):
    corpus = record(tmp_path / "a", "kathleen", SENTENCES, band, rate)
    assert plan(corpus)[1].settings.rate == plan(corpus, "units")[1].settings.rate == expected
    assert plan(corpus, "vtln-paper")[1].settings.rate == 16000
    assert plan(corpus, "vtln-paper", 32000)[1].settings.rate == 32000


def test_the_recipe_goes_by_the_speakers_the_language_and_the_minutes(plan, four_speakers):
    assert plan(four_speakers)[1].name == "average"
    one = load_corpus(four_speakers / "ann")
    minutes = Manifest(one.utterances * 20)
    cases = (one, "letters"), (minutes, "english"), (minutes, "letters")
    assert [plan(x, language=y)[1].name for x, y in cases] == ["single", "single", "few-minutes"]


def test_only_little_english_with_no_labels_builds_on_the_average(four_speakers):
    one = load_corpus(four_speakers / "ann")
    hour = Manifest(one.utterances * int(3600 / one.seconds))
    assert is_too_little_english(one, "ann", FrontEnd())
    assert not is_too_little_english(hour, "ann", FrontEnd())
    assert not is_too_little_english(one, "ann", FrontEnd(labels=four_speakers))
    with pytest.raises(InputError, match="no such language"):
        is_too_little_english(one, "ann", FrontEnd("germna"))


def test_a_sample_rate_that_the_average_lacks_trains_and_says_so(four_speakers, monkeypatch):
    monkeypatch.setattr(from_average, "train_voice", lambda *_: "trained")
    given = load_corpus(four_speakers / "ann"), "ann", load_recipe("single"), FrontEnd()
    with pytest.warns(InputWarning, match="without --sample-rate"):
        assert from_average.build_on_average(*given, 24000, None) == "trained"


@pytest.mark.parametrize("names", [("day1", "day2"), ("kitchen", "study")])
def test_folders_are_one_speaker_where_their_voices_agree(plan, shared, tmp_path, names):
    readers = load_corpus(shared / "corpora/libri-dev").by_speaker()
    bdl = load_corpus(shared / "corpora/bdl-100").utterances

    def corpus(name, *groups):
        for folder, group in zip(names, groups, strict=True):
            (place := tmp_path / name / folder).mkdir(parents=True)
            for u in group:
                (place / shutil.copy(u.audio, place)).with_suffix(".txt").write_text(u.text)
        return tmp_path / name

    with pytest.warns(InputWarning, match=f"{names[0]}, {names[1]} sound like one speaker"):
        manifest, recipe = plan(corpus("same", bdl[:6], bdl[50:56]))
    assert (manifest.speakers, recipe.name) == (names[:1], "single")
    women = corpus("women", readers["4507"][:4], readers["4970"][:4])
    assert plan(women)[0].speakers == names


def test_resuming_after_any_stage_gives_the_same_voice(train, local_voice, tmp_path):
    assert train(tmp_path).voice.history == local_voice.history
    results = sorted((tmp_path / "stages").iterdir(), key=lambda path: path.stat().st_mtime_ns)
    for count in 1, 3, 9:
        for path in results[-count:]:
            path.unlink()
        resumed = train(tmp_path)
        assert sum(not stage.cached for stage in resumed.stages[2:-1]) == count
        for name, stream in local_voice.streams.items():
            np.testing.assert_array_equal(resumed.voice.streams[name].means, stream.means)
