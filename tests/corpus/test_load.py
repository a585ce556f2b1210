import os

import pytest
import soundfile

from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Skipped
from hmmtts.errors import InputError, InputWarning
from tests.corpus import builders
from tests.corpus.builders import CLIPS, append, noise, write


def utterance(folder, name, text="Yes", audio=None):
    write(folder / f"{name}.txt", text)
    return write(folder / f"{name}.wav", noise() if audio is None else audio)


def test_each_fault_is_skipped_with_its_reason(tmp_path):
    whole = utterance(tmp_path, "good").read_bytes()
    utterance(tmp_path, "rushed", "word " * 30, noise(0.2))
    utterance(tmp_path, "blank", " \n")
    utterance(tmp_path, "dots", "...")
    utterance(tmp_path, "binary", bytes(range(256)))
    utterance(tmp_path, "click", "A", noise(0.05))
    utterance(tmp_path, "long", audio=noise(3))
    utterance(tmp_path, "empty", audio=b"")
    utterance(tmp_path, "cut", audio=whole[:9000])
    write(tmp_path / "phone.m4a", b"\0\0\0\x20ftypM4A ")
    (tmp_path / "link.wav").symlink_to("nowhere")
    os.mkfifo(tmp_path / "pipe.wav")
    expected = {
        "binary": "binary data",
        "blank": "is empty",
        "click": "too short",
        "cut": "cut short",
        "dots": "no words",
        "empty": "is empty",
        "link": "missing",
        "long": "limit is 2 s",
        "phone": "damaged",
        "pipe": "not a regular file",
        "rushed": "30 words in 0.20 s",
    }
    manifest = load_corpus(tmp_path, max_seconds=2)
    assert [u.id for u in manifest.utterances] == ["good"]
    assert [item.id for item in manifest.skipped] == list(expected)
    assert all(expected[item.id] in item.reason for item in manifest.skipped)


def test_an_id_on_two_lines_is_skipped(tmp_path):
    builders.librispeech(tmp_path, CLIPS)
    append(tmp_path / "train-clean-100/01i/7/01i-7.trans.txt", "01ic0201 OTHER WORDS")
    manifest = load_corpus(tmp_path)
    assert len(manifest.utterances) == 2
    [skipped] = manifest.skipped
    assert "used twice" in skipped.reason and "line 3" in skipped.reason


def test_a_title_row_is_reported_and_is_no_utterance(tmp_path):
    builders.librispeech(tmp_path, CLIPS)
    path = tmp_path / "train-clean-100/4k2/7/4k2-7.trans.txt"
    write(path, "id text\n" + path.read_text())
    with pytest.warns(InputWarning, match="passed over line 1"):
        assert load_corpus(tmp_path).skipped == ()


def test_speakers_may_share_file_names(tmp_path):
    for folder, name in [("ann", "1"), ("ann", "2"), ("bob/x", "1"), ("bob/y", "1")]:
        utterance(tmp_path / folder, name)
    ids = [u.id for u in load_corpus(tmp_path).utterances]
    assert ids == ["2", "ann-1", "x-bob-1", "y-bob-1"]


def test_corpora_keep_their_ids_speakers_and_rates_apart(tmp_path):
    for corpus in ("one", "two"):
        utterance(tmp_path / corpus / "ann", "a")
    soundfile.write(tmp_path / "two/ann/a.wav", noise(), 22050)
    manifest = load_corpus([tmp_path / "one", tmp_path / "two", tmp_path / "two/../one"])
    found = [(u.id, u.speaker, u.rate) for u in manifest.utterances]
    assert found == [("one-a", "one-ann", 16000), ("two-a", "two-ann", 22050)]


def test_a_folder_and_its_subfolder_repeat_nothing(tmp_path):
    builders.plain(tmp_path, CLIPS)
    assert load_corpus([tmp_path, tmp_path / "01i"]) == load_corpus(tmp_path)


