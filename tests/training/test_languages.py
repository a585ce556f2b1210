"""Voices in other languages, trained on respelt English."""

import subprocess

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.corpus.load import load_corpus
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.voice.states import look_up_states
from tests.training.conftest import SENTENCES

pytestmark = pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")

IPA = str.maketrans("aeiorcjy", "æəɪɔɹkʒj")


@pytest.fixture(scope="module")
def corpus(four_speakers, tmp_path_factory):
    table = tmp_path_factory.mktemp("ipa") / "metadata.csv"
    rows = [
        f"{four_speakers}/ann/ann{n}.wav|{text}|ˈ{text.lower().translate(IPA)}\n"
        for n, text in enumerate(SENTENCES)
    ]
    table.write_text("".join(rows), "utf-8")
    return table


@pytest.fixture(scope="module")
def voice(corpus, tmp_path_factory):
    return hmmtts.train(
        corpus, recipe="single", language="phonemes", jobs=1, work=tmp_path_factory.mktemp("work")
    )


def test_a_column_of_phonemes_takes_the_place_of_a_front_end(voice, corpus, tmp_path):
    assert {"æ", "ɹ"} <= voice.language.phones.keys() and "a" not in voice.language.phones
    assert 0.3 < hmmtts.say("ˈðə bɔæt", voice).seconds < 3
    hmmtts.prepare(corpus, tmp_path / "list.json", language="phonemes", jobs=1)
    first = load_corpus(tmp_path / "list.json").utterances[0]
    assert first.text == SENTENCES[0] and first.phonemes.startswith("ˈthə ")


def test_hts_engine_speaks_every_label_of_phones_outside_ascii(voice, peer, tmp_path):
    text = "ə jəllɔw bɔæt"
    labels = hmmtts.label(text, voice)
    hmmtts.export(voice, tmp_path / "a.htsvoice")
    (tmp_path / "a.lab").write_text("\n".join(labels) + "\n", "utf-8")
    options = ["-m", "a.htsvoice", "-od", "times", "-ow", "a.wav", "a.lab"]
    subprocess.run([peer("hts_engine"), *options], cwd=tmp_path, check=True)
    assert len((tmp_path / "times").read_text("utf-8").splitlines()) == len(labels)
    seconds = soundfile.info(tmp_path / "a.wav").duration
    assert seconds == pytest.approx(hmmtts.say(text, voice).seconds, rel=0.35)


def test_the_average_voice_as_a_prior_predicts_unseen_contexts_better(corpus, tmp_path):
    """The truth is slt, whose speech the corpus is."""
    start = "".join(f'[[stages]]\nname = "{name}"\n' for name in ("monophones", "contexts"))
    prior, cluster = '[[stages]]\nname = "prior"\nphones = 1500\n', '[[stages]]\nname = "cluster"\n'

    def spectra(voice):
        sentence = next(voice.language.sentences("She told her father about the dark garden."))
        states = look_up_states(voice, voice.questions.answer(sentence_contexts(sentence)))
        return states.spectrum.means[:, 1:13]

    errors = []
    for stages in (start + cluster, start + prior + cluster):
        (tmp_path / "recipe.toml").write_text(stages)
        voice = hmmtts.train(corpus, recipe=tmp_path / "recipe.toml", jobs=1, work=tmp_path / "w")
        errors.append(np.square(spectra(voice) - spectra(hmmtts.load("slt"))).mean())
    assert errors[1] < 0.9 * errors[0]


def test_the_recipe_for_a_few_minutes_makes_a_voice_that_speaks(corpus):
    voice = hmmtts.train(corpus, language="letters", recipe="few-minutes", jobs=1)
    assert voice.corrections and 0.3 < hmmtts.say("The boat.", voice).seconds < 3


def test_a_long_recording_whose_text_is_not_found_is_named(four_speakers, tmp_path, monkeypatch):
    samples, rate = soundfile.read(four_speakers / "ann/ann0.wav")
    soundfile.write(tmp_path / "long.wav", np.tile(samples, 70), rate)
    (tmp_path / "long.txt").write_text(" ".join(SENTENCES * 15))
    monkeypatch.setattr("hmmtts.training.cutting.find_cuts", lambda *_: {"long": []})
    with pytest.raises(hmmtts.InputError, match=r"long\.wav: its text was not found"):
        hmmtts.prepare(tmp_path, language="letters", jobs=1)


def test_prompts_listed_as_name_colon_text(four_speakers, tmp_path):
    for name in ("one", "two", "beep"):
        (tmp_path / f"{name}.wav").write_bytes((four_speakers / "ann/ann0.wav").read_bytes())
    listing = '; Prompts\none: Да, это так: "дом".\ntwo: Нет\nbeep: [a short tone]\n'
    (tmp_path / "sounds.txt").write_text(listing, "utf-8")
    manifest = load_corpus(tmp_path)
    assert [u.text for u in manifest.utterances] == ['Да, это так: "дом".', "Нет"]
    assert [item.id for item in manifest.skipped] == ["beep"]
