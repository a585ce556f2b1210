import os

import pytest

from hmmtts.corpus.load import load_corpus
from hmmtts.errors import InputError, InputWarning
from tests.corpus.builders import noise, write

EXPECTED = [("a", "Well, yes; no", "Ann Lee"), ("bé", "Fine", "7")]


@pytest.fixture
def root(tmp_path):
    for name in ("a", "be\u0301"):
        write(tmp_path / f"wavs/{name}.wav", noise())
    return tmp_path


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize(
    "table",
    [
        'audio,text,speaker\nwavs/a.wav,"Well, yes; no",Ann Lee\nwavs/bé.wav,Fine,7',
        "audio,text,speaker\nwavs/a.wav,Well, yes; no,Ann Lee\nwavs/bé.wav,Fine,7",
        "wavs/a.wav,Well, yes; no,Ann Lee\nwavs/bé.wav,Fine,7",
        'audio, text, speaker\na.wav, "Well, yes; no" , Ann Lee\nbé.wav, Fine, 7',
        'sep=;\nMine;;\n;;\nPATH;Text;Speaker;\na.wav;"Well, yes; no";Ann Lee;\nbé.wav;Fine;7;',
        'Datei;Satz;Sprecher\nwavs\\A.WAV;"Well, yes; no";Ann Lee\nC:\\x\\wavs\\bé.wav;Fine;7',
        '"file"\t"sentence"\t"client_id"\n"a"\t"Well,\nyes; no"\t"Ann Lee"\n"bé"\t"Fine"\t"7"',
        "Title\n/moved/wavs/a.wav|Ann Lee|Well, yes; no\n/moved/wavs/bé.wav|7|Fine",
        '"a|Well, yes; no|Ann Lee"\nbé|Fine|7',
        "a|1.0|Well, yes; no|Ann Lee\nbé|1.0|Fine|7",
        "id|speaker|wav|text\n1|Ann Lee|a.wav|Well, yes; no\n2|7|bé.wav|Fine\nid|speaker|wav|text",
    ],
)
def test_tables_as_people_write_them(root, table, as_file):
    path = write(root / "list.csv", table)
    manifest = load_corpus(path if as_file else root)
    assert [(u.id, u.text, u.speaker) for u in manifest.utterances] == EXPECTED
    assert manifest.skipped == ()


def test_ljspeech_has_one_speaker_and_its_normalised_text(root):
    write(root / "metadata.csv", 'a|"In 1455 he|"In fourteen fifty-five he\nbé|left."|')
    manifest = load_corpus(root)
    assert [u.text for u in manifest.utterances] == ['"In fourteen fifty-five he', 'left."']
    assert manifest.speakers == (root.name,)


def test_rows_may_be_segments(root):
    write(root / "list.csv", "file;start;end;text\na.wav;0;0,5;One\na.wav;0,5;;Two")
    found = [(u.start, u.seconds, u.text) for u in load_corpus(root / "list.csv").utterances]
    assert found == [(0, 0.5, "One"), (0.5, 0.5, "Two")]


def test_a_missing_file_is_not_taken_from_another_speaker(root):
    write(root / "list.csv", "audio,text\nbob/a.wav,One\nwavs/bé.wav,Two")
    manifest = load_corpus(root / "list.csv")
    assert [u.text for u in manifest.utterances] == ["Two"]
    assert "line 2: the audio file 'bob/a.wav' is missing" in manifest.skipped[0].reason


def test_the_first_row_may_lack_its_audio(root):
    write(root / "list.csv", "gone|Some lost words\na|One\nbé|Two")
    assert [item.id for item in load_corpus(root).skipped] == ["gone"]


def test_an_id_used_twice_and_an_id_that_is_a_path(root):
    rows = "x,a.wav,One,ann\nx,bé.wav,Two,bob\n../y,a.wav,Three,ann"
    manifest = load_corpus(write(root / "list.csv", "id,audio,text,speaker\n" + rows))
    assert [u.id for u in manifest.utterances] == ["_._y"]
    assert [(item.id, "twice" in item.reason) for item in manifest.skipped] == [("x", True)] * 2


def test_a_table_of_other_facts_does_not_displace_transcripts(root):
    write(root / "takes.csv", "file,microphone\na.wav,Big red one\nbé.wav,Small blue one")
    write(root / "wavs/a.txt", "One")
    write(root / "wavs/bé.txt", "Two")
    assert [u.text for u in load_corpus(root).utterances] == ["One", "Two"]


def test_a_file_that_is_no_table(root):
    with pytest.raises(InputError, match="columns audio, text and speaker"):
        load_corpus(write(root / "list.csv", "name,age\nAnn,30"))


@pytest.mark.parametrize("table", ["file,speaker\na.wav,Ann Lee", "a.wav,p225\nbé.wav,p226"])
def test_speakers_are_not_taken_for_text(root, table):
    write(root / "list.csv", table)
    with pytest.raises(InputError, match=r"list\.csv: lacks a column"):
        load_corpus(root)


TEXTS = [f"{'Very ' * (n % 5)}good, number {'x' * (n % 3)}." for n in range(12)]


def speakers(root, rows, header=""):
    for number in range(len(rows)):
        write(root / f"wavs/t{number:02d}.wav", noise())
    write(root / "list.csv", header + "".join(f"t{n:02d}.wav|{x}\n" for n, x in enumerate(rows)))
    manifest = load_corpus(root / "list.csv")
    return [u.speaker for u in manifest.utterances], manifest.skipped


@pytest.mark.parametrize("count", [2, 12])
@pytest.mark.parametrize("length", [len, lambda text: len(text.split())])
def test_a_column_of_lengths_names_no_speakers(tmp_path, count, length):
    found, _ = speakers(tmp_path, [f"{text}|{length(text)}" for text in TEXTS[:count]])
    assert len(set(found)) == 1


def test_a_column_of_durations_names_no_speakers_and_one_of_numbers_does(tmp_path):
    found, _ = speakers(tmp_path, [f"{text}|{70 * len(text)}" for text in TEXTS * 2])
    assert len(set(found)) == 1
    found, _ = speakers(tmp_path, ["Yes.|n/a", *(f"{text}|{len(text)}" for text in TEXTS)])
    assert len(set(found)) == 1
    found, _ = speakers(tmp_path, [f"{n % 3}|{text}" for n, text in enumerate(TEXTS)])
    assert found == ["0", "1", "2"] * 4


def test_case_and_blank_cells_split_no_speaker(tmp_path):
    header = "audio|text|speaker\n"
    assert speakers(tmp_path, ["A|Ann", "B|ann", "C|", "D|Ann"], header) == (["Ann"] * 4, ())
    found, (blank,) = speakers(tmp_path, ["A|Ann", "B|Bob", "C|"], header)
    assert found == ["Ann", "Bob"] and "no speaker" in blank.reason


@pytest.mark.parametrize("as_file", [False, True])
def test_the_newer_of_a_table_and_a_text_file_wins_and_each_difference_is_listed(root, as_file):
    os.utime(write(root / "metadata.csv", "a|In the table\nbé|In the table"), (100, 100))
    os.utime(write(root / "wavs/a.txt", "Corrected"), (200, 200))
    os.utime(write(root / "wavs/bé.txt", "Outdated"), (0, 0))
    with pytest.warns(InputWarning) as told:
        manifest = load_corpus(root / "metadata.csv" if as_file else root)
    assert [u.text for u in manifest.utterances] == ["Corrected", "In the table"]
    assert ["Corrected" in str(x.message) for x in told] == [True, False]
    assert "Outdated" in str(told[1].message)