def test_audio_alone_serves_when_text_is_not_required(tmp_path):
    write(tmp_path / "a.wav", noise())
    write(tmp_path / "a.lab", "0 50000 x^x-pau+h=e@x_x/A:0_0_0\n")
    assert load_corpus(tmp_path, require_text=False).utterances[0].text == ""
    with pytest.raises(InputError, match=r"no usable utterances among 1.*no transcript"):
        load_corpus(tmp_path)


def test_audio_with_no_audio_extension(tmp_path):
    utterance(tmp_path, "a").rename(tmp_path / "a.dat")
    assert load_corpus(tmp_path).utterances[0].audio.name == "a.dat"


def test_links_are_followed_but_not_in_circles(tmp_path):
    utterance(tmp_path / "elsewhere", "a")
    utterance(tmp_path / "corpus/bob", "b")
    (tmp_path / "corpus/ann").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "corpus/bob/up").symlink_to(tmp_path)
    assert [u.speaker for u in load_corpus(tmp_path / "corpus").utterances] == ["ann", "bob"]


def test_one_warning_covers_many_files(tmp_path):
    for name in "abc":
        utterance(tmp_path, name, "Café".encode("cp1252"))
    with pytest.warns(InputWarning, match="and 2 more: not UTF-8") as caught:
        load_corpus(tmp_path)
    assert len(caught) == 1


def test_nothing_usable_names_the_corpus(tmp_path):
    utterance(tmp_path / "good", "a")
    (tmp_path / "bare").mkdir()
    write(tmp_path / "lone" / "a.wav", noise())
    for name, cause in [
        ("bare", "no recordings"),
        ("absent", "no such"),
        ("lone/a.wav", "one rec"),
    ]:
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            load_corpus([tmp_path / "good", tmp_path / name])


def test_later_findings_move_between_the_lists(tmp_path):
    builders.plain(tmp_path, CLIPS)
    manifest = load_corpus(tmp_path).skip({"4k2c0301": "NaN"}).leave_out({"01ic0201": "noisy"})
    lists = (manifest.utterances, manifest.skipped, manifest.left_out)
    assert [[item.id for item in items] for items in lists] == [
        ["01ic020a"],
        ["4k2c0301"],
        ["01ic0201"],
    ]
    with pytest.raises(InputError, match=r"^mine: no usable utterances among 2.*NaN"):
        manifest.skip({"01ic020a": "NaN"}).require_usable("mine")


@pytest.mark.parametrize(
    ("name", "utterances", "speakers"), [("bdl-100", 100, 1), ("libri-dev", 163, 10)]
)
def test_real_corpora_lose_nothing(shared, name, utterances, speakers):
    manifest = load_corpus(shared / "corpora" / name)
    assert (len(manifest.utterances), len(manifest.speakers)) == (utterances, speakers)
    assert manifest.skipped == ()


@pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")
def test_training_and_testing_keep_to_their_own_folders(tmp_path):
    for part in "train", "dev", "test":
        write(tmp_path / f"{part}/{part}1.wav", noise())
        write(tmp_path / f"{part}/{part}1.txt", "Yes.")

    def ids(**options):
        return [u.id for u in load_corpus(tmp_path, **options).utterances]

    assert ids(use="training") == ["train1"]
    assert ids(use="testing") == ["dev1", "test1"]
    assert ids() == ids(use="training", part="all") == ["dev1", "test1", "train1"]


@pytest.mark.parametrize(
    ("reason", "shown"),
    [
        ("/home/ann o'lee/my corpus/a.wav: is empty; redo it", "a.wav: is empty; redo it"),
        (r"C:\Users\Ann\a.wav: is empty", "a.wav: is empty"),
        ("the audio file '/home/ann/a.wav' is missing", "the audio file 'a.wav' is missing"),
        (
            "other text in /home/a.csv and /home/b.csv; keep one",
            "other text in a.csv and b.csv; keep one",
        ),
        ("says <b>this</b> and/or that", "says <b>this</b> and/or that"),
    ],
)
def test_a_reason_can_be_shared_without_its_folders(reason, shown):
    assert Skipped("a", reason).shareable().reason == shown
