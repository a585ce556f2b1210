import shutil

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.api.studio.bank import MESSAGE, TAKE, Bank
from hmmtts.corpus.load import load_corpus

TEXT = "Please put the orange juice back in the fridge."
NOISE = np.random.default_rng(0).normal(size=10**6)
SPOILERS = {
    "": lambda x: x,
    "quiet": lambda x: x / 40,
    "clipping": lambda x: np.clip(4 * x / x.max(), -1, 1),
    "noise": lambda x: x + NOISE[: len(x)] * x.std() / 4,
    "cut end": lambda x: x[: np.abs(x[:-9000])[-9000:].argmax() - 18000],
    "cut start": lambda x: x[np.abs(x[:9000]).argmax() :],
    "silent": lambda x: NOISE[: len(x)] / 1000,
}


@pytest.fixture
def bank(tmp_path):
    bank = Bank(tmp_path / "ann")
    bank.consent("Ann")
    return bank


@pytest.fixture(scope="module")
def takes(shared):
    return load_corpus(shared / "corpora/bdl-100").utterances


def faults(bank, samples, text):
    return [x["fault"] for x in bank.record(TAKE, hmmtts.Audio(samples, 16000), text)]


def test_each_fault_of_a_real_take_is_named(bank, takes):
    samples, text = takes[2].read().samples, takes[2].text
    found = {name: " ".join(faults(bank, spoil(samples), text)) for name, spoil in SPOILERS.items()}
    assert list(found.values()) == list(found)
    assert faults(bank, samples, takes[3].text) == ["wrong words"]
    assert [x.text for x in bank.takes()] == [text, ""]


def test_nothing_is_stored_without_consent(tmp_path):
    with pytest.raises(hmmtts.InputError, match="has not agreed"):
        Bank(tmp_path).record(TAKE, hmmtts.say(TEXT), TEXT)
    assert not list(tmp_path.glob("[!.]*"))


def test_a_redo_keeps_the_earlier_take_and_the_folder_is_a_corpus(bank):
    first, second = (hmmtts.say(TEXT, rate=rate) for rate in (1, 0.8))
    for audio in first, second, second, hmmtts.Audio(np.zeros(9000), 16000):
        bank.record(TAKE, audio, TEXT)
    corpus = load_corpus(bank.folder.path)
    assert ([x.text for x in corpus.utterances], corpus.skipped) == ([TEXT], ())
    (earlier,) = bank.folder.path.glob(".earlier/*")
    np.testing.assert_allclose(soundfile.read(earlier)[0], first, atol=2**-23)
    np.testing.assert_allclose(corpus.utterances[0].read(), second, atol=2**-23)


def test_a_message_is_played_as_recorded_and_stays_out_of_the_voice(bank):
    message = hmmtts.say("I love you, Sam.", "bdl")
    bank.record(MESSAGE, message, "I love you, Sam.")
    np.testing.assert_allclose(bank.talk("i love you sam"), message, atol=2**-23)
    assert bank.state()["takes"] == 0
    with pytest.raises(hmmtts.InputError, match="no voice yet"):
        bank.talk("Hello.")


def test_takes_come_in_from_a_phone_and_from_a_long_recording(bank, takes, tmp_path):
    def bring(folder):
        for path in folder.iterdir():
            bank.receive(f"..\\../{path.name}", path.read_bytes())
        return bank.take_in()

    (phone := tmp_path / "phone").mkdir()
    lines = [f'{{"utterance_name": "{x.id}", "words": "{x.text}"}}\n' for x in takes[:3]]
    (phone / "metadata_data.json").write_text("".join(lines))
    for x in takes[:2]:
        soundfile.write(phone / f"{x.id}.caf", x.read().samples, 16000)
    (added, (missing,)), again = bring(phone), bring(phone)[0]
    assert (added, again) == (2, 0) and takes[2].id in missing and str(tmp_path) not in missing
    shutil.rmtree(phone)
    phone.mkdir()
    sounds = [np.pad(x.read().samples, 3000) for x in takes[10:26]]
    soundfile.write(phone / "talk.flac", np.concatenate(sounds), 16000)
    (phone / "talk.txt").write_text(" ".join(x.text for x in takes[10:26]))
    assert bring(phone)[0] >= 14
    assert {x.text for x in bank.takes()} <= {x.text for x in takes}
    assert sorted(x.name for x in tmp_path.iterdir()) == ["ann", "phone"]
